import type { Settings } from '../model/options.js';
import type { Direction } from '../policy/builder-types.js';
import type { EnumNames } from '../types/enum-names.js';
import type { ScalarName } from '../types/runtime-type.js';

/** A JSON Schema. The empty one allows anything. */
export type Schema = Record<string, unknown>;

export function anyOf(...schemas: Schema[]): Schema {
  if (schemas.some((schema) => Object.keys(schema).length === 0)) return {};
  return schemas.length === 1 ? schemas[0]! : { anyOf: schemas };
}

export function orNull(schema: Schema): Schema {
  return typeof schema.type === 'string' &&
    !['enum', 'const', 'allOf', 'anyOf', 'oneOf', 'not'].some((key) => key in schema)
    ? { ...schema, type: [schema.type, 'null'] }
    : anyOf(schema, { type: 'null' });
}

export function enumSchema(
  { valueByName, writesValues, fallback }: EnumNames,
  direction: Direction,
): Schema {
  const [names, values] = [[...valueByName.keys()], [...new Set(valueByName.values())]];
  if (direction === 'serialize')
    return writesValues ? { enum: values } : { type: 'string', enum: names };
  return fallback === undefined
    ? { enum: [...new Set([...names, ...values])] }
    : anyOf({ type: 'string' }, { type: 'number' });
}

export function digitsSchema(direction: Direction, isQuoted: boolean): Schema {
  const [bare, quoted] = [
    { type: 'number' },
    { type: 'string', pattern: '^-?(0|[1-9]\\d*)(\\.\\d+)?([eE][+-]?\\d+)?$' },
  ];
  return direction === 'deserialize' ? anyOf(bare, quoted) : isQuoted ? quoted : bare;
}

export function notNull(schema: Schema): Schema {
  return Object.keys(schema).length > 0 ? schema : { not: { type: 'null' } };
}

export function scalarSchema(
  name: ScalarName,
  direction: Direction,
  settings: Settings,
  isWhole = false,
): Schema {
  const isWriting = direction === 'serialize';
  switch (name) {
    case 'String':
      return { type: 'string' };
    case 'Boolean':
      return { type: 'boolean' };
    case 'Number': {
      const quoted = { type: 'string', pattern: '^-?\\d+(\\.\\d+)?([eE][+-]?\\d+)?$' };
      return anyOf(
        isWriting && settings.numbersAsStrings ? quoted : { type: isWhole ? 'integer' : 'number' },
        ...(!isWriting && settings.numbersFromStrings ? [quoted] : []),
        ...(settings.nonFinite === 'string' ? [{ enum: ['NaN', 'Infinity', '-Infinity'] }] : []),
      );
    }
    case 'BigInt': {
      const [quoted, bare] = [{ type: 'string', pattern: '^-?\\d+$' }, { type: 'integer' }];
      if (!isWriting) return anyOf(quoted, bare);
      return settings.bigint === 'string' || settings.numbersAsStrings ? quoted : bare;
    }
    case 'Date':
      // Reading takes more spellings than the format allows.
      return isWriting ? { type: 'string', format: 'date-time' } : { type: 'string' };
    case 'URL':
      // The format 'uri' refuses characters that a URL leaves as they are, such as `[` in a query.
      return { type: 'string' };
    case 'Uint8Array':
      return { type: 'string', contentEncoding: 'base64' };
  }
}
