import type { PathSegment } from '../support/fault.js';
import { isObject, memberOf } from '../support/objects.js';
import type { Parsed } from './parse.js';
import { numberAt, scan } from './scanner.js';

/** A fraction that `JSON.parse` rounds to a whole number has many digits or a tiny exponent. */
const mayHideFraction = /\.(?<=\d{8}\.)|\.\d{8}|\de-\d{3}/i;
const maxCommonKeys = 64;

/** A position in the text for each `holder[key]`, with no table of its own for each of many rows. */
class Positions {
  readonly #byCommonKey = new Map<PathSegment, Map<unknown, number>>();
  readonly #byHolder = new Map<object, Map<unknown, number>>();

  get(holder: object, key: PathSegment): number | undefined {
    return this.#byCommonKey.get(key)?.get(holder) ?? this.#byHolder.get(holder)?.get(key);
  }

  set(holder: object, key: PathSegment, position: number): void {
    const [common, others] = [this.#byCommonKey, this.#byHolder];
    if (common.size < maxCommonKeys && !common.has(key)) common.set(key, new Map());
    if (common.get(key)?.set(holder, position)) return;
    others.set(holder, (others.get(holder) ?? new Map<unknown, number>()).set(key, position));
  }

  delete(holder: object, key: PathSegment): void {
    this.#byCommonKey.get(key)?.delete(holder);
    this.#byHolder.get(holder)?.delete(key);
  }
}

/** Walks the text beside its parsed data, and notes where the wanted numbers stand. */
function findNumbers({ json, text }: Parsed, isWanted: (literal: string) => boolean): Positions {
  const positions = new Positions();
  // Where a key is repeated, the data has the last value only, and so may have no such holder.
  let level: { holder: unknown; key: PathSegment } = { holder: [json], key: 0 };
  const outer: (typeof level)[] = [];
  const nextKey = (): PathSegment => (typeof level.key === 'number' ? level.key++ : level.key);
  scan(text, {
    open(isArray) {
      const key = nextKey();
      const holder = isObject(level.holder) && memberOf(level.holder, key as string);
      outer.push(level);
      level = { holder, key: isArray ? 0 : '' };
    },
    close: () => void (level = outer.pop()!),
    key(start, end) {
      const name = text.slice(start + 1, end - 1);
      level.key = name.includes('\\') ? (JSON.parse(`"${name}"`) as string) : name;
    },
    scalar(start, end) {
      const key = nextKey();
      const { holder } = level;
      if (!isObject(holder) || text[start] === '"' || text[start]! > '9') return;
      if (isWanted(text.slice(start, end))) positions.set(holder, key, start);
      else positions.delete(holder, key);
    },
  });
  return positions;
}

/** Whether `JSON.parse` gives a whole number or an infinity that the literal may not be. */
function mayBeInexactInteger(literal: string): boolean {
  const value = Number(literal);
  return Number.isSafeInteger(value) ? /[.e]/i.test(literal) : Math.abs(value) >= 2 ** 53;
}

/**
 * Finds the digits that stand in the text for a number that `JSON.parse` may have rounded. The
 * text is scanned once, and only when the first such number is asked for.
 */
export class ExactNumbers {
  readonly #originals = new Map<object, object>();
  readonly #moves = new Map<object, Map<PathSegment, [object, string]>>();
  #decimals: Positions | undefined;
  #integers: Positions | undefined;
  #mayHideFraction: boolean | undefined;

  constructor(readonly parsed: Parsed) {}

  /** Lets a copy of a parsed object stand for it. */
  copied(original: object, copy: object): void {
    this.#originals.set(copy, original);
  }

  /** The same for one member that got another place. */
  moved(holder: object, key: string, copy: object, newKey: string): void {
    this.#moves.set(copy, (this.#moves.get(copy) ?? new Map()).set(newKey, [holder, key]));
  }

  /** The text of any number at `holder[key]`, with every digit. */
  literal(value: number, holder: object | undefined, key: PathSegment): string {
    if (!holder) return this.parsed.text.trim();
    this.#decimals ??= findNumbers(this.parsed, (literal) => String(Number(literal)) !== literal);
    return this.#find(this.#decimals, holder, key) ?? String(value);
  }

  /** The literal behind `holder[key]`, or nothing if `value` is exact or has a fraction. */
  integerLiteral(value: number, holder: object | undefined, key: PathSegment): string | undefined {
    const { text } = this.parsed;
    if (Number.isSafeInteger(value) && !(this.#mayHideFraction ??= mayHideFraction.test(text))) {
      return undefined;
    }
    if (!holder) return text.trim();
    this.#integers ??= findNumbers(this.parsed, mayBeInexactInteger);
    return this.#find(this.#integers, holder, key);
  }

  #find(positions: Positions, holder: object, key: PathSegment): string | undefined {
    const earlier = this.#moves.get(holder)?.get(key);
    const original = this.#originals.get(holder);
    if (earlier || original)
      return earlier ? this.#find(positions, ...earlier) : this.#find(positions, original!, key);
    const position = positions.get(holder, key);
    return position === undefined ? undefined : numberAt(this.parsed.text, position);
  }
}
