import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { createSerializer } from 'json-policy';
import { expect } from 'vitest';
import { seeded } from '../../support/backends.js';
import { sqlValues } from './sql-values.js';

const modes = ['never', 'always'].flatMap((compile) => [
  { compile, sealed: true },
  { compile, strict: true },
]);

/** Makes the table `samples`: a key `id`, and a nullable column `c0`, `c1`, … for each SQL type. */
export async function createSamples(database, sqlTypes) {
  const columns = sqlTypes.map((type, index) => `c${index} ${type} null`);
  await database.query(`create table samples (id integer primary key, ${columns})`);
}

/**
 * Checks that a stored row, patched with its own output, changes nothing in the database. An ORM may
 * skip a value that looks unchanged, so the output is also patched into an empty row, which must become its twin.
 *
 * @param columns For each of `c0`, `c1`, …: its `sql` type, and its `values` if sql-values.ts has none.
 * @param orm Has `type`, `policies`, `load(id)`, and `patch(id, text, serializer)`, which stores.
 */
export async function assertRoundTrip(engine, database, columns, orm) {
  const serializers = modes.map((mode) => createSerializer({ ...mode, policies: orm.policies }));
  const fits = new Ajv({ strict: false, validateFormats: false }).compile(
    serializers[0].jsonSchema(orm.type),
  );
  const literals = columns.map(({ sql, values = sqlValues[engine][sql], isNullable = true }) =>
    isNullable ? fc.option(values, { nil: 'null' }) : values,
  );
  // Only `jsonb` has one spelling for each value.
  const texts = columns.map(({ sql }, index) => {
    const column = sql === 'json' && engine === 'postgres' ? `c${index}::jsonb` : `c${index}`;
    return `${database.asText(column)} as c${index}`;
  });
  const stored = async (id) => {
    const [row] = await database.query(`select ${texts} from samples where id = ${id}`);
    return columns.map(({ sql }, index) => `c${index} ${sql}: ${row[`c${index}`]}`);
  };
  let run = 0;
  const property = fc.asyncProperty(fc.tuple(...literals), async (values) => {
    const serializer = serializers[run++ % serializers.length];
    await database.query(
      `delete from samples; insert into samples values (1, ${values}); insert into samples (id) values (2)`,
    );
    const before = await stored(1);
    const text = serializer.serialize(await orm.load(1), { type: orm.type });
    expect(fits(JSON.parse(text)) || fits.errors).toBe(true);
    await orm.patch(1, text, serializer);
    expect(await stored(1)).toEqual(before);
    await orm.patch(2, text, serializer);
    expect(await stored(2)).toEqual(before);
  });
  await fc.assert(property, { ...seeded, numRuns: 24, endOnFailure: true });
}
