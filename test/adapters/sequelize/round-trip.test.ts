import { partialOf, policy } from 'json-policy';
import { sequelizePolicies } from 'json-policy/sequelize';
import { DataTypes } from 'sequelize';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { onBothBackEnds } from '../../support/backends.js';
import { dump, extendedEngines, valuesByEngine } from '../shared/extended-sql.js';
import { assertRoundTrip, createSamples } from '../shared/round-trip.js';
import { connect, defineRelated, rows, tables } from './related-models.js';

const { ARRAY, RANGE, STRING, CHAR, INTEGER, BIGINT, DECIMAL, DATE, DATEONLY, ENUM } = DataTypes;
const hstoreDriver = 'pg-hstore';
const hasHstore = await import(/* @vite-ignore */ hstoreDriver).then(Boolean, () => false);

const common = [
  ['smallint', DataTypes.SMALLINT],
  ['integer', INTEGER],
  ['bigint', BIGINT],
  ['numeric(30,4)', DECIMAL(30, 4)],
  ['real', DataTypes.REAL],
  ['real', DataTypes.FLOAT],
  ['double precision', DataTypes.DOUBLE],
  ['boolean', DataTypes.BOOLEAN],
  ['text', DataTypes.TEXT],
  ['varchar(20)', STRING(20)],
  ['char(2)', CHAR(2)],
  ['date', DATEONLY],
  ['time', DataTypes.TIME],
];
const uuid = ['uuid', DataTypes.UUID];
const postgres = [
  ...common,
  uuid,
  ['json', DataTypes.JSON],
  ['jsonb', DataTypes.JSONB],
  ['bytea', DataTypes.BLOB],
  ['timestamptz(3)', DATE],
  ['citext', DataTypes.CITEXT],
  ['inet', DataTypes.INET],
  ['cidr', DataTypes.CIDR],
  ['macaddr', DataTypes.MACADDR],
];
const asText = (...sqlTypes) => sqlTypes.map((sql) => [sql, sql.toUpperCase()]);

const mysql = [
  ...common,
  ['tinyint', DataTypes.TINYINT],
  ['mediumint', DataTypes.MEDIUMINT],
  ['bigint unsigned', BIGINT.UNSIGNED],
  ['varchar(20) binary', STRING(20).BINARY],
  ['datetime(3)', DATE(3)],
  ['json', DataTypes.JSON],
  ['blob', DataTypes.BLOB],
  ["enum('a','b')", ENUM('a', 'b')],
  ['geometry', DataTypes.GEOMETRY],
  ['point', DataTypes.GEOMETRY('POINT')],
  ...asText('year', 'bit(4)', 'varbinary(8)', 'longtext', "set('a','b')"),
];

/** Each SQL type with the attribute's type for it. */
const typesByEngine = {
  postgres: [
    ...postgres,
    // Sequelize itself stores other bytes than it is given in an ARRAY(BLOB).
    ...postgres
      .map(([sql, type]) => [`${sql}[]`, ARRAY(type)])
      .filter(([sql]) => sql !== 'bytea[]'),
    ['bytea', STRING.BINARY],
    ['bytea', CHAR(2).BINARY],
    ['mood', ENUM('a', 'b')],
    ['tsvector', DataTypes.TSVECTOR ?? 'TSVECTOR'],
    ['int4range', RANGE(INTEGER)],
    ['int8range', RANGE(BIGINT)],
    ['numrange', RANGE(DECIMAL)],
    ['tstzrange', RANGE(DATE)],
    ['daterange', RANGE(DATEONLY)],
    ['int4range[]', ARRAY(RANGE(INTEGER))],
    ...(hasHstore ? [['hstore', DataTypes.HSTORE]] : []),
    ...asText(
      'interval',
      'interval[]',
      'point',
      'circle',
      'money',
      'ltree',
      'xml',
      'bit(4)',
      'bigint',
    ),
  ],
  mysql,
  mariadb: [...mysql, uuid, ...asText('inet6')],
};

describe.each(Object.keys(extendedEngines))('Sequelize on %s', (engine) => {
  let database, orm;
  beforeAll(async () => {
    database = await extendedEngines[engine]();
    orm = connect(engine, database);
  }, 60_000);
  afterAll(async () => {
    await orm.close();
    await database.stop();
  });

  describe('a row that gets its own output', () => {
    const types = typesByEngine[engine];
    const columns = types.map(([sql]) => ({ sql, values: valuesByEngine[engine][sql] }));
    let Sample;
    beforeAll(async () => {
      await createSamples(
        database,
        columns.map(({ sql }) => sql),
      );
      Sample = orm.define(
        'sample',
        Object.fromEntries(
          types.map(([, type], index) => [`c${index}`, { type, field: `c${index}` }]),
        ),
      );
    });

    const load = (id) => Sample.findByPk(id);
    const ways = {
      save: async (id, text, serializer) => serializer.populate(await load(id), text).save(),
      update: (id, text, serializer) =>
        Sample.update(serializer.deserialize(partialOf(Sample), text), { where: { id } }),
    };
    it.each(Object.keys(ways))('keeps each column through %s()', async (way) => {
      const policies = [sequelizePolicies(orm), policy(Sample, () => {})];
      await assertRoundTrip(engine, database, columns, {
        type: Sample,
        policies,
        load,
        patch: ways[way],
      });
    });
  });

  describe('related rows that get their own output', () => {
    let models;
    beforeAll(async () => {
      models = defineRelated(orm);
      await orm.sync();
      for (const sql of rows) await database.query(sql);
    });

    onBothBackEnds('in a patch', ({ create }) => {
      it.each([
        ['Club', ['country', { association: 'players', include: ['profile'] }]],
        ['Player', ['club', 'mentor', 'profile', 'countries']],
        ['Profile', ['player']],
        ['Visit', ['country']],
      ])('leave the tables as they were: %s', async (name, include) => {
        const before = await dump(database, tables);
        const Class = models[name];
        for (const mode of [{ strict: true }, { sealed: true }]) {
          const serializer = create({ ...mode, policies: models.policies });
          for (const loaded of await Class.findAll({ include })) {
            const text = serializer.serialize(loaded);
            const where = loaded.where();
            for (const target of [loaded, await Class.findOne({ where })])
              await serializer.populate(target, text).save();
            await Class.update(serializer.deserialize(partialOf(Class), text), { where });
            expect(await dump(database, tables)).toEqual(before);
          }
        }
      });
    });
  });
});
