// Tables with each kind of relation: to itself by a unique column, one to one, one to many, and within a key.
import { foreignKey, integer, pgTable, primaryKey, serial, text } from 'drizzle-orm/pg-core';
import { withRelations } from './versions.js';

export const accounts = pgTable('accounts', {
  id: serial().primaryKey(),
  handle: text().notNull().unique(),
  secret: text('digest'),
  mentorHandle: text(),
});
const profiles = pgTable('profiles', {
  id: serial().primaryKey(),
  accountId: integer().unique(),
  motto: text(),
});
export const clubs = pgTable('clubs', { id: integer().primaryKey(), name: text() });
export const seats = pgTable(
  'seats',
  { accountId: integer().notNull(), clubId: integer().notNull(), note: text() },
  (t) => [
    primaryKey({ columns: [t.accountId, t.clubId] }),
    foreignKey({ columns: [t.clubId], foreignColumns: [clubs.id] }),
  ],
);
export const { schema, config } = withRelations(
  { accounts, profiles, clubs, seats },
  {
    accounts: {
      mentor: ['one', 'accounts', ['mentorHandle'], ['handle']],
      profile: ['one', 'profiles', ['id'], ['accountId']],
      seats: ['many', 'seats', ['id'], ['accountId']],
    },
    seats: { account: ['one', 'accounts', ['accountId'], ['id']] },
  },
);
