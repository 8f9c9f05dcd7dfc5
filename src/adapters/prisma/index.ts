/**
 * What the modules of the Prisma generator `json-policy-prisma` are made with.
 *
 * @module json-policy/prisma
 */
import { converter, policySet, type Policy, type TypeToken } from '../../index.js';
import { decimalText } from '../shared/columns.js';
import { policiesOfTables } from '../shared/tables.js';
import type { Datamodel } from './datamodel.js';
import { Tables, type Runtime } from './tables.js';

/** The token of a Prisma model. `Input` has its columns as Prisma's `data` takes them. */
export interface ModelToken<Model, Input> extends TypeToken<Model> {
  /** The columns that a row has, as the `data` of `create` or `update`. Related rows are left out. */
  dataOf<Given extends Partial<Model>>(
    row: Given,
  ): { [K in keyof Given as K & keyof Input]: Exclude<Input[K & keyof Input], undefined> };
}

/** For generated modules: the tokens and policies of a schema. `provider` is its data source's. */
export function prismaTypes<Tokens>(
  runtime: Runtime,
  provider: string,
  datamodel: Datamodel,
): { types: Tokens; policies: Policy } {
  const tables = new Tables(datamodel, runtime, provider !== 'mongodb');
  const tokens = [...tables.byName].map(([name, { token }]) => [name, token]);
  const decimals = converter(runtime.Decimal, {
    via: decimalText,
    serialize: (amount) => amount.toFixed(),
    deserialize: (digits) => new runtime.Decimal(digits as string),
  });
  return {
    types: Object.freeze(Object.fromEntries(tokens)) as Tokens,
    policies: policySet('prisma', [decimals, policiesOfTables('models', tables.byName.values())]),
  };
}
