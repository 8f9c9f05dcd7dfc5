import type { Call } from '../../contract/call.js';
import { publicError } from '../../support/fault.js';
import { isObject, setOwn, type Members } from '../../support/objects.js';
import { WriteState } from '../../write/state.js';
import { toText, withDigits, withEscapes } from '../../write/stringify.js';
import { writeRoot } from '../../write/write.js';

const { isRawJSON } = JSON as { isRawJSON?: (value: unknown) => boolean };

/** What becomes of a bare number that a JavaScript number would change. */
type Inexact = (digits: string) => unknown;

/** A value after the policies: as our text, or as data for a filter that makes the text itself. */
export class Written {
  readonly #state: WriteState;
  readonly #output: unknown;

  constructor(value: unknown, call: Call) {
    this.#state = new WriteState(call, true);
    this.#output = this.#attempt(() => writeRoot(value, call, this.#state));
  }

  text(): string {
    return this.#attempt(() => toText(this.#output, this.#state));
  }

  /** Without `inexact`, such a number is a string that `withDigits` turns back into it. */
  data(inexact?: Inexact): unknown {
    return this.#copy(this.#output, inexact);
  }

  /** Mends JSON that was made of `data()`. */
  withDigits(text: string): string {
    return withDigits(text, this.#state);
  }

  /** Applies `escapeHtml` to JSON. */
  withEscapes(text: string): string {
    return withEscapes(text, this.#state);
  }

  #attempt<Result>(job: () => Result): Result {
    try {
      return job();
    } catch (thrown) {
      throw publicError(thrown, this.#state.settings);
    }
  }

  /** The writer's output holds omitted members as undefined, which only `JSON.stringify` may see. */
  #copy(value: unknown, inexact: Inexact | undefined): unknown {
    const { numberMark } = this.#state;
    if (numberMark && typeof value === 'string' && value.startsWith(numberMark)) {
      const digits = value.slice(numberMark.length);
      return String(Number(digits)) === digits ? Number(digits) : (inexact?.(digits) ?? value);
    }
    if (!isObject(value) || isRawJSON?.(value)) return value;
    if (Array.isArray(value)) return value.map((item) => this.#copy(item, inexact));
    const copy: Members = {};
    for (const key of Object.keys(value))
      if (value[key] !== undefined) setOwn(copy, key, this.#copy(value[key], inexact));
    return copy;
  }
}
