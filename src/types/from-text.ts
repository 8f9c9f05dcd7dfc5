import { Fault } from '../support/fault.js';
import { infoOf } from './runtime-type.js';
import type { JsonType } from './type.js';

const jsonNumber = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const integer = /^-?\d+$/;

export function numberFromText(text: string): number | undefined {
  const number = jsonNumber.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : undefined;
}

export function bigIntFromText(text: string): bigint | undefined {
  return integer.test(text) ? BigInt(text) : undefined;
}

/** A key of a Map, from its text in JSON. */
export function readKey(text: string, type: JsonType): unknown {
  const info = infoOf(type);
  if (info.form === 'enum') {
    return info.names.read(
      info.names.valueByName.has(text) ? text : (numberFromText(text) ?? text),
    );
  }
  const key =
    type === Number ? numberFromText(text) : type === BigInt ? bigIntFromText(text) : text;
  if (key !== undefined) return key;
  throw new Fault('type_mismatch', 'Expected a key that is a number, but found other text');
}
