// What the drivers give for the SQL types that differ between databases.
import {
  arrayOf,
  integer,
  jsonValue,
  nullable,
  recordOf,
  unionOf,
  type JsonType,
} from '../../index.js';
import { bigIntsAsText, typeOfSql } from './columns.js';
import { Circle, Interval, Point } from './driver-values.js';

export type Dialect = 'postgres' | 'mysql' | 'sqlite' | 'other';

/** How a model holds the values of one column. */
export interface ColumnType {
  readonly type: JsonType;
  /** Makes what the ORM stores of a value that was read or patched. */
  readonly toStored?: ((value: unknown) => unknown) | undefined;
}

export function dialectNamed(driver: string): Dialect {
  if (/postgres|cockroach/.test(driver)) return 'postgres';
  if (/mysql|mariadb/.test(driver)) return 'mysql';
  return /sqlite|sqljs|capacitor|cordova|expo|native/.test(driver) ? 'sqlite' : 'other';
}

/** The database's own text is taken too. A patch edits the driver's plain object, which then needs the class. */
function textOr(Class: new () => object): ColumnType {
  const isPlain = (value: unknown): boolean =>
    typeof value === 'object' && value !== null && !('toPostgres' in value);
  return {
    type: unionOf(String, Class),
    toStored: (value) => (isPlain(value) ? Object.assign(new Class(), value) : value),
  };
}

/** The drivers store each value as text. */
export const hstoreEntries: JsonType = recordOf(nullable(unionOf(String, Number, Boolean)));

const text: ColumnType = { type: String };
const digitsOrNumber: ColumnType = { type: unionOf(BigInt, integer), toStored: bigIntsAsText };
const bigInteger = /^(bigint|int8|bigserial|unsigned big int)$/;

const typesByDialect: Record<Dialect, readonly (readonly [RegExp, ColumnType])[]> = {
  postgres: [
    [bigInteger, { type: BigInt, toStored: bigIntsAsText }],
    [/^interval\b/, textOr(Interval)],
    [/^point$/, textOr(Point)],
    [/^circle$/, textOr(Circle)],
    [/^(geometry|geography)$/, { type: jsonValue }],
    [/^(money|bit|varbit|bit varying|macaddr8|xml|jsonpath|tsvector|tsquery|ltree)$/, text],
    [/^(line|lseg|box|path|polygon|hstore|cube|vector|halfvec)$/, text],
    [/^(int[48]|num|ts|tstz|date)(multi)?range$/, text],
  ],
  mysql: [
    [bigInteger, digitsOrNumber],
    [/^bit$/, { type: Buffer }],
    [/^year$/, { type: integer }],
    [/^fixed$/, { type: typeOfSql('decimal')! }],
    [/^(inet[46]|enum|set)$/, text],
    // MySQL's are given as numbers, and MariaDB's as bytes.
    [/^vector$/, { type: unionOf(arrayOf(Number), Buffer) }],
  ],
  sqlite: [
    [bigInteger, digitsOrNumber],
    [/^clob$/, text],
  ],
  // SQL Server and Oracle.
  other: [
    [bigInteger, digitsOrNumber],
    [/^bit$/, { type: Boolean }],
    [/^(small)?money$/, { type: Number }],
    [/^(image|rowversion|(long )?raw)$/, { type: Buffer }],
    [/^(n?clob|long|xml)$/, text],
  ],
};

/** The name of a type such as `VARCHAR(20)`, in lower case and without its options. */
export function bareNameOf(sql: string): string {
  return sql.toLowerCase().replace(/\(.*\)| unsigned| zerofill/g, '');
}

/** Nothing for a type that is not known here. */
export function columnTypeOf(sql: string, dialect: Dialect): ColumnType | undefined {
  if (sql.endsWith('[]')) return postgresArrayOf(sql.slice(0, -2));
  const name = bareNameOf(sql);
  const own = typesByDialect[dialect].find(([pattern]) => pattern.test(name));
  return own ? own[1] : plainColumnOf(typeOfSql(name));
}

/** For values that are stored as they are read. */
export function plainColumnOf(type: JsonType | undefined): ColumnType | undefined {
  return type && { type };
}

export function arrayColumnOf(item: ColumnType | undefined): ColumnType | undefined {
  if (!item) return undefined;
  const { type, toStored } = item;
  return {
    type: arrayOf(type),
    toStored: toStored && ((items) => (Array.isArray(items) ? items.map(toStored) : items)),
  };
}

// node-postgres parses fewer types within an array than outside of one.
const unparsedItems =
  /^(bit|varbit|bit varying|macaddr8|xml|jsonpath|tsvector|tsquery|ltree|citext|line|lseg|box|path|polygon|circle|hstore|vector|halfvec|(int[48]|ts|tstz|date)range|\w+multirange)$/;

/** A PostgreSQL array, as node-postgres gives it where the ORM adds no parser. */
export function postgresArrayOf(sql: string): ColumnType | undefined {
  const name = bareNameOf(sql);
  // The days come as Dates, at local midnight.
  if (name === 'date') return { type: arrayOf(unionOf(typeOfSql(name)!, Date)) };
  const array = arrayColumnOf(columnTypeOf(name, 'postgres'));
  return array && unparsedItems.test(name)
    ? { ...array, type: unionOf(array.type, String) }
    : array;
}
