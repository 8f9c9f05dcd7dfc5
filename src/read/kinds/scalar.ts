import { checkStrictly } from '../../model/warnings.js';
import { Fault, mismatch } from '../../support/fault.js';
import { isBytes, isDate } from '../../support/objects.js';
import { fromBase64 } from '../../types/base64.js';
import { dateFromMilliseconds, parseDate } from '../../types/dates.js';
import {
  bigIntFromText,
  exactNumber,
  isNumberText,
  numberFromText,
} from '../../types/from-text.js';
import type { Constructor, LiteralValue, ScalarName } from '../../types/runtime-type.js';
import { subjectAt } from '../json.js';
import type { Read, Reader } from '../reader.js';
import type { ReadState } from '../state.js';

function readNumber(json: unknown, { settings }: ReadState): number {
  if (typeof json === 'number') return json;
  if (typeof json !== 'string') throw mismatch('a number', json);
  if (settings.nonFinite === 'string' && /^(NaN|-?Infinity)$/.test(json)) return Number(json);
  const number = numberFromText(json);
  if (number !== undefined && settings.numbersFromStrings) return number;
  const isLocal = /^\P{L}*\d\P{L}*$/u.test(json.slice(0, 100));
  const cure =
    number !== undefined
      ? '. To read quoted numbers, set numbersFromStrings'
      : isLocal
        ? ". For a locale's spelling of numbers, use converters.localeNumber"
        : ' that is no number';
  throw new Fault('type_mismatch', `Expected a number, but found a string${cure}`);
}

const readBigInt: Read = (json, holder, key, state) => {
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
const readers: Record<ScalarName, Read> = {
  String: (json) => {
    if (typeof json === 'string') return json;
    throw mismatch('a string', json);
  },
  Boolean: (json) => {
    if (typeof json === 'boolean') return json;
    throw mismatch('true or false', json);
  },
  Number(json, holder, key, state) {
    const number = readNumber(json, state);
    if (
      Math.abs(number) <= Number.MAX_SAFE_INTEGER ||
      (typeof json === 'string' && !Number.isFinite(number))
    )
      return number;
    const digits = (): string | undefined =>
      typeof json === 'string' ? json : state.exactNumbers?.integerLiteral(number, holder, key);
    checkStrictly(() => exactNumber(number, digits()), subjectAt(state), state);
    return number;
  },
  BigInt: readBigInt,
  Date: (json) => (isDate(json) ? dateFromMilliseconds(json.getTime()) : parseDate(json)),
  URL: readUrl,
  Uint8Array: (json) => (isBytes(json) ? new Uint8Array(json) : fromBase64(json)),
};

/** @param subclass A subclass of `Date` or `Uint8Array`, such as `Buffer`. */
export function scalarReader(name: ScalarName, subclass: Constructor | undefined): Reader {
  const read = readers[name];
  if (!subclass) return { read };
  return {
    read: (...input) =>
      name === 'Date'
        ? new (subclass as unknown as DateConstructor)(read(...input) as Date)
        : (subclass as unknown as Uint8ArrayConstructor).from(read(...input) as Uint8Array),
  };
}

export function literalReader(values: readonly LiteralValue[]): Reader {
  return {
    read(json) {
      if (values.includes(json as LiteralValue)) return json;
      throw mismatch(values.map((value) => JSON.stringify(value)).join(' or '), json);
    },
  };
}

export const digitsReader: Reader = {
  read(json, holder, key, { exactNumbers, settings }) {
    if (isNumberText(json) || typeof json === 'bigint') return String(json);
    if (typeof json !== 'number') throw mismatch('a number, bare or quoted', json);
    if (exactNumbers) return exactNumbers.literal(json, holder, key);
    // A double keeps 15 digits of any decimal, so a longer fraction may be what is left of another.
    const isDoubtful =
      settings.sealed === true && !Number.isInteger(json) && Number(json.toPrecision(15)) !== json;
    if (Math.abs(json) <= Number.MAX_SAFE_INTEGER && !isDoubtful) return String(json);
    throw new Fault(
      'type_mismatch',
      'Expected exact digits, but found a number that may have been rounded. Pass the text to deserialize',
    );
  },
};

export const integerReader: Reader = {
  read(json, _holder, _key, state) {
    const number = readNumber(json, state);
    if (Number.isSafeInteger(number)) return number;
    throw new Fault(
      'type_mismatch',
      'Expected an integer, but found a fraction or a number beyond 2^53',
    );
  },
};
