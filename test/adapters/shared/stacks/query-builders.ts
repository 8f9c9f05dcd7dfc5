import { PrismaPg } from '@prisma/adapter-pg';
import { eq, relations, sql } from 'drizzle-orm';
import { customType, integer, jsonb, numeric, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { drizzle as connect } from 'drizzle-orm/pglite';
import { converter, numberText } from 'json-policy';
import { CamelCasePlugin, Kysely, sql as kyselySql, PostgresDialect } from 'kysely';
import { jsonArrayFrom, jsonObjectFrom } from 'kysely/helpers/postgres';
import pg from 'pg';
import { Prisma, PrismaClient } from '../generated/client.js';
import { withRows } from './rows.js';

export async function prisma({ connection }) {
  const client = new PrismaClient({ adapter: new PrismaPg({ ...connection, max: 1 }) });
  const orderBy = { id: 'asc' };
  const decimals = converter(Prisma.Decimal, {
    via: numberText,
    serialize: (amount) => amount.toFixed(),
    deserialize: (digits) => new Prisma.Decimal(digits),
  });
  const stack = {
    list: () => client.user.findMany({ orderBy }),
    user: (id) => client.user.findUnique({ where: { id } }),
    nested: (id) =>
      client.user.findUnique({
        where: { id },
        include: { team: true, posts: { include: { author: true }, orderBy } },
      }),
    partial: () => client.user.findMany({ select: { id: true, email: true }, orderBy }),
    raw: () => client.$queryRaw`select * from users order by id`,
    save: (data) => client.user.create({ data }),
    update: (id, data) => client.user.update({ where: { id }, data }),
    stop: () => client.$disconnect(),
  };
  return withRows(stack, Prisma.Decimal, [decimals]);
}

export async function drizzle({ pglite }) {
  const teams = pgTable('teams', { id: serial().primaryKey(), name: text(), plan: text() });
  const posts = pgTable('posts', {
    id: serial().primaryKey(),
    title: text(),
    draft: text(),
    authorId: integer(),
  });
  const users = pgTable('users', {
    id: serial().primaryKey(),
    firstName: text(),
    email: text(),
    passwordHash: text(),
    bio: text(),
    settings: jsonb(),
    avatar: customType({ dataType: () => 'bytea' })(),
    balance: numeric(),
    teamId: integer(),
  });
  const ofUsers = relations(users, ({ one, many }) => ({
    team: one(teams, { fields: [users.teamId], references: [teams.id] }),
    posts: many(posts),
  }));
  const ofPosts = relations(posts, ({ one }) => ({
    author: one(users, { fields: [posts.authorId], references: [users.id] }),
  }));
  const db = connect({
    client: pglite,
    casing: 'snake_case',
    schema: { teams, posts, users, ofUsers, ofPosts },
  });
  return withRows({
    list: () => db.select().from(users).orderBy(users.id),
    user: (id) => db.query.users.findFirst({ where: eq(users.id, id) }),
    nested: (id) =>
      db.query.users.findFirst({
        where: eq(users.id, id),
        with: { team: true, posts: { with: { author: true }, orderBy: posts.id } },
      }),
    partial: () => db.select({ id: users.id, email: users.email }).from(users).orderBy(users.id),
    raw: async () => (await db.execute(sql`select * from users order by id`)).rows,
    save: (row) => db.insert(users).values(row),
    update: (id, row) => db.update(users).set(row).where(eq(users.id, id)),
    stop() {},
  });
}

export async function kysely({ connection }) {
  const dialect = new PostgresDialect({ pool: new pg.Pool({ ...connection, max: 1 }) });
  const verbatim = new Kysely({ dialect });
  const db = verbatim.withPlugin(new CamelCasePlugin({ maintainNestedObjectKeys: true }));
  const users = db.selectFrom('users').orderBy('id');
  const author = (eb) =>
    jsonObjectFrom(
      eb.selectFrom('users as author').selectAll().whereRef('author.id', '=', 'posts.authorId'),
    ).as('author');
  return withRows({
    list: () => users.selectAll().execute(),
    user: (id) => users.selectAll().where('id', '=', id).executeTakeFirst(),
    nested: (id) =>
      users
        .selectAll()
        .select((eb) => [
          jsonObjectFrom(
            eb.selectFrom('teams').selectAll().whereRef('teams.id', '=', 'users.teamId'),
          ).as('team'),
          jsonArrayFrom(
            eb
              .selectFrom('posts')
              .selectAll()
              .select(author)
              .whereRef('posts.authorId', '=', 'users.id')
              .orderBy('posts.id'),
          ).as('posts'),
        ])
        .where('id', '=', id)
        .executeTakeFirst(),
    partial: () => users.select(['id', 'email']).execute(),
    raw: async () => (await kyselySql`select * from users order by id`.execute(verbatim)).rows,
    save: (row) => db.insertInto('users').values(row).execute(),
    update: (id, row) => db.updateTable('users').set(row).where('id', '=', id).execute(),
    stop: () => verbatim.destroy(),
  });
}
