// How zod's schemas are put together from others.
import {
  anyObject,
  definitionOf,
  lazyTargetOf,
  withParts,
  type Definition,
  type Schema,
} from './insides.js';

const singleParts = [
  'innerType',
  'element',
  'valueType',
  'rest',
  'left',
  'right',
  'in',
  'out',
  'catchall',
] as const;
const listedParts = ['options', 'items'] as const;

/** What an object schema says, or the intersection of several. */
export interface ObjectParts {
  readonly shape: Readonly<Record<string, Schema>>;
  readonly checks: readonly Schema[];
  /** Whether unknown keys are dropped, refused or kept. */
  readonly others: 'strip' | 'reject' | 'keep';
}

/** Nothing for any other schema. An object that has no members but keeps all keys is a dictionary. */
export function objectPartsOf(schema: Schema): ObjectParts | undefined {
  const { type, shape, catchall, checks = [], left, right } = definitionOf(schema);
  if (type === 'intersection')
    return intersect(objectPartsOf(left!), objectPartsOf(right!), checks);
  if (type !== 'object') return undefined;
  const others = !catchall ? 'strip' : definitionOf(catchall).type === 'never' ? 'reject' : 'keep';
  return others === 'keep' && Object.keys(shape!).length === 0
    ? undefined
    : { shape: shape!, checks, others };
}

function intersect(
  left: ObjectParts | undefined,
  right: ObjectParts | undefined,
  checks: readonly Schema[],
): ObjectParts | undefined {
  if (left?.others !== 'strip' || right?.others !== 'strip') return undefined;
  if (Object.keys(left.shape).some((key) => Object.hasOwn(right.shape, key))) return undefined;
  return {
    shape: { ...left.shape, ...right.shape },
    checks: [...left.checks, ...right.checks, ...checks],
    others: 'strip',
  };
}

function partsOf(schema: Schema): Schema[] {
  const definition = definitionOf(schema);
  if (definition.type === 'lazy') return [lazyTargetOf(schema)];
  return [...singleParts, ...listedParts].flatMap((key) => definition[key] ?? []);
}

/** The schema and all within it, down to the object schemas and not into them. */
export function schemasWithin(schema: Schema): Schema[] {
  const reached = new Set([schema]);
  for (const one of reached)
    if (!objectPartsOf(one)) for (const part of partsOf(one)) reached.add(part);
  return [...reached];
}

/** All the objects within a schema, at any depth. */
export function objectsWithin(schema: Schema): ObjectParts[] {
  const reached = new Set(schemasWithin(schema));
  for (const one of reached) {
    const members = Object.values(objectPartsOf(one)?.shape ?? {});
    for (const inner of members.flatMap(schemasWithin)) reached.add(inner);
  }
  return [...reached].flatMap((one) => objectPartsOf(one) ?? []);
}

export const holdsObjects = (schema: Schema): boolean => schemasWithin(schema).some(objectPartsOf);

/** Whether some value within it is another after parsing than before. */
export function changesValues(schema: Schema): boolean {
  return schemasWithin(schema)
    .map(definitionOf)
    .some(
      ({ type, coerce }) =>
        coerce === true || ['pipe', 'transform', 'catch', 'success'].includes(type),
    );
}

const shallowCopies = new WeakMap<Schema, Schema>();

/** The schema for a value whose objects have been read and checked by their own tokens. It lets those pass. */
export function withoutObjects(schema: Schema): Schema {
  if (!shallowCopies.has(schema)) shallowCopies.set(schema, shallowCopyOf(schema));
  return shallowCopies.get(schema)!;
}

function shallowCopyOf(schema: Schema): Schema {
  if (objectPartsOf(schema)) return anyObject();
  if (!holdsObjects(schema)) return schema;
  const definition = definitionOf(schema);
  if (definition.type === 'lazy')
    return withParts(schema, { getter: () => withoutObjects(lazyTargetOf(schema)) });
  const parts: { -readonly [K in keyof Definition]?: Definition[K] } = {};
  for (const key of singleParts) if (definition[key]) parts[key] = withoutObjects(definition[key]);
  for (const key of listedParts)
    if (definition[key]) parts[key] = definition[key].map(withoutObjects);
  return withParts(schema, parts);
}
