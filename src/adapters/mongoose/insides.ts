// What the adapter needs of Mongoose, @nestjs/mongoose and Typegoose, and their public interfaces do not tell.
import type { Document, Schema, SchemaType } from 'mongoose';
import type { Model, ModelClass } from '../shared/declare.js';

/** The schema of a model or subdocument class, unless the class merely inherits one. */
export function ownSchemaOf({ prototype }: ModelClass): Schema | undefined {
  const hasOwn = Object.hasOwn(prototype, '$__schema') || Object.hasOwn(prototype, 'schema');
  const schema = hasOwn ? (prototype.schema as Model | undefined) : undefined;
  return schema?.instanceOfSchema ? (schema as unknown as Schema) : undefined;
}

interface PathInsides {
  Constructor?: ModelClass;
  /** Before Mongoose 9: the path of an array's elements, or the class of subdocuments. */
  caster?: SchemaType | ModelClass;
  $__schemaType?: SchemaType;
  schemaTypes?: SchemaType[];
  enumValues?: unknown[];
  getters?: unknown[];
}

/** The path of an array's elements, or of a Map's values. */
export function elementOf(path: SchemaType): SchemaType | undefined {
  const { caster, $__schemaType } = path as PathInsides;
  const element = path.getEmbeddedSchemaType?.() ?? $__schemaType ?? caster;
  return typeof element === 'function' ? undefined : element;
}

/** The class of the subdocuments at a path. */
export function subdocumentClassOf(path: SchemaType): ModelClass | undefined {
  const { Constructor, caster } = path as PathInsides;
  return Constructor ?? (typeof caster === 'function' ? caster : undefined);
}

/** The path at which a class's subdocuments stand in their parent. Nothing for a model. */
export function basePathOf({ prototype }: ModelClass): string | undefined {
  return prototype.$basePath as string | undefined;
}

export function unionMembersOf(path: SchemaType): SchemaType[] | undefined {
  return (path as PathInsides).schemaTypes;
}

export function enumValuesOf(path: SchemaType): unknown[] | undefined {
  return (path as PathInsides).enumValues;
}

/** Each of Mongoose's own types names itself, which an application's has no cause to do. */
export function isBuiltIn(path: SchemaType): boolean {
  return Object.hasOwn(path.constructor, 'schemaName');
}

export function isAlias(schema: Schema, name: string): boolean {
  return name in ((schema as { aliases?: object }).aliases ?? {});
}

/** The value of the discriminator key in a subclass's documents. */
export function tagOf(Subclass: ModelClass): string {
  return Subclass.prototype.schema.discriminatorMapping.value as string;
}

/** Whether it is a document, or the view of a nested path in one. */
export function isLive(value: unknown): boolean {
  return (value as Model | undefined)?.$__ !== undefined;
}

/** The document or subdocument itself. The view of a nested path answers some questions wrongly, such as `isNew`. */
export function documentOf(model: Model): Document {
  return model.$__isNested ? documentOf(model.$__parent as Model) : (model as unknown as Document);
}

/** Whether the query of a document, or of the one that holds it, has asked for a path. A lean row cannot tell. */
export function isSelected(model: Model, path: string): boolean {
  if (!isLive(model)) return false;
  const document = documentOf(model) as Document & SubdocumentInsides;
  if (!document.$isSubdocument) return document.isSelected(path);
  const whole = document.$__fullPath(path, true);
  // A projection names a Map's entries by their keys, which the full path does not have.
  return whole !== null && !whole.includes('$*') && document.ownerDocument().isSelected(whole);
}

interface SubdocumentInsides {
  readonly $isSubdocument?: boolean;
  ownerDocument(): Document;
  $__fullPath(path: string, skipsIndex: boolean): string | null;
}

/** Whether a document's accessor gives just what it has stored for the path. */
export function hasNoGetters(path: SchemaType): boolean {
  const element = elementOf(path);
  return (path as PathInsides).getters?.length === 0 && (!element || hasNoGetters(element));
}

/** What a top-level path with no getters holds, without the cost of its accessor and of an array's proxy. */
export function storedAt(model: Model, name: string): unknown {
  if (!isLive(model)) return model[name];
  const value = (model._doc as Model)[name];
  return Array.isArray(value) ? ((value as { __array?: unknown[] }).__array ?? value) : value;
}

interface DocumentInsides {
  readonly _doc: Model;
  readonly $__: Model & { readonly activePaths: { paths: Model; states: Record<string, Model> } };
  $parent(): DocumentInsides | undefined;
  $__getValue(path: string): unknown;
  $__setValue(path: string, value: unknown): void;
}

/** Returns what puts a path's present value back, past its setters. */
export function keepStoredValue(document: Document, path: string): () => void {
  const insides = document as unknown as DocumentInsides;
  const value = insides.$__getValue(path);
  return () => insides.$__setValue(path, value);
}

/** The objects in which a document, and each that holds it, has its values and notes what has changed. */
export function holdersOfChanges(document: Document): Model[] {
  const documents = new Set([document as unknown as DocumentInsides]);
  for (const one of documents) documents.add(one.$parent() ?? one);
  return [...documents].flatMap(({ _doc, $__ }) => {
    const { paths, states } = $__.activePaths;
    const optional = [$__.populated, $__.savedState].filter(Boolean) as Model[];
    return [_doc, $__, paths, states, ...Object.values(states), ...optional];
  });
}

/** The bytes of BSON's `Binary`, whose buffer may have room to spare. */
export function bytesOfBinary(value: unknown): Uint8Array | undefined {
  const { _bsontype, buffer, position } = Object(value) as Model;
  if (_bsontype !== 'Binary') return undefined;
  return Uint8Array.from(buffer as Uint8Array).subarray(0, position as number);
}

export function isLong(value: unknown): boolean {
  return (Object(value) as Model)._bsontype === 'Long';
}

/** Mongoose copies a schema for a discriminator, and for all models under `cloneSchemas`. */
export function isSameOrCopy(schema: Schema, original: unknown): boolean {
  const { $originalSchemaId } = schema as { $originalSchemaId?: number };
  return (
    schema === original ||
    ($originalSchemaId !== undefined && $originalSchemaId === (original as Model).$id)
  );
}

/** The schema that was merged into a discriminator's. */
export function baseSchemaOf(schema: Schema): Schema | undefined {
  return (schema as { _baseSchema?: Schema })._baseSchema;
}

/** One `@Prop()`. The definition of a schema that was made from its class holds these very `options`. */
export interface NestProperty {
  readonly target: ModelClass;
  readonly propertyKey: string;
  readonly options: unknown;
}

/** Each `@Schema()` class with its properties, those of subclasses before those that they inherit. */
export function nestClasses(): { target: ModelClass; properties?: NestProperty[] }[] {
  return (nestStorage().schemas ?? []) as never;
}

/** Each `@Prop()`, those of classes with no `@Schema()` too. */
export function nestProperties(): NestProperty[] {
  return (nestStorage().properties ?? []) as never;
}

function nestStorage(): Model {
  return Object((globalThis as Model).MongoTypeMetadataStorage) as Model;
}

/** The name under which Typegoose has the class of a schema that it made. */
export function typegooseNameOf(schema: Schema): string | undefined {
  return (schema.methods.typegooseName as (() => string) | undefined)?.();
}

type MetadataReader = (key: string, target: object, name?: string) => unknown;
const reflection = Reflect as { getMetadata?: MetadataReader; getOwnMetadata?: MetadataReader };

/** The class that TypeScript has recorded as a property's type. */
export function designTypeOf(owner: unknown, name: string): unknown {
  return typeof owner === 'function'
    ? reflection.getMetadata?.('design:type', owner.prototype, name)
    : undefined;
}

/** The names that have Typegoose's `@prop()` in a class, or else in its nearest base that has any. */
export function typegoosePropertiesOf(Class: ModelClass): string[] {
  const properties = reflection.getMetadata?.('typegoose:properties', Class.prototype);
  return properties instanceof Map ? [...properties.keys()] : [];
}

/** Typegoose starts a schema from the definition that it keeps for the topmost base class. */
export function startsFromBaseOf(schema: Schema, Class: ModelClass): boolean {
  const Base = Object.getPrototypeOf(Class) as ModelClass;
  if (Base.prototype) return startsFromBaseOf(schema, Base);
  return reflection.getOwnMetadata?.('typegoose:cachedSchema', Class) === schema.obj;
}
