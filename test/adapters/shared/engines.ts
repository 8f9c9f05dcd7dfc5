// The databases on which the column tests run. MariaDB and MySQL are among them where MARIADB_PORT and MYSQL_PORT name servers on loopback.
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

async function mysqlAt(port) {
  const driver = 'mysql2/promise';
  const { createConnection } = await import(/* @vite-ignore */ driver);
  const server = {
    host: '127.0.0.1',
    port: Number(port),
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

const { MARIADB_PORT, MYSQL_PORT } = process.env;

/** Each starts an empty database, and gives its `connection`, `query`, `asText` and `stop`. */
export const engines = {
  postgres,
  ...(MARIADB_PORT && { mariadb: () => mysqlAt(MARIADB_PORT) }),
  ...(MYSQL_PORT && { mysql: () => mysqlAt(MYSQL_PORT) }),
};
