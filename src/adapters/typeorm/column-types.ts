import type { DataSource } from 'typeorm';
import { arrayOf, jsonValue, unionOf } from '../../index.js';
import { oneOf } from '../shared/columns.js';
import {
  arrayColumnOf,
  columnTypeOf,
  dialectNamed,
  hstoreEntries,
  plainColumnOf,
  postgresArrayOf,
  type ColumnType,
  type Dialect,
} from '../shared/dialects.js';
import type { Column } from './metadata.js';

const spatial = /^(geometry|(multi)?(point|linestring|polygon)|geometrycollection)$/;

/** The types whose values TypeORM converts itself. */
function convertedTypeOf(column: Column, sql: string, dialect: Dialect): ColumnType | undefined {
  if (column.type === Boolean) return { type: Boolean };
  if (sql === 'simple-json') return { type: jsonValue };
  if (sql === 'simple-array') return { type: arrayOf(String) };
  if (dialect === 'mysql' && spatial.test(sql)) return { type: String };
  if (dialect === 'postgres' && sql === 'cube') return { type: arrayOf(Number) };
  if (dialect === 'postgres' && !column.isArray) {
    if (sql === 'vector' || sql === 'halfvec') return { type: unionOf(arrayOf(Number), String) };
    if (sql === 'hstore') return { type: unionOf(String, hstoreEntries) };
  }
  // A column with `enumName` alone does not list its values.
  const isEnum = sql === 'enum' || sql === 'simple-enum' || sql === 'set';
  return plainColumnOf(oneOf(column.enum) ?? (isEnum ? String : undefined));
}

/** Nothing for a type that is not known here. */
export function typeOf(column: Column, { driver, options }: DataSource): ColumnType | undefined {
  const dialect = dialectNamed(options.type);
  const sql = typeof column.type === 'string' ? column.type : driver.normalizeType(column);
  const converted = convertedTypeOf(column, sql, dialect);
  if (converted) return column.isArray || sql === 'set' ? arrayColumnOf(converted) : converted;
  return column.isArray ? postgresArrayOf(sql) : columnTypeOf(sql, dialect);
}
