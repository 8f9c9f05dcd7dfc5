// Mongoose records nothing when one schema takes paths from another, so only their names can hint at it.
import type { Schema } from 'mongoose';
import { baseSchemaOf, nestClasses } from './insides.js';
import { schemaOf } from './options.js';

const addedNames = ['_id', 'createdAt', 'updatedAt'];

/** The names at the top of a schema, but for those that Mongoose adds or that it inherits. */
function ownNamesIn(schema: Schema): string[] {
  const namesIn = ({ paths }: Schema): string[] =>
    Object.keys(paths).map((path) => path.split('.')[0]!);
  const base = baseSchemaOf(schema);
  const others = [
    ...addedNames,
    schema.get('versionKey'),
    schema.get('discriminatorKey'),
    ...(base ? namesIn(base) : []),
  ];
  return namesIn(schema).filter((name) => !others.includes(name));
}

function isWithin(some: readonly string[], all: readonly string[]): boolean {
  return some.length > 0 && some.every((name) => all.includes(name));
}

/**
 * The classes and tokens whose paths a schema may have got outside its definition. `add`, a plug-in and
 * a list of definitions bring all of another's paths. `pick` and `omit` bring some, into an empty definition.
 */
export function donorsOf(
  schema: Schema,
  pairs: readonly (readonly [object, unknown])[],
): unknown[] {
  // A schema that `omit` has made holds the whole other schema as its definition.
  const definition = Object(schema.obj);
  const defined = definition.instanceOfSchema ? [] : Object.keys(definition);
  const brought = ownNamesIn(schema).filter((name) => !defined.includes(name));
  if (brought.length === 0) return [];
  const decorated = nestClasses().map(({ target, properties = [] }) => ({
    type: target,
    names: properties
      .map(({ propertyKey }) => propertyKey)
      .filter((name) => !addedNames.includes(name)),
  }));
  const paired = pairs.map(([made, type]) => ({
    type,
    names: ownNamesIn(schemaOf(made)),
  }));
  const isCutDown = defined.length === 0;
  return [...decorated, ...paired]
    .filter(({ names }) => isWithin(names, brought) || (isCutDown && isWithin(brought, names)))
    .map(({ type }) => type);
}
