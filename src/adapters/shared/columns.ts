import {
  arrayOf,
  integer,
  jsonValue,
  literal,
  numberText,
  unionOf,
  type JsonType,
} from '../../index.js';

/** A string of one form, as a Standard Schema with its JSON Schema. */
function textLike(
  code: string,
  pattern: string,
  isValid: (text: string) => boolean = () => true,
): JsonType {
  const form = new RegExp(pattern);
  const describe = (): object => ({ type: 'string', pattern });
  const validate = (value: unknown): object =>
    typeof value === 'string' && form.test(value) && isValid(value)
      ? { value }
      : { issues: [{ code, message: `Expected a ${code}` }] };
  const jsonSchema = { input: describe, output: describe };
  return { '~standard': { version: 1, vendor: 'json-policy', validate, jsonSchema } } as JsonType;
}

const hex = '[0-9a-fA-F]';
export const objectIdText = textLike('objectId', `^${hex}{24}$`);
export const uuidText = textLike('uuid', `^${hex}{8}(-${hex}{4}){3}-${hex}{12}$`);
/** Written as the driver gives it, and read with every digit, bare or quoted. */
export const decimalText = unionOf(
  textLike('decimal', '^-?\\d+(\\.\\d+)?([eE][+-]?\\d+)?$'),
  numberText,
);
const dayText = textLike('date', '^\\d{4}-\\d\\d-\\d\\d$', (text) =>
  new Date(text).toJSON()?.startsWith(text),
);

/** Drizzle and Prisma also run where there is no `Buffer`. */
const bytes: JsonType = globalThis.Buffer ?? Uint8Array;

const typesBySqlName: readonly (readonly [RegExp, JsonType])[] = [
  [/^(bigint|int8|bigserial)$/, BigInt],
  [/^((tiny|small|medium)?int(eger|2|4)?|(small)?serial)$/, integer],
  [/^(decimal|numeric|dec)$/, decimalText],
  [/^(float[48]?|double( precision)?|real|number)$/, Number],
  [/^bool(ean)?$/, Boolean],
  [/^(timestamp|datetime|smalldatetime)/, Date],
  [/^date$/, dayText],
  [/^(uuid|uniqueidentifier)$/, uuidText],
  [/^jsonb?$/, jsonValue],
  [/^(bytea|\w*blob|(var)?binary)$/, bytes],
  [/char|text$|^string$|^(time|inet|cidr|macaddr)\b|^timetz$/, String],
];

/** The type for a column such as `varchar(20)` or `int[]`. Nothing for one that is not known here. */
export function typeOfSql(sql: string): JsonType | undefined {
  if (sql.endsWith('[]')) return listOf(typeOfSql(sql.slice(0, -2)));
  const name = sql.toLowerCase().replace(/\(.*?\)| unsigned| zerofill/g, '');
  return typesBySqlName.find(([pattern]) => pattern.test(name))?.[1];
}

export function listOf(type: JsonType | undefined): JsonType {
  return arrayOf(type ?? Object);
}

export function oneOf(values: readonly unknown[] | undefined): JsonType | undefined {
  const listed = values?.filter((value) => typeof value === 'string' || typeof value === 'number');
  return listed?.length ? literal(...listed) : undefined;
}

/** Most drivers keep a 64-bit integer as text. */
export function bigIntsAsText(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(bigIntsAsText);
  return typeof value === 'bigint' ? String(value) : value;
}

/** What `passwordHash` and `password_hash` have in common. */
export function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}
