import { CamelCasePlugin, Kysely, sql as kyselySql, PostgresDialect } from 'kysely';
import { jsonArrayFrom, jsonObjectFrom } from 'kysely/helpers/postgres';
import pg from 'pg';
import { withRows } from './rows.js';

export async function start({ connection }) {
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
