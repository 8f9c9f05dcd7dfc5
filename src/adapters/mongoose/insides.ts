// What the adapter needs of Mongoose's schemas and classes, and its public interface does not tell.
import type { Schema, SchemaType } from 'mongoose';
import type { ModelClass } from '../shared/declare.js';

/** The schema of a model or subdocument class, unless the class merely inherits one. */
export function ownSchemaOf({ prototype }: ModelClass): Schema | undefined {
  const hasOwn = Object.hasOwn(prototype, '$__schema') || Object.hasOwn(prototype, 'schema');
  return hasOwn ? (prototype.schema as Schema) : undefined;
}

/** The path of an array's elements, or of a Map's values. */
export function elementOf(path: SchemaType): SchemaType | undefined {
  return path.getEmbeddedSchemaType?.() ?? (path as { caster?: SchemaType }).caster;
}

/** The class of the subdocuments at a path. */
export function subdocumentClassOf(path: SchemaType): ModelClass | undefined {
  return (path as { Constructor?: ModelClass }).Constructor;
}

export function isAlias(schema: Schema, name: string): boolean {
  return name in ((schema as { aliases?: object }).aliases ?? {});
}

/** The value of the discriminator key in a subclass's documents. */
export function tagOf(Subclass: ModelClass): string {
  return Subclass.prototype.schema.discriminatorMapping.value as string;
}
