import { js, type Source } from '../../codegen/source.js';
import { Fault } from '../../support/fault.js';
import { isNumberText } from '../../types/from-text.js';
import type { WriteState } from '../state.js';

/** Whether JSON holds the value just as it is. */
export function isJsonScalar(value: unknown): boolean {
  return (
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    (typeof value === 'number' && value - value === 0 && !Object.is(value, -0))
  );
}

/** The primitives that a place writes as they are: those of one type, `'any'` that JSON holds, or none. */
export type Passing = 'any' | 'string' | 'boolean' | 'number' | 'integer' | undefined;

export function passes(value: unknown, passing: Passing): boolean {
  if (passing === 'any') return isJsonScalar(value);
  if (passing === 'integer') return Number.isInteger(value) && !Object.is(value, -0);
  return typeof value === passing && isJsonScalar(value);
}

export function passesSource(value: Source, passing: Passing): Source {
  if (passing === undefined) return js`false`;
  if (passing === 'any') return isJsonScalarSource(value);
  if (passing === 'string' || passing === 'boolean') return js`typeof ${value} === ${passing}`;
  const isNumber =
    passing === 'integer'
      ? js`Number.isInteger(${value})`
      : js`typeof ${value} === 'number' && ${value} - ${value} === 0`;
  return js`(${isNumber} && !Object.is(${value}, -0))`;
}

export function isJsonScalarSource(value: Source): Source {
  return js`(typeof ${value} === 'string' || typeof ${value} === 'boolean' ||
    (typeof ${value} === 'number' && ${value} - ${value} === 0 && !Object.is(${value}, -0)))`;
}

/** Writes anything but an object, once no converter is left to ask. */
export function formatScalar(value: unknown, state: WriteState): unknown {
  switch (typeof value) {
    case 'number':
      return formatNumber(value, state);
    case 'bigint':
      return formatBigInt(value, state);
    case 'function':
    case 'symbol':
      return undefined;
    default:
      return value;
  }
}

function formatNumber(value: number, state: WriteState): unknown {
  const { nonFinite, numbersAsStrings } = state.settings;
  // Adding zero turns -0 into the 0 that the text has.
  if (Number.isFinite(value)) return numbersAsStrings ? String(value) : value + 0;
  if (nonFinite === 'null') return null;
  if (nonFinite === 'string') return String(value);
  if (nonFinite === 'zero') return formatNumber(0, state);
  throw new Fault('unsupported_value', 'JSON holds only finite numbers. See the nonFinite option');
}

export function formatBigInt(value: bigint, state: WriteState): unknown {
  const { bigint, numbersAsStrings } = state.settings;
  if (bigint === 'string' || numbersAsStrings) return String(value);
  if (Number.isSafeInteger(Number(value))) return Number(value);
  return state.isText ? bare(String(value), state) : value;
}

/** Stands for a `numberText` in a snapshot, from which no text is made until a patch holds it. */
export class Digits {
  constructor(readonly text: string) {}
}

/** `toPlain` leaves it a string, since a number could lose digits. */
export function formatNumberText(value: unknown, state: WriteState): unknown {
  const text = typeof value === 'number' || typeof value === 'bigint' ? String(value) : value;
  if (!isNumberText(text))
    throw new Fault('unsupported_value', 'A numberText must spell a number as JSON does');
  if (state.settings.numbersAsStrings) return text;
  return state.isText ? bare(text, state) : state.observer ? new Digits(text) : text;
}

/** Node.js 20 has no `JSON.rawJSON`. The mark is random for each call, so no data can imitate it. */
function bare(digits: string, state: WriteState): string {
  state.numberMark ??= `${crypto.getRandomValues(new Uint32Array(4)).join('_')}:`;
  return state.numberMark + digits;
}
