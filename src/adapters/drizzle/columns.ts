import { arrayOf, integer, jsonValue, objectOf, tupleOf, type JsonType } from '../../index.js';
import { bigIntsAsText, oneOf, typeOfSql } from '../shared/columns.js';
import type { Property } from '../shared/declare.js';
import { isGeneratingSql, type Column } from '../shared/tables.js';
import { noNullItems, timestampText, wholeDay, type ValueCheck } from '../shared/value-checks.js';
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
  if (/^(timestamp|datetime)/.test(sql))
    checks.push(timestampText(/with time zone|tz|offset/.test(sql)));
  if (isList(column) && !sql.startsWith('json')) checks.push(noNullItems);
  return checks;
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
  isKey: boolean,
): Omit<Column, 'name' | 'isForeignKey'> {
  const checkDigits = (property: Property): void => {
    property.convertUsing({ via: inArrays(column, BigInt), deserialize: bigIntsAsText });
  };
  return {
    type: typeOf(column),
    isNullable: !column.notNull && !isKey,
    hasDefault: column.hasDefault,
    isGenerated: isGenerated(column, isKey),
    checks: checksOf(column),
    refine: isBigIntText(column) ? checkDigits : undefined,
  };
}
