// Values for the SQL types that only some ORMs offer, and PostgreSQL with the extensions that have them.
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { citext } from '@electric-sql/pglite/contrib/citext';
import { cube } from '@electric-sql/pglite/contrib/cube';
import { hstore } from '@electric-sql/pglite/contrib/hstore';
import { ltree } from '@electric-sql/pglite/contrib/ltree';
import fc from 'fast-check';
import { engines } from './engines.js';
import { startPglite } from './pglite.js';
import { arrayOfSql, quoted, sqlValues } from './sql-values.js';

async function postgres() {
  const extensions = { citext, cube, hstore, ltree };
  const pglite = await startPglite({ extensions });
  for (const name of Object.keys(extensions)) await pglite.exec(`create extension ${name}`);
  await pglite.exec(`create type mood as enum ('a', 'b')`);
  const server = new PGLiteSocketServer({
    db: pglite,
    host: '127.0.0.1',
    port: 0,
    maxConnections: 4,
  });
  await server.start();
  const port = Number(server.getServerConn().split(':').at(-1));
  return {
    connection: { host: '127.0.0.1', port, user: 'postgres', password: 'x', database: 'postgres' },
    query: async (sql) => (await pglite.exec(sql)).at(-1).rows,
    asText: (column) => `${column}::text`,
    stop: async () => (await server.stop(), pglite.close()),
  };
}

export const extendedEngines = { ...engines, postgres };

export const among = (...texts) => fc.constantFrom(...texts).map(quoted);
const shapes = (...texts) => among(...texts).map((text) => `ST_GeomFromText(${text})`);
const instants = '["2020-01-02 03:04:05.678+00","2021-01-01 00:00:00+00")';

const scalars = {
  ...Object.fromEntries(Object.entries(sqlValues.postgres).filter(([sql]) => !sql.endsWith(']'))),
  mood: among('a', 'b'),
  money: among('12.50', '-1234.05'),
  citext: among('Ab', ''),
  hstore: among('', 'a=>1', 'bC=>"x y", d_e=>""'),
  ltree: among('a.b', 'Top'),
  cube: among('(1,2)', '(3.5,0,4)'),
  lseg: among('[(1,2),(3,4)]'),
  box: among('(3,4),(1,2)'),
  path: among('[(1,2),(3,4)]'),
  polygon: among('((0,0),(1,1),(2,0))'),
  circle: among('<(1,2),3>', '<(0,-0.5),1.5>'),
  tsvector: among('a:1 b:2'),
  tsquery: among('a & b'),
  jsonpath: among('$.a'),
  int4range: among('[1,5)', '(,3)', 'empty'),
  int8range: among('[1,9007199254740993)', '[2,)'),
  numrange: among('(1.50,2.25]'),
  tsrange: among(instants),
  tstzrange: among(instants),
  daterange: among('[2020-01-02,2020-02-29)'),
  int4multirange: among('{[1,3),[5,7)}'),
  int8multirange: among('{[1,3)}'),
  nummultirange: among('{[1.5,3)}'),
  tsmultirange: among(`{${instants}}`),
  tstzmultirange: among(`{${instants}}`),
  datemultirange: among('{[2020-01-02,2020-02-29)}'),
};

const mysql = {
  ...sqlValues.mysql,
  // mysql2 may miss the last digit of a long double.
  'double precision': sqlValues.mysql.real,
  'bit(4)': fc.constantFrom("b'0101'", "b'0'"),
  'binary(2)': fc.constantFrom("x'00ff'"),
  'varchar(20) binary': sqlValues.mysql.text,
  mediumtext: sqlValues.mysql.text,
  tinyblob: sqlValues.mysql.blob,
  mediumblob: sqlValues.mysql.blob,
  longblob: sqlValues.mysql.blob,
  geometry: shapes('POINT(1 2)', 'LINESTRING(0 0,1 1)'),
  point: shapes('POINT(1 2)'),
  linestring: shapes('LINESTRING(0 0,1 1)'),
  polygon: shapes('POLYGON((0 0,1 1,2 0,0 0))'),
  multipoint: shapes('MULTIPOINT(0 0,1 1)'),
  multilinestring: shapes('MULTILINESTRING((0 0,1 1))'),
  multipolygon: shapes('MULTIPOLYGON(((0 0,1 1,2 0,0 0)))'),
  geometrycollection: shapes('GEOMETRYCOLLECTION(POINT(1 2))'),
};

export const valuesByEngine = {
  postgres: {
    ...scalars,
    ...Object.fromEntries(
      Object.entries(scalars).map(([sql, values]) => [`${sql}[]`, arrayOfSql(sql, values)]),
    ),
    // `json` keeps its spelling, so the members stand as JSON.stringify puts them.
    'json[]': arrayOfSql('json', among('{"a":[1,null]}', '{}')),
    // node-postgres rounds the items to doubles.
    'numeric(30,4)[]': arrayOfSql('numeric', among('1.5', '-20.0625')),
  },
  mysql,
  mariadb: {
    ...mysql,
    uuid: among('09190f70-3d30-11e5-8814-0f4df9a59c41'),
    inet4: among('192.0.2.1'),
    inet6: among('2001:db8::1'),
  },
};

/** Every row of the tables, in a fixed order. */
export async function dump(database, tables) {
  const rows = [];
  for (const table of tables)
    for (const row of await database.query(`select * from ${table}`))
      rows.push(
        `${table} ${JSON.stringify(row, (_key, one) => (typeof one === 'bigint' ? String(one) : one))}`,
      );
  return rows.sort();
}
