import { arrayOf, integer, jsonValue, objectOf, tupleOf, type JsonType } from '../../index.js';
import { bigIntsAsText, oneOf, typeOfSql } from '../shared/columns.js';
import type { Model } from '../shared/declare.js';
import { isGeneratingSql, type Column } from '../shared/tables.js';
import {
  noNullItems,
  timestampText,
  timeText,
  wholeDay,
  type ValueCheck,
  type Zone,
} from '../shared/value-checks.js';
import { sqlTextOf, type DrizzleColumn } from './insides.js';

/** The geometric types, which a `dataType` does not tell from JSON or from an array. */
const typesByClass: readonly (readonly [RegExp, JsonType])[] = [
  [/(PointTuple|Geometry)$/, tupleOf(Number, Number)],
  [/(PointObject|GeometryObject)$/, objectOf({ x: Number, y: Number })],
  [/Line$/, tupleOf(Number, Number, Number)],
  [/LineABC$/, objectOf({ a: Number, b: Number, c: Number })],
  [/(?<!Binary|Sparse)Vector$/, arrayOf(Number)],
];

const isBigIntText = ({ dataType }: DrizzleColumn): boolean => /^string u?int64$/.test(dataType);

function elementTypeOf(column: DrizzleColumn): JsonType | undefined {
  const special =
    oneOf(column.enumValues) ?? typesByClass.find(([name]) => name.test(column.columnType))?.[1];
  if (special) return special;
  // Drizzle 1.0 says `object date` where 0.45 says `date`, and `number int32` for `number`.
  const [held] = column.dataType.replace(/^object /, '').split(' ');
  const sql = column.getSQLType().replace(/(\[\d*\])+$/, '');
  switch (held) {
    case 'string':
      return (/^(numeric|decimal|uuid|date$)/.test(sql) && typeOfSql(sql)) || String;
    case 'number':
      return /int|serial|year/.test(sql) ? integer : Number;
    case 'bigint':
      return BigInt;
    case 'boolean':
      return Boolean;
    case 'date':
      return Date;
    case 'buffer':
      return typeOfSql('blob');
    case 'json':
      return jsonValue;
    default:
      return undefined;
  }
}

/** `type` within as many arrays as the column has. */
function inArrays({ columnType, dimensions = 0 }: DrizzleColumn, type: JsonType): JsonType {
  const depth = columnType.endsWith('Vector') ? 0 : dimensions;
  let result = type;
  for (let level = 0; level < depth; level++) result = arrayOf(result);
  return result;
}

function typeOf(column: DrizzleColumn): JsonType | undefined {
  const element = column.baseColumn ? typeOf(column.baseColumn) : elementTypeOf(column);
  if (!element) return undefined;
  return column.baseColumn ? arrayOf(element) : inArrays(column, element);
}

function checksOf(column: DrizzleColumn): ValueCheck[] {
  const sql = column.getSQLType();
  const checks: ValueCheck[] = [];
  if (/^date\b/.test(sql)) checks.push(wholeDay);
  if (/^(timestamp|datetime)/.test(sql)) checks.push(timestampText(zoneOf(column)));
  if (/^time\b/.test(sql)) checks.push(timeText(zoneOf(column)));
  if (isList(column) && !sql.startsWith('json')) checks.push(noNullItems);
  return checks;
}

const isMySql = ({ columnType }: DrizzleColumn): boolean => /^(MySql|SingleStore)/.test(columnType);

function zoneOf(column: DrizzleColumn): Zone {
  if (/with time zone|tz|offset/.test(column.getSQLType())) return 'any';
  return isMySql(column) ? 'none' : 'utc';
}

/**
 * Drizzle gives a day of MySQL's as midnight in UTC, and its driver stores a Date's local day unless
 * it is set to UTC. The later of the two midnights lies within the day in both zones.
 */
function withinBothDays(day: unknown): unknown {
  if (!(day instanceof Date)) return day;
  const local = new Date(day);
  local.setFullYear(day.getUTCFullYear(), day.getUTCMonth(), day.getUTCDate());
  local.setHours(0, 0, 0, 0);
  return local > day ? local : day;
}

/** The rules that a column needs beside its type. */
function refinementOf(column: DrizzleColumn, name: string): Column['refine'] {
  if (isBigIntText(column)) {
    const via = inArrays(column, BigInt);
    return (property) => void property.convertUsing({ via, deserialize: bigIntsAsText });
  }
  if (!isMySql(column) || !column.columnType.endsWith('Date')) return undefined;
  const set = (row: Model, day: unknown): void => void (row[name] = withinBothDays(day));
  return (property) => void property.accessUsing({ set, setInUpdate: set });
}

const isList = ({ baseColumn, dimensions }: DrizzleColumn): boolean =>
  Boolean(baseColumn ?? dimensions);

function isGenerated(column: DrizzleColumn, isKey: boolean): boolean {
  if (column.generated ?? column.onUpdateFn ?? column.hasOnUpdateNow) return true;
  // For JSON and lists, a `$defaultFn` is the way to give each row an empty one of its own.
  if (column.default === undefined && (isList(column) || column.dataType.endsWith('json')))
    return false;
  // A serial, an identity and a `$defaultFn` have a default without a value.
  if (column.default === undefined) return column.hasDefault;
  const sql = sqlTextOf(column.default);
  return sql !== undefined && (isKey || isGeneratingSql(sql));
}

/** All that a column's own declaration says. */
export function describeColumn(
  column: DrizzleColumn,
  name: string,
  isKey: boolean,
): Omit<Column, 'name' | 'isForeignKey'> {
  return {
    type: typeOf(column),
    isNullable: !column.notNull && !isKey,
    hasDefault: column.hasDefault,
    isGenerated: isGenerated(column, isKey),
    checks: checksOf(column),
    refine: refinementOf(column, name),
  };
}
