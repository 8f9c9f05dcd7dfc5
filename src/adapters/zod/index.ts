/**
 * Types and policies from zod's object schemas.
 *
 * @module json-policy/zod
 */
import { PolicyError, policySet, type Policy, type TypeToken, type ValueOf } from '../../index.js';
import { isSchema } from './insides.js';
import { ObjectTypes } from './objects.js';
import { holdsObjects, objectPartsOf } from './parts.js';

/**
 * Gives a token for each of zod 4's object schemas, and one item that declares their members. List
 * that before your own policies. A token's rules hold wherever its schema is nested in another of these.
 */
export function zodTypes<
  Schemas extends Readonly<Record<string, { readonly '~standard': object }>>,
>(
  schemas: Schemas,
): {
  types: {
    readonly [
      Name in keyof Schemas as ValueOf<Schemas[Name]> extends Record<string, unknown> ? Name : never
    ]: TypeToken<ValueOf<Schemas[Name]>>;
  };
  policies: Policy;
} {
  const entries = Object.entries(Object(schemas)).flatMap(([name, schema]) => {
    if (isSchema(schema) && objectPartsOf(schema)) return [[name, schema] as const];
    // A module of schemas has its enums and formats too.
    if (isSchema(schema) && !holdsObjects(schema)) return [];
    throw new PolicyError(
      `zodTypes() takes object schemas of zod 4, and ${name} is none. For a list or a union, name its objects, and use arrayOf() or unionOf() on their tokens.`,
    );
  });
  if (entries.length === 0)
    throw new PolicyError('zodTypes() needs named schemas, as in zodTypes({ User, Post }).');
  const { named, policies } = new ObjectTypes(entries);
  const tokens = entries.map(([name, schema]) => [name, named.get(schema)]);
  return { types: Object.freeze(Object.fromEntries(tokens)), policies: policySet('zod', policies) };
}
