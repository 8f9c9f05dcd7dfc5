import * as orm from 'drizzle-orm';
import * as my from 'drizzle-orm/mysql-core';
import {
  customType,
  date,
  jsonb,
  integer,
  pgTable,
  pgView,
  serial,
  text,
  time,
  timestamp,
  uuid,
} from 'drizzle-orm/pg-core';
import * as lite from 'drizzle-orm/sqlite-core';
import { partialOf, policy } from 'json-policy';
import { drizzleTypes } from 'json-policy/drizzle';
import { expect, it } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  onBothBackEnds,
} from '../../support/backends.js';
import { accounts, clubs, schema, seats } from './related-tables.js';
import { isVersion1 } from './versions.js';

const { sql } = orm;

onBothBackEnds('drizzleTypes', ({ create }) => {
  function using(module, rules = () => [], sealed = true) {
    const { types, policies } = drizzleTypes(module);
    const approvals = Object.values(types).map((type) => policy(type, () => {}));
    return { types, api: create({ sealed, policies: [policies, ...approvals, ...rules(types)] }) };
  }
  const readable = (table) => {
    const { types, api } = using({ table });
    const { properties, required = [] } = api.jsonSchema(types.table, { direction: 'deserialize' });
    return Object.keys(properties).map((name) => (required.includes(name) ? `${name}!` : name));
  };

  it('demands a column that has no default, and reads none that is generated', () => {
    const inPostgres = pgTable('t', {
      id: uuid().primaryKey().defaultRandom(),
      name: text().notNull(),
      bio: text(),
      role: text().notNull().default('user'),
      tags: text()
        .array()
        .notNull()
        .default(sql`'{now,uuid()}'::text[]`),
      number: integer().generatedByDefaultAsIdentity(),
      createdAt: timestamp().notNull().defaultNow(),
      updatedAt: timestamp()
        .defaultNow()
        .$onUpdate(() => new Date()),
      links: jsonb().$defaultFn(() => []),
      slug: text().$defaultFn(() => 'x'),
      upper: text().generatedAlwaysAs(sql`upper(name)`),
    });
    expect(readable(inPostgres)).toEqual(['name!', 'bio', 'role', 'tags', 'links']);
    const inMySql = my.mysqlTable('t', {
      id: my.int().autoincrement().primaryKey(),
      at: my.timestamp().onUpdateNow(),
      made: my.timestamp().defaultNow(),
      day: my.date().default(sql`(curdate())`),
      utc: my.date().default(sql`(UTC_DATE)`),
      n: my.int().notNull(),
    });
    expect(readable(inMySql)).toEqual(['n!']);
    const inSqlite = lite.sqliteTable('t', {
      id: lite.integer().primaryKey(),
      at: lite.text().default(sql`(CURRENT_TIMESTAMP)`),
      s: lite.integer().default(sql`(strftime('%s', 'now'))`),
      list: lite.text().default(sql`(json_array())`),
    });
    expect(readable(inSqlite)).toEqual(['list']);
  });

  it.each([
    [date({ mode: 'date' }), '2024-01-02', '2024-01-02T00:00:00+02:00'],
    [timestamp({ mode: 'string' }), '2024-01-02T10:00:00Z', '2024-01-02T10:00:00+02:00'],
    [timestamp({ mode: 'string', withTimezone: true }), '2024-01-02 10:00:00+02', 'yesterday'],
    [time(), '10:00', '10:00+02'],
    [time({ withTimezone: true }), '10:00:00+02', 'now'],
    [text().array(), ['a'], ['a', null]],
  ])('refuses what the database would store as another value (%#)', (column, good, bad) => {
    const { types, api } = using({ table: pgTable('t', { column }) });
    expect(api.fromPlain(types.table, { column: good }).column).toBeTruthy();
    expectRead(api, types.table, { column: null }, { column: null });
    expectRefusal(api, partialOf(types.table), { column: bad }, 'validation_failed', '$.column');
  });

  it.each([
    [my.datetime({ mode: 'string' }), '2024-01-02 10:00:00', '2024-01-02T10:00:00Z'],
    [my.time(), '-100:00:00', '12'],
  ])('refuses what MySQL would fail on or misread (%#)', (column, good, bad) => {
    const { types, api } = using({ table: my.mysqlTable('t', { column }) });
    expectRead(api, types.table, { column: good }, { column: good });
    expectRefusal(api, types.table, { column: bad }, 'validation_failed', '$.column');
  });

  it('closes each foreign key, whichever end declares its relation, and no column that one refers to', () => {
    const { types, api } = using(schema);
    expectRead(
      api,
      types.accounts,
      { handle: 'a', mentorHandle: 'b', seats: [], profile: {} },
      { handle: 'a' },
    );
    expectRead(api, types.profiles, { accountId: 1, motto: 'm' }, { motto: 'm' });
    expectRead(api, types.seats, { accountId: 1, clubId: 1, note: 'n' }, { note: 'n' });
  });

  it('links by the column that a relation refers to', () => {
    const { types, api } = using(schema, (types) => [
      policy(types.accounts, (p) => p.properties('mentor', 'profile')),
    ]);
    const Changes = partialOf(types.accounts);
    expectRead(
      api,
      Changes,
      { mentor: { handle: 'b' } },
      { mentorHandle: 'b', mentor: { handle: 'b' } },
    );
    expectRead(api, Changes, { mentor: null }, { mentorHandle: null, mentor: null });
    expectRead(api, Changes, { profile: { id: 5 } }, { profile: { id: 5 } });
    expectRefusal(api, Changes, { mentor: { id: 2 } }, 'missing_member', '$.mentor.handle');
    expectRefusal(api, types.accounts, { handle: 'a', mentor: { id: 2 } }, 'missing_member');
  });

  it('lets no patch change a key: one of 0, one that was not selected, or one that is a relation', () => {
    const { types, api } = using(schema, (types) => [
      policy(types.seats, (p) => p.properties('account', 'accountId', 'clubId')),
    ]);
    for (const row of [{ id: 0, name: 'a' }, { name: 'a' }])
      expect(api.populate({ ...row }, { id: 1, name: 'b' }, { type: types.clubs })).toEqual({
        ...row,
        name: 'b',
      });
    const body = { accountId: 2, clubId: 2, account: { id: 2 } };
    expect(api.populate({ accountId: 0, clubId: 0 }, body, { type: types.seats })).toEqual({
      accountId: 0,
      clubId: 0,
    });
    expectRead(api, partialOf(types.seats), body, {});
    expectRead(api, types.seats, body, body);
  });

  it.each([true, false])("writes and reads no key but a table's own (sealed: %s)", (sealed) => {
    const { types, api } = using(
      schema,
      (types) => [policy(types.accounts, (p) => p.property('secret').ignore())],
      sealed,
    );
    const raw = { id: 1, digest: 'SECRET', secret: 'SECRET' };
    expectJson(
      api,
      { ...raw, mentor: raw },
      { id: 1, mentor: { id: 1 } },
      { type: types.accounts },
    );
    expectRead(api, types.accounts, { ...raw, handle: 'a' }, { handle: 'a' });
  });

  it('closes a custom type and the expressions of a view', () => {
    const places = pgTable('places', {
      id: serial(),
      area: customType({ dataType: () => 'circle' })().array(),
    });
    const totals = pgView('totals').as((query) =>
      query.select({ id: places.id, total: sql`count(*)`.as('total') }).from(places),
    );
    const { types, api } = using({ places, totals });
    expectRefusal(api, types.places, { area: [] }, 'missing_policy', '$.area');
    expectPolicyError(() => api.validate(), /places.area is of a type.*totals.total is of a type/s);
    const unsealed = using({ places }, undefined, false);
    expectRead(unsealed.api, unsealed.types.places, { area: [] }, {});
  });

  it.skipIf(isVersion1)('closes a relation to a table that it was not given', () => {
    const { profiles: _left, ...rest } = schema;
    const { types, api } = using(rest);
    const { message } = expectFailure(
      () => api.serialize({ id: 1 }, { type: types.accounts }),
      'missing_policy',
    );
    expect(message).toMatch(/^accounts.profile is of a type/);
  });

  it.runIf(isVersion1)('follows a relation through a junction table', () => {
    const relations = orm.defineRelations({ accounts, clubs, seats }, (r) => ({
      clubs: {
        members: r.many.accounts({
          from: r.clubs.id.through(r.seats.clubId),
          to: r.accounts.id.through(r.seats.accountId),
        }),
      },
    }));
    const { types, api } = using({ accounts, clubs, seats, relations }, (types) => [
      policy(types.accounts, (p) => p.property('secret').ignore()),
    ]);
    expectJson(
      api,
      { id: 1, members: [{ id: 2, secret: 'SECRET' }] },
      { id: 1, members: [{ id: 2 }] },
      { type: types.clubs },
    );
    expectRead(api, types.seats, { accountId: 1 }, {});
  });
});

it('gives a table that is exported twice one token', () => {
  const { types } = drizzleTypes({ accounts, users: accounts, other: 1, nothing: null });
  expect(types).toEqual({ accounts: types.users, users: types.accounts });
  expect(types.accounts).toBe(types.users);
});

it.each([undefined, {}, accounts, Promise.resolve(schema)])(
  'refuses what is no schema (%#)',
  (given) => {
    expectPolicyError(() => drizzleTypes(given), /found no table/);
  },
);
