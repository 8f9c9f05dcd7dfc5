/**
 * Types and policies from Drizzle's tables.
 *
 * @module json-policy/drizzle
 */
import { PolicyError, type Policy } from '../../index.js';
import { policiesOfTables } from '../shared/tables.js';
import type { RowTokens } from './row-types.js';
import { Schema } from './schema.js';

/**
 * Gives a token for each table and view, and one item that declares their columns and relations.
 * List that before your own policies. `schema` is the module of the tables and their relations.
 */
export function drizzleTypes<Tables extends object>(
  schema: Tables,
): { types: RowTokens<Tables>; policies: Policy } {
  const { tablesByName } = new Schema(Object(schema));
  if (tablesByName.size === 0) {
    throw new PolicyError(
      "drizzleTypes() found no table of Drizzle 0.45 or 1.0. Give it the module, as in import * as schema from './schema', or { ...tables, relations }.",
    );
  }
  const tokens = [...tablesByName].map(([name, { token }]) => [name, token]);
  return {
    types: Object.freeze(Object.fromEntries(tokens)) as RowTokens<Tables>,
    policies: policiesOfTables('drizzle', new Set(tablesByName.values())),
  };
}
