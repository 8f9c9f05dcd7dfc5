import { Collection, EntitySchema, MikroORM, PostgreSqlDriver } from '@mikro-orm/postgresql';
import { policy } from 'json-policy';
import { mikroOrmPolicies } from 'json-policy/mikro-orm';
import { afterAll, beforeEach, expect, it } from 'vitest';
import {
  expectFailure,
  expectPolicyError,
  expectRefusal,
  onBothBackEnds,
} from '../../support/backends.js';
import { startDatabase } from '../shared/database.js';
import { id, startOrm } from '../shared/stacks/mikro-orm.js';
import { base, isVersion7 } from './start.js';

class Address {}
class Writer {
  books = new Collection(this);
}
class Book {}
class Comic extends Book {}
const optional = (type, options = {}) => ({ type, nullable: true, ...options });
const database = await startDatabase();
const orm = await startOrm(database, [
  new EntitySchema({
    class: Address,
    embeddable: true,
    properties: { city: optional('string'), gateCode: optional('string') },
  }),
  new EntitySchema({
    class: Writer,
    properties: {
      id,
      penName: optional('string', { serializedName: 'alias' }),
      passwordHash: optional('string'),
      totp: optional('string', { hidden: true }),
      sales: optional('bigint'),
      born: optional('datetime'),
      address: { kind: 'embedded', entity: () => Address, nullable: true },
      books: { kind: '1:m', entity: () => Book, mappedBy: 'author', orderBy: { id: 'asc' } },
    },
  }),
  new EntitySchema({
    class: Book,
    discriminatorColumn: 'kind',
    discriminatorValue: 'book',
    properties: {
      id,
      title: optional('string'),
      author: { kind: 'm:1', entity: () => Writer, ref: true, nullable: true },
      fans: { kind: 'm:n', entity: () => Writer },
      editor: { kind: 'm:1', entity: () => Writer, nullable: true, serializedName: 'checkedBy' },
    },
  }),
  new EntitySchema({
    class: Comic,
    extends: base(Book),
    discriminatorValue: 'comic',
    properties: { panels: optional('integer') },
  }),
]);
await database.pglite.exec(await orm.schema.getCreateSchemaSQL());
let em;
beforeEach(async () => {
  em = orm.em.fork();
  await database.pglite.exec(`truncate writer, book restart identity cascade;
    insert into writer (pen_name, password_hash, totp, sales, address_city, address_gate_code)
      values ('Ada', 'SECRET', 'SECRET', 9007199254740993, 'Ghent', 'SECRET'), ('Bo', 'SECRET-2', null, 0, null, null);
    insert into book (kind, title, author_id, editor_id, panels) values ('book', 'One', 1, 2, null), ('comic', 'Two', 1, null, 4);`);
});
afterAll(async () => {
  await orm.close();
  await database.stop();
});
const secrets = [
  policy(Writer, (p) => p.property('passwordHash').ignore().lock()),
  policy(Address, (p) => p.property('gateCode').ignore()),
];
const links = async () =>
  (await database.select('select author_id from book order by id')).map((row) => row.author_id);

onBothBackEnds('MikroORM', ({ create, using }) => {
  const adapted = (...policies) =>
    create({ strict: true, policies: [mikroOrmPolicies(orm), ...secrets, ...policies] });
  const opened = () =>
    adapted(
      policy(Writer, (p) => p.property('books')),
      policy(Book, (p) => p.property('author')),
    );

  it('needs an initialised ORM', () => {
    // The constructor of version 7 discovers the entities itself.
    if (!isVersion7)
      expectPolicyError(
        () =>
          mikroOrmPolicies(
            new MikroORM({ driver: PostgreSqlDriver, dbName: 'none', entities: [class Draft {}] }),
          ),
        /init\(\)/,
      );
    expectPolicyError(() => mikroOrmPolicies(Promise.resolve(orm)), /init\(\)/);
  });

  it.each([
    ['with', adapted],
    ['without', () => using(...secrets)],
  ])('hides within a Ref and under a serializedName, %s the adapter', async (_title, configure) => {
    const text = configure().serialize(
      await em.findOne(Book, 1, { populate: ['author', 'editor'] }),
    );
    expect(text).not.toContain('SECRET');
    expect(JSON.parse(text)).toMatchObject({
      author: { alias: 'Ada', sales: '9007199254740993', address: { city: 'Ghent' } },
      checkedBy: { alias: 'Bo' },
    });
  });

  it('applies rules by the property, and gives conditions the entity', async () => {
    const serializer = adapted(
      policy(Writer, (p) =>
        p.property('penName').redactIf((_name, writer) => writer.totp !== null),
      ),
      policy(Comic, (p) => p.property('editor').ignore()),
    );
    const [book, comic] = serializer.toPlain(
      await em.findAll(Book, { populate: ['author', 'editor'], orderBy: { id: 'asc' } }),
    );
    expect([book.author.alias, book.checkedBy.alias, book.kind]).toEqual(['***', 'Bo', 'book']);
    expect(Object.keys(comic).sort()).toEqual(['author', 'id', 'kind', 'panels', 'title']);
  });

  it('writes what is not populated as its key, and leaves it unloaded', async () => {
    const book = await em.findOne(Book, 1);
    expect(adapted().toPlain(book)).toMatchObject({ author: 1, checkedBy: 2 });
    expect(book.author.isInitialized()).toBe(false);
  });

  it('reads a bare key into a Ref', async () => {
    const book = opened().populate(await em.findOne(Book, 1), { author: 2 });
    expect(book.author.unwrap()).toBe(em.getReference(Writer, 2));
    em.persist(opened().fromPlain(Book, { kind: 'comic', title: 'Three', author: 2, panels: 1 }));
    await em.flush();
    expect(await links()).toEqual([2, 1, 2]);
    expect(await database.select('select count(*)::int from writer')).toEqual([{ count: 2 }]);
  });

  it.each([[[]], [['books']]])(
    'replaces the items of a Collection, which stays (populate: %j)',
    async (populate) => {
      const writer = await em.findOne(Writer, 1, { populate });
      const { books } = writer;
      opened().populate(writer, {
        books: [{ kind: 'comic', id: 2, title: 'Renamed' }, { title: 'New' }],
      });
      expect(writer.books).toBe(books);
      await em.flush();
      expect(await links()).toEqual([null, 1, 1]);
      expect(await database.row('book', 2)).toMatchObject({
        title: 'Renamed',
        kind: 'comic',
        panels: 4,
      });
      opened().populate(writer, { books: [] });
      await em.flush();
      expect(await links()).toEqual([null, null, null]);
    },
  );

  it("refuses to update an unloaded row as its base class, which would change the row's type", async () => {
    const writer = await em.findOne(Writer, 2);
    expectFailure(() => opened().populate(writer, { books: [2] }), 'callback_failed', '$.books');
    await em.findOne(Book, 2);
    opened().populate(writer, { books: [2] });
    await em.flush();
    expect(await database.row('book', 2)).toMatchObject({ kind: 'comic', author_id: 2 });
  });

  it('replaces and empties a many-to-many that is not loaded', async () => {
    const serializer = adapted(policy(Book, (p) => p.property('fans')));
    for (const fans of [[1, 2], [2], []]) {
      const unit = orm.em.fork();
      serializer.populate(await unit.findOne(Book, 1), { fans });
      await unit.flush();
      const rows = await database.select('select writer_id from book_fans order by 1');
      expect(rows.map((row) => row.writer_id)).toEqual(fans);
    }
  });

  it('empties a many-to-many of a related row that is not loaded', async () => {
    await database.select('insert into book_fans (book_id, writer_id) values (2, 1)');
    const serializer = opened().with({ policies: [policy(Book, (p) => p.property('fans'))] });
    serializer.populate(await em.findOne(Writer, 1), {
      books: [{ kind: 'comic', id: 2, fans: [] }],
    });
    await em.flush();
    expect(await database.select('select * from book_fans')).toEqual([]);
  });

  it('leaves entities and rows alone when a later member is bad', async () => {
    const writer = await em.findOne(Writer, 1, { populate: ['books'] });
    for (const [books, path] of [
      [[{ id: 2, title: 'Renamed' }], '$.born'],
      [[null], '$.books[0]'],
    ])
      expectFailure(() => opened().populate(writer, { books, born: 1 }), 'type_mismatch', path);
    em.getUnitOfWork().computeChangeSets();
    expect(em.getUnitOfWork().getChangeSets()).toEqual([]);
  });

  it('stores a patch to an embeddable, a bigint and a date', async () => {
    const patch =
      '{"alias":"A","address":{"city":"Lier","gateCode":"x"},"sales":9007199254740995,"born":"2000-01-01T00:00:00Z"}';
    adapted().populate(await em.findOne(Writer, 1), patch);
    await em.flush();
    expect(
      await database.select(
        'select pen_name, address_city, address_gate_code, sales::text, born from writer where id = 1',
      ),
    ).toEqual([
      {
        pen_name: 'A',
        address_city: 'Lier',
        address_gate_code: 'SECRET',
        sales: '9007199254740995',
        born: new Date('2000-01-01T00:00:00Z'),
      },
    ]);
    expectRefusal(adapted(), Comic, { panels: 'many' }, 'type_mismatch', '$.panels');
  });

  it("explains the entity's own properties", () => {
    const { properties } = adapted().explain(Writer);
    expect(properties.map(({ name }) => name).sort()).toEqual([
      'address',
      'books',
      'born',
      'id',
      'passwordHash',
      'penName',
      'sales',
      'totp',
    ]);
    expect(Object.keys(adapted().jsonSchema(Writer).properties).sort()).toEqual([
      'address',
      'alias',
      'books',
      'born',
      'id',
      'sales',
    ]);
  });
});
