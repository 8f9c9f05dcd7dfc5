import { js, type Source } from '../codegen/source.js';
import { checkStrictly } from '../model/warnings.js';
import { Fault, mismatch, unawaited } from '../support/fault.js';
import {
  isDate,
  isInstance,
  isMap,
  isObject,
  isPlainObject,
  isSet,
  type Members,
} from '../support/objects.js';
import { exactNumber, readKey } from '../types/from-text.js';
import type { JsonType } from '../types/type.js';
import type { Place } from './reader.js';
import type { ReadState } from './state.js';

/** Whether the place would give back just this value. */
export function passes(json: unknown, { passes: type }: Place): boolean {
  switch (type) {
    case 'string':
      return typeof json === 'string';
    case 'number':
      return typeof json === 'number';
    case 'safe number':
      return typeof json === 'number' && Math.abs(json) <= Number.MAX_SAFE_INTEGER;
    case 'boolean':
      return typeof json === 'boolean';
    case 'any':
      return typeof json !== 'object' && json !== undefined;
    default:
      return false;
  }
}

/** The opposite, for a variable named `value` that is no null which passes either. */
export function needsReading({ passes, passesNull }: Place): Source {
  const isOther =
    passes === 'any'
      ? js`typeof value === 'object'`
      : passes === 'safe number'
        ? js`!(typeof value === 'number' && Math.abs(value) <= ${Number.MAX_SAFE_INTEGER})`
        : passes
          ? js`typeof value !== ${passes}`
          : js`true`;
  return js`(${isOther} ${passesNull ? js`&& value !== null` : js``})`;
}

// Unlike an index, at() does not make V8 box the doubles of arrays that it meets among others.
export function allPass(items: readonly unknown[], place: Place): boolean {
  for (let index = 0; index < items.length; index++)
    if (!passes(items.at(index), place)) return false;
  return true;
}

/** These keep their data to themselves, and would pass for an empty object. */
const webClass =
  / (FormData|URLSearchParams|Headers|Request|Response|Blob|File|ReadableStream|ArrayBuffer)]/;

/** Throws unless `json` is what JSON calls an object. */
export function asMembers(json: unknown, state: ReadState): Members {
  if (!isObject(json) || Array.isArray(json)) throw mismatch('an object', json);
  if (state.parsed) return json;
  if (isInstance(json, Promise)) throw unawaited();
  if (isMap(json) || isSet(json) || isDate(json) || ArrayBuffer.isView(json)) {
    throw new Fault('type_mismatch', 'Expected a plain object, but found a built-in such as a Map');
  }
  const foreign = !isPlainObject(json) && webClass.exec(Object.prototype.toString.call(json))?.[1];
  if (foreign) throw new Fault('type_mismatch', `Expected a plain object, but found a ${foreign}`);
  return json;
}

/** A Map's key from its text. `strict` and `sealed` hold a number to its digits. */
export function readMapKey(text: string, type: JsonType, state: ReadState): unknown {
  const key = readKey(text, type);
  if (type === Number)
    checkStrictly(() => exactNumber(key as number, text), 'the key of a Map', state);
  return key;
}

/** Names the place that is being read, alike for all elements of a list. */
export function subjectAt({ path }: ReadState): string {
  return path
    .filter((key) => typeof key === 'string')
    .slice(-2)
    .join('.');
}
