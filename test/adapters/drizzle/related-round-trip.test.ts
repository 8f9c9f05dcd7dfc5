import { and, eq } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/pglite';
import { partialOf, policy } from 'json-policy';
import { drizzleTypes } from 'json-policy/drizzle';
import { afterAll, expect, it } from 'vitest';
import { onBothBackEnds } from '../../support/backends.js';
import { startPglite } from '../shared/pglite.js';
import { accounts, config, schema, seats } from './related-tables.js';

const client = await startPglite();
await client.exec(`
  create table accounts (id serial primary key, handle text, digest text, "mentorHandle" text);
  create table profiles (id serial primary key, "accountId" int, motto text);
  create table seats ("accountId" int, "clubId" int, note text);
  insert into accounts values (0, 'ada', 'SECRET', 'bo'), (1, 'bo', 'SECRET', null);
  insert into profiles values (1, 0, 'Count');
  insert into seats values (0, 0, 'a'), (1, 0, null);`);
const db = drizzle({ client, ...config });
const dump = () =>
  Promise.all(
    ['accounts', 'profiles', 'seats'].map(
      async (table) => (await client.query(`select * from ${table} order by 1`)).rows,
    ),
  );
afterAll(() => client.close());

onBothBackEnds("Drizzle's relations", ({ create }) => {
  const { types, policies } = drizzleTypes(schema);
  const opening = [
    policy(types.accounts, (p) =>
      p.properties('mentor', 'mentorHandle', 'profile', 'seats').property('secret').ignore(),
    ),
    policy(types.profiles, (p) => p.property('accountId')),
    policy(types.seats, (p) => p.properties('account', 'accountId', 'clubId')),
  ];
  const serializer = create({ sealed: true, policies: [policies, ...opening] });
  const ownChanges = (row, type) =>
    serializer.deserialize(partialOf(type), serializer.serialize(row, { type }));

  it('a row that is updated with its own output stays as it is', async () => {
    const before = await dump();
    const loaded = await db.query.accounts.findMany({
      with: { mentor: true, profile: true, seats: true },
    });
    expect(loaded.map((row) => ownChanges(row, types.accounts).mentorHandle).sort()).toEqual([
      'bo',
      null,
    ]);
    for (const row of loaded)
      await db.update(accounts).set(ownChanges(row, types.accounts)).where(eq(accounts.id, row.id));
    for (const row of await db.query.seats.findMany({ with: { account: true } })) {
      const isThisRow = and(eq(seats.accountId, row.accountId), eq(seats.clubId, row.clubId));
      await db.update(seats).set(ownChanges(row, types.seats)).where(isThisRow);
    }
    expect(await dump()).toEqual(before);
  });
});
