import { jsonValue, nullable, objectOf, optional, unionOf } from '../../index.js';
import { oneOf } from '../shared/columns.js';
import {
  arrayColumnOf,
  bareNameOf,
  columnTypeOf,
  hstoreEntries,
  plainColumnOf,
  type ColumnType,
  type Dialect,
} from '../shared/dialects.js';

export interface DataType {
  readonly key?: string;
  readonly values?: readonly string[];
  readonly type?: DataType;
  readonly returnType?: DataType;
  readonly options?: { readonly binary?: boolean; readonly subtype?: DataType };
}

const sqlNames: Record<string, string> = {
  DATE: 'timestamp',
  DATEONLY: 'date',
  UUIDV1: 'uuid',
  UUIDV4: 'uuid',
};

/** Sequelize parses these whatever the attribute says, but converts input only for its own data types. */
const parsedOneWay =
  /^(hstore|geometry|geography|(int[48]|num|ts|tstz|date)range|(date|hstore|\w+range)\[\])$/;
const spatial = /^(geometry|(multi)?(point|linestring|polygon)|geometrycollection)$/;

function typeOfText(sql: string, dialect: Dialect): ColumnType | undefined {
  const parsed = dialect === 'mysql' ? spatial : parsedOneWay;
  return parsed.test(bareNameOf(sql)) ? { type: jsonValue } : columnTypeOf(sql, dialect);
}

/** Each bound is given with `inclusive`, and may be sent bare. */
function rangeOf(subtype: ColumnType | undefined): ColumnType | undefined {
  if (!subtype) return undefined;
  const { type, toStored } = subtype;
  const bound = objectOf({ value: nullable(type), inclusive: optional(Boolean) });
  const storedBound = (one: unknown): unknown =>
    typeof one === 'object' && one !== null && 'value' in one
      ? { ...one, value: toStored!(one.value) }
      : toStored!(one);
  return arrayColumnOf({ type: nullable(unionOf(bound, type)), toStored: toStored && storedBound });
}

/** Nothing for a type that is not known here. */
export function typeOf(
  type: DataType | string | undefined,
  dialect: Dialect,
): ColumnType | undefined {
  if (type === undefined) return undefined;
  if (typeof type === 'string') return typeOfText(type, dialect);
  const { key = '', options } = type;
  if (key === 'VIRTUAL') return typeOf(type.returnType, dialect);
  if (key === 'ARRAY') return arrayColumnOf(typeOf(type.type, dialect));
  if (key === 'RANGE') return rangeOf(typeOf(options?.subtype, dialect));
  if (key === 'HSTORE') return { type: hstoreEntries };
  if (key === 'GEOMETRY' || key === 'GEOGRAPHY') return { type: jsonValue };
  // Elsewhere `BINARY` only chooses a collation.
  if (options?.binary && dialect === 'postgres') return { type: Buffer };
  return plainColumnOf(oneOf(type.values)) ?? columnTypeOf(sqlNames[key] ?? key, dialect);
}
