import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { startPglite } from './pglite.js';

const tables = `
  create table teams (id serial primary key, name text not null, plan text not null default 'free');
  create table users (
    id serial primary key, first_name text not null, email text not null,
    password_hash text not null default '', bio text, settings jsonb, avatar bytea,
    balance numeric not null default 0, team_id int references teams
  );
  create table posts (
    id serial primary key, title text not null, draft text not null default '', author_id int references users
  );`;

const rows = `
  truncate teams, users, posts restart identity cascade;
  insert into teams (name, plan) values ('Red', 'gold'), ('Blue', 'silver');
  insert into users (first_name, email, password_hash, bio, settings, avatar, balance, team_id) values
    ('Ada', 'ada@example.com', 'SECRET-1', 'Hello', '{"fontSize":12,"dark_mode":true}', 'yo', 87.5, 1),
    ('Bo', 'bo@example.com', 'SECRET-2', null, null, null, 0, 1);
  insert into posts (title, draft, author_id) values ('One', 'SECRET-3', 1), ('Two', 'SECRET-4', 1), ('Three', 'SECRET-5', 2);`;

/** An embedded PostgreSQL, which drivers reach on loopback. */
export async function startDatabase() {
  const pglite = await startPglite();
  await pglite.exec(tables);
  const server = new PGLiteSocketServer({ db: pglite, host: '127.0.0.1', port: 0 });
  await server.start();
  const port = Number(server.getServerConn().split(':').at(-1));
  const select = async (sql) => (await pglite.query(sql)).rows;
  return {
    pglite,
    connection: {
      host: '127.0.0.1',
      port,
      user: 'postgres',
      password: 'postgres',
      database: 'postgres',
    },
    select,
    reset: () => pglite.exec(rows),
    row: async (table, id) => (await select(`select * from ${table} where id = ${id}`))[0],
    dump: () =>
      Promise.all(
        ['teams', 'users', 'posts'].map((table) => select(`select * from ${table} order by id`)),
      ),
    stop: async () => (await server.stop(), pglite.close()),
  };
}
