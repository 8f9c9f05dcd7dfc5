import { isTextSchema } from './described-schemas.js';
import { infoOf, nameOf } from './runtime-type.js';
import type { JsonType } from './type.js';

/** A type as it was written, down to a few levels. */
export function typeText(type: JsonType | undefined, depth = 0): string {
  if (depth > 4) return '…';
  const { isNullable, isOptional, isPartial, form } = infoOf(type);
  let text = bareText(type, (inner) => typeText(inner, depth + 1));
  if (isPartial) text = `partialOf(${text})`;
  if (isNullable && form !== 'union') text = `nullable(${text})`;
  return isOptional && form !== 'union' ? `optional(${text})` : text;
}

function bareText(
  type: JsonType | undefined,
  textOf: (inner: JsonType | undefined) => string,
): string {
  const info = infoOf(type);
  switch (info.form) {
    case 'model':
    case 'scalar':
      return 'isWhole' in info ? 'integer' : nameOf(info.target);
    case 'json':
      return 'jsonValue';
    case 'digits':
      return 'numberText';
    case 'undeclared':
      return 'Object';
    case 'schema':
      return isTextSchema(info.schema) ? 'a checked string' : 'a schema';
    case 'literal':
      return `literal(${info.values.map((value) => JSON.stringify(value)).join(', ')})`;
    case 'union':
    case 'tuple':
      return `${info.form}Of(${info.members.map(textOf).join(', ')})`;
    case 'map':
      return `mapOf(${textOf(info.key)}, ${'element' in info ? textOf(info.element) : '…'})`;
    default:
      return `${info.form}Of(${'element' in info ? textOf(info.element) : '…'})`;
  }
}
