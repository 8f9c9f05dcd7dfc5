import { eq, sql } from 'drizzle-orm';
import { customType, integer, jsonb, numeric, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { nullable, policy } from 'json-policy';
import { drizzleTypes } from 'json-policy/drizzle';
import { byId, whereId, withRelations } from '../../drizzle/versions.js';
import { withTokens } from './plain.js';

// A nested row comes as JSON, in which bytes are hexadecimal text.
const bytea = customType({
  dataType: () => 'bytea',
  fromDriver: (value) => (typeof value === 'string' ? Buffer.from(value.slice(2), 'hex') : value),
});

const teams = pgTable('teams', {
  id: serial().primaryKey(),
  name: text().notNull(),
  plan: text().notNull().default('free'),
});
const posts = pgTable('posts', {
  id: serial().primaryKey(),
  title: text().notNull(),
  draft: text().notNull().default(''),
  authorId: integer('author_id'),
});
const users = pgTable('users', {
  id: serial().primaryKey(),
  firstName: text('first_name').notNull(),
  email: text().notNull(),
  passwordHash: text('password_hash').notNull().default(''),
  bio: text(),
  settings: jsonb(),
  avatar: bytea(),
  balance: numeric().notNull().default('0'),
  teamId: integer('team_id').references(() => teams.id),
});

export async function start({ pglite }) {
  const { schema, config } = withRelations(
    { teams, posts, users },
    {
      users: {
        team: ['one', 'teams', ['teamId'], ['id']],
        posts: ['many', 'posts', ['id'], ['authorId']],
      },
      posts: { author: ['one', 'users', ['authorId'], ['id']] },
    },
  );
  const db = drizzle({ client: pglite, ...config });
  const { types, policies } = drizzleTypes(schema);
  return withTokens(
    policies,
    { User: types.users, Team: types.teams, Post: types.posts },
    {
      rules: [policy(types.users, (p) => p.property('avatar').as(nullable(Buffer)))],
      list: () => db.select().from(users).orderBy(users.id),
      user: (id) => db.query.users.findFirst({ where: whereId(users, id) }),
      nested: (id) =>
        db.query.users.findFirst({
          where: whereId(users, id),
          with: { team: true, posts: { with: { author: true }, orderBy: byId(posts) } },
        }),
      partial: () => db.select({ id: users.id, email: users.email }).from(users).orderBy(users.id),
      raw: async () => (await db.execute(sql`select * from users order by id`)).rows,
      insert: (row) => db.insert(users).values(row),
      update: (id, changes) => db.update(users).set(changes).where(eq(users.id, id)),
      stop() {},
    },
  );
}
