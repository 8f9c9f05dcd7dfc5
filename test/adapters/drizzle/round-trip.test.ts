import { eq } from 'drizzle-orm';
import * as my from 'drizzle-orm/mysql-core';
import * as pg from 'drizzle-orm/pg-core';
import * as lite from 'drizzle-orm/sqlite-core';
import fc from 'fast-check';
import { partialOf, policy } from 'json-policy';
import { drizzleTypes } from 'json-policy/drizzle';
import initSqlJs from 'sql.js';
import { it } from 'vitest';
import { engines } from '../shared/engines.js';
import { assertRoundTrip, createSamples } from '../shared/round-trip.js';
import { arrayOfSql, sqlValues } from '../shared/sql-values.js';
import { isVersion1 } from './versions.js';

const small = sqlValues.postgres.integer;
const inModes = (sql, make, modes, config = {}) =>
  modes.map((mode) => [sql, make({ ...config, mode }), mode === 'number' ? small : undefined]);
const bigIntModes = isVersion1 ? ['number', 'bigint', 'string'] : ['number', 'bigint'];
const digits = { precision: 30, scale: 4 };
const moods = fc.constantFrom("'glad'", "'sad'");
const mood = pg.pgEnum('mood', ['glad', 'sad']);
const pairs = fc.constantFrom("'{{1,2},{3,4}}'", "'{}'");

/** For each engine: the table's maker, and each column as its SQL type, its builder and perhaps its values. */
const dialects = {
  postgres: [
    pg.pgTable,
    pg.integer,
    ['smallint', pg.smallint()],
    ['integer', pg.integer()],
    ['real', pg.real()],
    ['double precision', pg.doublePrecision()],
    ['boolean', pg.boolean()],
    ['text', pg.text()],
    ['varchar(20)', pg.varchar()],
    ['char(2)', pg.char({ length: 2 })],
    ['time', pg.time()],
    ['timetz', pg.time({ withTimezone: true })],
    ['interval', pg.interval()],
    ['json', pg.json()],
    ['jsonb', pg.jsonb()],
    ['uuid', pg.uuid()],
    ['inet', pg.inet()],
    ['cidr', pg.cidr()],
    ['macaddr', pg.macaddr()],
    ['macaddr8', pg.macaddr8()],
    ['bit(4)', pg.bit({ dimensions: 4 })],
    ['mood', mood(), moods],
    ['mood[]', mood().array(), arrayOfSql('mood', moods)],
    ['text', pg.text({ enum: ['glad', 'sad'] }), moods],
    ...inModes('bigint', pg.bigint, bigIntModes),
    ...inModes('numeric(30,4)', pg.numeric, ['string', 'number'], digits),
    ...inModes('date', pg.date, ['string', 'date']),
    ...inModes('timestamp(3)', pg.timestamp, ['string', 'date']),
    ...inModes('timestamptz(3)', pg.timestamp, ['string', 'date'], { withTimezone: true }),
    ...inModes('point', pg.point, ['tuple', 'xy']),
    ...inModes('line', pg.line, ['tuple', 'abc']),
    ['integer[]', pg.integer().array()],
    ['bigint[]', pg.bigint({ mode: 'bigint' }).array()],
    ['text[]', pg.text().array()],
    ['uuid[]', pg.uuid().array()],
    ['boolean[]', pg.boolean().array()],
    ['integer[]', isVersion1 ? pg.integer().array('[][]') : pg.integer().array().array(), pairs],
    // The vector extension gives its values as text, so a text column stands in for it.
    ['text', pg.vector({ dimensions: 2 }), fc.constant("'[1,2.5]'")],
    ...(isVersion1 ? [['bytea', pg.bytea()]] : []),
  ],
  mysql: [
    my.mysqlTable,
    my.int,
    ['tinyint', my.tinyint()],
    ['smallint', my.smallint()],
    ['mediumint', my.mediumint()],
    ['integer', my.int()],
    ['year', my.year()],
    ['float', my.float()],
    ['real', my.real()],
    ['double precision', my.double()],
    ['boolean', my.boolean()],
    ['text', my.text()],
    ['tinytext', my.tinytext()],
    ['longtext', my.longtext()],
    ['varchar(20)', my.varchar({ length: 20 })],
    ['char(2)', my.char({ length: 2 })],
    ['time', my.time()],
    ["enum('a','b')", my.mysqlEnum(['a', 'b'])],
    ['varbinary(8)', my.varbinary({ length: 8 }), moods],
    ...inModes('bigint', my.bigint, bigIntModes),
    ...inModes('numeric(30,4)', my.decimal, ['string', 'number'], digits),
    ...inModes('date', my.date, ['string', 'date']),
    ...inModes('datetime(3)', my.datetime, ['string', 'date'], { fsp: 3 }),
    ...inModes('timestamp(3)', my.timestamp, ['string', 'date'], { fsp: 3 }),
    ...(isVersion1 ? [['blob', my.blob()]] : []),
  ],
  sqlite: [
    lite.sqliteTable,
    lite.integer,
    ['integer', lite.integer(), small],
    ['real', lite.real(), sqlValues.postgres.real],
    ['text', lite.text(), sqlValues.postgres.text],
    ['integer', lite.integer({ mode: 'boolean' }), fc.constantFrom('0', '1')],
    ['integer', lite.integer({ mode: 'timestamp' }), small],
    ['integer', lite.integer({ mode: 'timestamp_ms' }), small],
    ['text', lite.text({ mode: 'json' }), sqlValues.postgres.json],
    ['numeric', lite.numeric(), small],
    ['blob', lite.blob({ mode: 'buffer' }), fc.constantFrom("x'00ff'", "x'61'")],
    [
      'blob',
      lite.blob({ mode: 'bigint' }),
      sqlValues.postgres.bigint.map((text) => `cast('${text}' as blob)`),
    ],
  ],
};

async function sqlite() {
  const client = new (await initSqlJs()).Database();
  const rowsOf = ({ columns, values }) =>
    values.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
  return {
    client,
    query: async (sql) => client.exec(sql).flatMap(rowsOf),
    asText: (column) => `quote(${column})`,
    stop: () => client.close(),
  };
}

async function connect(engine, { client, connection }) {
  if (engine === 'sqlite') return (await import('drizzle-orm/sql-js')).drizzle(client);
  const driver = engine === 'postgres' ? 'drizzle-orm/node-postgres' : 'drizzle-orm/mysql2';
  const options =
    engine === 'postgres' ? { max: 1 } : { supportBigNumbers: true, bigNumberStrings: true };
  return (await import(/* @vite-ignore */ driver)).drizzle({
    connection: { ...connection, ...options },
  });
}

it.each(Object.entries({ ...engines, sqlite }))(
  'a row that is updated with its own output stays as it is (%s)',
  async (engine, start) => {
    const [makeTable, makeKey, ...declared] = dialects[engine === 'mariadb' ? 'mysql' : engine];
    const builders = declared.map(([, builder], index) => [`c${index}`, builder]);
    const samples = makeTable('samples', {
      id: makeKey().primaryKey(),
      ...Object.fromEntries(builders),
    });
    const { types, policies } = drizzleTypes({ samples });
    const database = await start();
    if (engine === 'postgres') await database.query("create type mood as enum ('glad', 'sad')");
    await createSamples(
      database,
      declared.map(([sql]) => sql),
    );
    const db = await connect(engine, database);
    try {
      await assertRoundTrip(
        engine,
        database,
        declared.map(([sql, , values]) => ({ sql, values })),
        {
          type: types.samples,
          policies: [policies, policy(types.samples, () => {})],
          load: async (id) => (await db.select().from(samples).where(eq(samples.id, id)))[0],
          patch: (id, text, serializer) =>
            db
              .update(samples)
              .set(serializer.deserialize(partialOf(types.samples), text))
              .where(eq(samples.id, id)),
        },
      );
    } finally {
      await db.$client?.end?.();
      await database.stop();
    }
  },
);
