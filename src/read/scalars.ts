import { Fault, mismatch, type PathSegment } from '../support/fault.js';
import { isBytes, isDate } from '../support/objects.js';
import { fromBase64 } from '../types/base64.js';
import { dateFromMilliseconds, parseDate } from '../types/dates.js';
import type { ScalarName } from '../types/runtime-type.js';
import type { ReadState } from './state.js';

/** `holder[key]` is where `json` stands in the input. The root has no holder. */
type ScalarReader = (
  json: unknown,
  holder: object | undefined,
  key: PathSegment,
  state: ReadState,
) => unknown;

const jsonNumber = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const integer = /^-?\d+$/;

export function numberFromText(text: string): number | undefined {
  const number = jsonNumber.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : undefined;
}

export function bigIntFromText(text: string): bigint | undefined {
  return integer.test(text) ? BigInt(text) : undefined;
}

function readNumber(json: unknown, { settings }: ReadState): number {
  if (typeof json === 'number') return json;
  if (typeof json !== 'string') throw mismatch('a number', json);
  if (settings.nonFinite === 'string' && /^(NaN|-?Infinity)$/.test(json)) return Number(json);
  const number = numberFromText(json);
  if (number !== undefined && settings.numbersFromStrings) return number;
  const cure =
    number === undefined
      ? "For a locale's spelling of numbers, use converters.localeNumber"
      : 'To read quoted numbers, set numbersFromStrings';
  throw new Fault('type_mismatch', `Expected a number, but found a string. ${cure}`);
}

const readBigInt: ScalarReader = (json, holder, key, state) => {
  if (typeof json === 'bigint') return json;
  const value =
    typeof json === 'string'
      ? bigIntFromText(json)
      : typeof json === 'number'
        ? exactInteger(json, state.exactNumbers?.integerLiteral(json, holder, key))
        : undefined;
  if (value !== undefined) return value;
  if (typeof json !== 'number') throw mismatch('an integer, bare or as a string of digits', json);
  throw new Fault(
    'type_mismatch',
    Number.isInteger(json) && !state.parsed
      ? 'Expected an exact integer, but found a number beyond 2^53, which may have been rounded. Pass the text to deserialize'
      : 'Expected an integer, but found a number with a fraction or a huge exponent',
  );
};

const maxExponent = 400;

function exactInteger(value: number, literal: string | undefined): bigint | undefined {
  if (literal === undefined) return Number.isSafeInteger(value) ? BigInt(value) : undefined;
  const [, whole = '', fraction = '', exponent = 0] =
    /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(literal) ?? [];
  if (Math.abs(Number(exponent)) > maxExponent) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = Number(exponent) - fraction.length;
  const scale = 10n ** BigInt(Math.abs(shift));
  if (shift >= 0) return digits * scale;
  return digits % scale === 0n ? digits / scale : undefined;
}

function readUrl(json: unknown): URL {
  if (json instanceof URL || (typeof json === 'string' && URL.canParse(json))) return new URL(json);
  throw mismatch('an absolute URL', json);
}

/** `fromPlain` may be given the finished value, which is then copied. */
export const scalarReaders: Record<ScalarName, ScalarReader> = {
  String: (json) => {
    if (typeof json === 'string') return json;
    throw mismatch('a string', json);
  },
  Boolean: (json) => {
    if (typeof json === 'boolean') return json;
    throw mismatch('true or false', json);
  },
  Number: (json, _holder, _key, state) => readNumber(json, state),
  BigInt: readBigInt,
  Date: (json) => (isDate(json) ? dateFromMilliseconds(json.getTime()) : parseDate(json)),
  URL: readUrl,
  Uint8Array: (json) => (isBytes(json) ? new Uint8Array(json) : fromBase64(json)),
};
