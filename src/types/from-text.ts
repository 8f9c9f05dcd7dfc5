import { Fault } from '../support/fault.js';
import { infoOf } from './runtime-type.js';
import type { JsonType } from './type.js';

const jsonNumber = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const integer = /^-?\d+$/;

export function numberFromText(text: string): number | undefined {
  const number = jsonNumber.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : undefined;
}

/** Whether it is a string that JSON could hold bare, as a number. */
export function isNumberText(value: unknown): value is string {
  return typeof value === 'string' && jsonNumber.test(value) && !/^-?0\d/.test(value);
}

export function bigIntFromText(text: string): bigint | undefined {
  return integer.test(text) ? BigInt(text) : undefined;
}

/**
 * For `strict` and `sealed`: refuses an integer that was rounded, or that may have been where its digits are lost.
 * One with an exponent claims no more digits than it shows.
 */
export function exactNumber(number: number, literal: string | undefined): number {
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  const digits = (literal ?? String(number)).replace(/\.\d*$/, '');
  const isExact =
    Number.isFinite(number) &&
    (/e/i.test(digits) || (literal && BigInt(digits) === BigInt(number)));
  if (isExact) return number;
  throw new Fault(
    'type_mismatch',
    'Expected a number that JavaScript can hold exactly. Declare BigInt for large integers',
  );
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
