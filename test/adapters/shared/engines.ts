// The databases on which the column tests run. MariaDB is among them where MARIADB_PORT names a server on loopback.
import { randomBytes } from 'node:crypto';
import { startDatabase } from './database.js';

async function postgres() {
  const { pglite, connection, stop } = await startDatabase();
  return {
    connection,
    stop,
    query: async (sql) => (await pglite.exec(sql)).at(-1).rows,
    asText: (column) => `${column}::text`,
  };
}

async function mariadb() {
  const driver = 'mysql2/promise';
  const { createConnection } = await import(/* @vite-ignore */ driver);
  const server = {
    host: '127.0.0.1',
    port: Number(process.env.MARIADB_PORT),
    user: 'root',
    password: '',
  };
  const database = `test_${randomBytes(6).toString('hex')}`;
  const client = await createConnection({ ...server, multipleStatements: true });
  await client.query(`create database ${database} character set utf8mb4; use ${database}`);
  return {
    connection: { ...server, database },
    query: async (sql) => (await client.query(sql))[0],
    asText: (column) => `hex(cast(${column} as binary))`,
    async stop() {
      await client.query(`drop database ${database}`);
      await client.end();
    },
  };
}

/** Each starts an empty database, and gives its `connection`, `query`, `asText` and `stop`. */
export const engines = { postgres, ...(process.env.MARIADB_PORT && { mariadb }) };
