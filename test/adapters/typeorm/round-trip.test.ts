import 'reflect-metadata';
import { partialOf, policy } from 'json-policy';
import { typeormPolicies } from 'json-policy/typeorm';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { onBothBackEnds } from '../../support/backends.js';
import { among, dump, extendedEngines, valuesByEngine } from '../shared/extended-sql.js';
import { assertRoundTrip, createSamples } from '../shared/round-trip.js';
import { decorate } from '../shared/stacks/typeorm.js';
import { connect } from './connect.js';
import {
  Booking,
  Club,
  entities,
  opened,
  Player,
  Profile,
  rows,
  tables,
  Ticket,
} from './related-models.js';

/** The options of `@Column` for an SQL type. */
function optionsFor(sql) {
  const type = sql.replace(/\(.*\)|\[\]| unsigned| binary/g, '');
  const array = sql.endsWith('[]');
  if (type === 'set') return { type, enum: ['a', 'b'] };
  if (type === 'mood' || type === 'enum') return { type: 'enum', enum: ['a', 'b'], array };
  return { type, array };
}

const converted = [
  { sql: 'text', values: among('', 'a,b'), options: { type: 'simple-array' } },
  { sql: 'text', values: among('{"a":[1]}', '"b"'), options: { type: 'simple-json' } },
  { sql: 'boolean', options: { type: Boolean } },
  { sql: 'integer', options: { type: Number } },
  { sql: 'text', options: { type: String } },
];
const keyOf = ({ id, playerId, slot }) => id ?? playerId ?? slot.hour;
const hstoreObject = { type: 'hstore', hstoreType: 'object' };
// TypeORM itself fails to store what it loads from these.
const unstorable = /^jsonb?\[\]$/;

describe.each(Object.keys(extendedEngines))('TypeORM on %s', (engine) => {
  let database, source;
  beforeAll(async () => void (database = await extendedEngines[engine]()), 60_000);
  afterAll(() => database.stop());

  describe('a row that gets its own output', () => {
    class Sample {}
    let columns;
    beforeAll(async () => {
      const values = valuesByEngine[engine];
      const bare = await connect(engine, database, []);
      const offered = bare.driver.supportedDataTypes;
      await bare.destroy();
      columns = [
        ...Object.keys(values)
          .map((sql) => ({ sql, values: values[sql], options: optionsFor(sql) }))
          .filter(({ sql, options }) => offered.includes(options.type) && !unstorable.test(sql)),
        ...converted,
        ...(values.hstore ? [{ sql: 'hstore', values: values.hstore, options: hstoreObject }] : []),
      ];
      const decorators = columns.map(({ options }, index) => [
        `c${index}`,
        Column({ ...options, nullable: true }),
      ]);
      decorate(Sample, Entity('samples'), {
        id: PrimaryColumn('int'),
        ...Object.fromEntries(decorators),
      });
      await createSamples(
        database,
        columns.map(({ sql }) => sql),
      );
      source = await connect(engine, database, [Sample]);
    });
    afterAll(() => source.destroy());

    const load = (id) => source.manager.findOneBy(Sample, { id });
    const ways = {
      save: async (id, text, serializer) =>
        source.manager.save(serializer.populate(await load(id), text)),
      update: (id, text, serializer) =>
        source.manager.update(Sample, { id }, serializer.deserialize(partialOf(Sample), text)),
    };
    it.each(Object.keys(ways))('keeps each column through %s()', async (way) => {
      const policies = [typeormPolicies(source), policy(Sample, () => {})];
      await assertRoundTrip(engine, database, columns, {
        type: Sample,
        policies,
        load,
        patch: ways[way],
      });
    });
  });

  describe('related rows that get their own output', () => {
    beforeAll(async () => {
      source = await connect(engine, database, entities);
      await source.synchronize();
      for (const sql of rows) await database.query(sql);
    });
    afterAll(() => source.destroy());

    onBothBackEnds('in a patch', ({ create }) => {
      it.each([
        [Club, { country: true, address: { country: true }, players: { profile: true } }],
        [Player, { club: true, mentor: true, profile: true, visited: true }],
        [Profile, { player: true }],
        [Ticket, { seat: true }],
        [Booking, {}],
      ])('leave the tables as they were: %o', async (Class, relations) => {
        const before = await dump(database, tables);
        const repository = source.getRepository(Class);
        for (const mode of [{ strict: true }, { sealed: true }]) {
          const serializer = create({ ...mode, policies: [typeormPolicies(source), ...opened] });
          for (const loaded of await repository.find({ relations })) {
            const text = serializer.serialize(loaded);
            const bare = (await repository.find()).find((one) => keyOf(one) === keyOf(loaded));
            for (const target of [loaded, bare]) {
              await repository.save(serializer.populate(target, text));
              expect(await dump(database, tables)).toEqual(before);
            }
          }
        }
      });
    });
  });
});
