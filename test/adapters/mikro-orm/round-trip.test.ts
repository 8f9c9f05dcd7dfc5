import { BigIntType, Collection, DecimalType, ScalarReference, types } from '@mikro-orm/core';
import fc from 'fast-check';
import { partialOf, policy } from 'json-policy';
import { mikroOrmPolicies } from 'json-policy/mikro-orm';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { expectFailure, onBothBackEnds } from '../../support/backends.js';
import { engines } from '../shared/engines.js';
import { assertRoundTrip, createSamples } from '../shared/round-trip.js';
import { arrayOfSql, quoted, sqlValues } from '../shared/sql-values.js';
import { base, entity, id, startOn } from './start.js';

const among = (...texts) => fc.constantFrom(...texts).map(quoted);
const small = fc.integer().map(String);

/** Each is an SQL type, the options of its property, and perhaps its values. */
function columnsOf(engine) {
  const isPostgres = engine === 'postgres';
  const column = (sql, type, options = {}, values = undefined) => ({
    sql,
    values,
    options: { type, columnType: sql, ...options },
  });
  const [bytes, instant] = isPostgres ? ['bytea', 'timestamptz(3)'] : ['blob', 'datetime(3)'];
  const list = (sql, type, options, item, joined) =>
    isPostgres
      ? column(`${sql}[]`, type, options, arrayOfSql(sql, item))
      : column('text', type, options, among(...joined));
  const common = [
    column('smallint', 'smallint'),
    column('integer', 'integer'),
    column('integer', new types.integer()),
    column('bigint', 'bigint'),
    column('bigint', new BigIntType('string')),
    column('bigint', new BigIntType('number'), {}, small),
    column('bigint', 'number', {}, small),
    column('bigint', 'string'),
    column('numeric(30,4)', 'decimal'),
    column('numeric(30,4)', new DecimalType('number'), {}, among('1.25', '-3')),
    column('real', 'float', {}, sqlValues[engine].real),
    column('double precision', 'double'),
    column('double precision', 'string'),
    column('boolean', 'boolean'),
    column('text', 'text'),
    column('text', 'text', { ref: true }),
    column('varchar(20)', 'string'),
    column('char(2)', 'character'),
    column('date', 'date'),
    column('time', 'time'),
    column(instant, 'datetime'),
    column(bytes, 'blob'),
    column(bytes, 'uint8array'),
    column('json', 'json'),
    column('text', 'string', { enum: true, items: ['a', 'b'] }, among('a', 'b')),
    column('smallint', 'number', { enum: true, items: [0, 1] }, among(0, 1)),
    list('text', 'string[]', {}, among('a', 'b c'), ['a', 'a,b c']),
    list('integer', 'number[]', {}, small, ['1', '1,-2']),
    list('text', 'string[]', { enum: true, array: true, items: ['a', 'b'] }, among('a', 'b'), [
      'a,b',
    ]),
  ];
  const own = isPostgres
    ? [
        column('uuid', 'uuid'),
        column('jsonb', 'json'),
        column('interval', 'interval', { runtimeType: 'any' }),
        ...['inet', 'cidr', 'macaddr', 'xml', 'varbit', 'timetz'].map((sql) =>
          column(sql, 'string'),
        ),
      ]
    : [
        column('tinyint', 'tinyint'),
        column('mediumint', 'mediumint'),
        column('bigint unsigned', 'bigint'),
        column('year', 'number'),
        column("enum('a','b')", 'string', { enum: true, items: ['a', 'b'] }),
        column("set('a','b')", 'string[]', {}, among('a', 'a,b')),
      ];
  return [...common, ...own];
}

describe.each(Object.keys(engines))('MikroORM columns on %s', (engine) => {
  class Sample {}
  const columns = columnsOf(engine);
  let database, orm, stop;
  beforeAll(async () => {
    const properties = columns.map(({ options }, index) => [
      `c${index}`,
      { ...options, nullable: true },
    ]);
    ({ database, orm, stop } = await startOn(engine, [
      entity(Sample, { id, ...Object.fromEntries(properties) }, { tableName: 'samples' }),
    ]));
    await createSamples(
      database,
      columns.map(({ sql }) => sql),
    );
  }, 120_000);
  afterAll(() => stop?.());

  const change = async (key, apply) => {
    const em = orm.em.fork();
    apply(await em.findOne(Sample, key), em);
    await em.flush();
  };
  const update = (text, serializer) => serializer.deserialize(partialOf(Sample), text);
  const refName = `c${columns.findIndex(({ options }) => options.ref)}`;
  const assign = (row, em, data) => {
    // Most versions of `assign` cannot set a scalar `Ref`.
    const { [refName]: held, ...others } = data;
    em.assign(row, others)[refName] = new ScalarReference(held, true);
  };
  const ways = {
    populate: (key, text, serializer) => change(key, (row) => serializer.populate(row, text)),
    assign: (key, text, serializer) =>
      change(key, (row, em) => assign(row, em, update(text, serializer))),
    nativeUpdate: (key, text, serializer) =>
      orm.em.fork().nativeUpdate(Sample, key, update(text, serializer)),
  };

  it.each(Object.keys(ways))('stores its own output unchanged, through %s', (way) =>
    assertRoundTrip(engine, database, columns, {
      type: Sample,
      policies: [mikroOrmPolicies(orm), policy(Sample, () => {})],
      load: (key) => orm.em.fork().findOne(Sample, key),
      patch: ways[way],
    }),
  );
});

describe.each(Object.keys(engines))('MikroORM relations on %s', (engine) => {
  class Place {}
  class Shop {
    stock = new Collection(this);
    tags = new Collection(this);
  }
  class Tag {
    shops = new Collection(this);
  }
  class Product {}
  class Single extends Product {}
  class Bundle extends Product {}
  class Stock {}
  class Licence {}
  class Sale {}
  const to = (Class, options = {}) => ({
    kind: 'm:1',
    entity: () => Class,
    nullable: true,
    ...options,
  });
  const text = { type: 'string', nullable: true };
  const embedded = (options) => ({
    kind: 'embedded',
    entity: () => Place,
    nullable: true,
    ...options,
  });
  const key = { primary: true, nullable: false };
  const products = entity(
    Product,
    { id, title: text },
    { discriminatorColumn: 'kind', abstract: true },
  );
  const entities = () => [
    entity(
      Place,
      { city: text, since: { type: 'datetime', nullable: true } },
      { embeddable: true },
    ),
    entity(Shop, {
      id,
      name: text,
      site: embedded({}),
      depot: embedded({ object: true }),
      branches: embedded({ array: true }),
      stock: { kind: '1:m', entity: () => Stock, mappedBy: 'shop' },
      tags: { kind: 'm:n', entity: () => Tag, inversedBy: 'shops' },
      licence: { kind: '1:1', entity: () => Licence, mappedBy: 'shop', nullable: true },
    }),
    entity(Tag, {
      id: { type: 'bigint', primary: true, autoincrement: false },
      label: text,
      shops: { kind: 'm:n', entity: () => Shop, mappedBy: 'tags' },
    }),
    products,
    entity(Single, {}, { extends: base(Product), discriminatorValue: 'one' }),
    entity(
      Bundle,
      { size: { type: 'integer', nullable: true } },
      { extends: base(Product), discriminatorValue: 'bundle' },
    ),
    entity(Stock, { shop: to(Shop, key), product: to(Product, key), note: text }),
    entity(Licence, {
      shop: to(Shop, { ...key, kind: '1:1', owner: true, inversedBy: 'licence' }),
      code: text,
    }),
    entity(Sale, {
      id,
      shop: to(Shop, { ref: true }),
      product: to(Product),
      tag: to(Tag),
      stock: to(Stock),
      licence: to(Licence),
      seller: to(Shop, { mapToPk: true }),
      source: to(Stock, { mapToPk: true }),
    }),
  ];
  const relations = new Map([
    [Shop, ['stock', 'tags', 'licence']],
    [Tag, ['shops']],
    [Product, []],
    [Single, []],
    [Bundle, []],
    [Stock, ['shop', 'product']],
    [Licence, ['shop']],
    [Sale, ['shop', 'product', 'tag', 'stock', 'licence', 'seller', 'source']],
  ]);
  const tables = ['sale', 'shop_tags', 'licence', 'stock', 'product', 'tag', 'shop'];
  const big = '9007199254740993';
  let database, orm, stop;
  beforeAll(async () => {
    ({ database, orm, stop } = await startOn(engine, entities()));
    await database.query(await orm.schema.getCreateSchemaSQL());
  }, 120_000);
  beforeEach(() =>
    database.query(`${tables.map((table) => `delete from ${table};`).join('')}
      insert into shop (id, name, site_city, depot, branches) values (1, 'B', null, null, null),
        (0, 'A', 'Ghent', '{"city":"Lier","since":"2000-01-01T00:00:00.000Z"}', '[{"city":"Mol","since":null}]');
      insert into tag (id, label) values (${big}, 'x'), (0, 'y');
      insert into shop_tags (shop_id, tag_id) values (0, ${big}), (0, 0), (1, 0);
      insert into product (id, kind, title, size) values (0, 'one', 'P', null), (1, 'bundle', 'Q', 3);
      insert into stock (shop_id, product_id, note) values (0, 0, 'a'), (0, 1, 'b'), (1, 1, 'c');
      insert into licence (shop_id, code) values (0, 'L');
      insert into sale (id, shop_id, product_id, tag_id, stock_shop_id, stock_product_id, licence_shop_id,
        seller_id, source_shop_id, source_product_id) values (0, 0, 1, ${big}, 0, 1, 0, 1, 1, 1);
      insert into sale (id) values (1)`),
  );
  afterAll(() => stop?.());

  const dump = async () => {
    const all = [];
    for (const table of tables)
      all.push(await database.query(`select * from ${table} order by 1, 2`));
    return all;
  };
  const change = async (Class, where, populate, apply) => {
    const em = orm.em.fork();
    await apply(await em.findOneOrFail(Class, where, { populate }), em);
    await em.flush();
  };

  onBothBackEnds('opened by a rule', ({ create }) => {
    describe.each([{ strict: true }, { sealed: true }])('%j', (mode) => {
      const opened = () =>
        create({
          ...mode,
          policies: [
            mikroOrmPolicies(orm),
            ...[...relations].map(([Class, names]) =>
              policy(Class, (p) => names.forEach((name) => p.property(name))),
            ),
          ],
        });

      it.each(
        [
          [Shop, { id: 0 }, []],
          [Shop, { id: 0 }, ['stock', 'tags', 'licence']],
          [Shop, { id: 0 }, ['stock.product']],
          [Tag, { label: 'x' }, ['shops']],
          [Product, { id: 1 }, []],
          [Stock, { note: 'b' }, []],
          [Stock, { note: 'b' }, ['shop', 'product']],
          [Licence, { code: 'L' }, ['shop']],
          [Sale, { id: 0 }, []],
          [Sale, { id: 0 }, ['shop', 'product', 'tag', 'stock', 'licence']],
        ].map((row) => [row[0].name, row[2], ...row]),
      )(
        'changes nothing when a %s with %j is patched with its own output',
        async (_name, _paths, Class, where, populate) => {
          const [serializer, before] = [opened(), await dump()];
          let body;
          await change(Class, where, populate, (row) =>
            serializer.populate(row, (body = serializer.serialize(row))),
          );
          expect(await dump()).toEqual(before);
          await change(Class, where, [], (row) => serializer.populate(row, body));
          expect(await dump()).toEqual(before);
        },
      );

      it.each(['populate', 'assign', 'nativeUpdate'])(
        'links the same rows through %s, and keeps the key',
        async (way) => {
          const serializer = opened();
          const body = serializer.serialize(await orm.em.fork().findOne(Sale, { id: 0 }));
          const update = () => serializer.deserialize(partialOf(Sale), body);
          await change(Sale, { id: 1 }, [], (row, em) => {
            if (way === 'populate') return serializer.populate(row, body);
            return way === 'assign' ? em.assign(row, update()) : em.nativeUpdate(Sale, 1, update());
          });
          const [[first, second]] = await dump();
          expect(second).toEqual({ ...first, id: 1 });
        },
      );

      it('keeps a key of 0, and the relations within a key', async () => {
        const [serializer, before] = [opened(), await dump()];
        await change(Shop, { id: 0 }, [], (row) => serializer.populate(row, { id: 1 }));
        await change(Stock, { note: 'a' }, [], (row) =>
          serializer.populate(row, { shop: 1, product: { id: 1 } }),
        );
        expect(await dump()).toEqual(before);
        expect(serializer.fromPlain(partialOf(Stock), { shop: 1, product: 1, note: 'n' })).toEqual({
          note: 'n',
        });
      });

      it.each([
        [{ stock: [{ shop: 0, product: 0 }] }, '$.stock'],
        [{ licence: 0 }, '$.licence'],
      ])('refuses %j, which would change the key of the related row', async (patch, path) => {
        const before = await dump();
        await change(Shop, { id: 1 }, ['stock', 'licence'], (row) =>
          expectFailure(() => opened().populate(row, patch), 'callback_failed', path),
        );
        expect(await dump()).toEqual(before);
      });
    });
  });
});
