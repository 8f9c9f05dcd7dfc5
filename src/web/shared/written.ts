import {
  catching,
  chain,
  isObject,
  isRawJSON,
  publicError,
  setOwn,
  toText,
  withDigits,
  withEscapes,
  writeEventually,
  writeRoot,
  WriteState,
  type Call,
  type Eventual,
  type Members,
  type Output,
} from '../../internals.js';

/** What becomes of a bare number that a JavaScript number would change. */
type Inexact = (digits: string) => unknown;

/** A value after the policies: as our text, or as data for a filter that makes the text itself. */
export class Written {
  readonly #state: WriteState;
  readonly #output: unknown;

  private constructor(
    readonly value: unknown,
    readonly call: Call,
    readonly asPlain: boolean,
    { output, state }: Output,
  ) {
    this.#state = state;
    this.#output = output;
  }

  static now(value: unknown, call: Call, asPlain = false): Written {
    const state = new WriteState(call, !asPlain);
    const output = withPublicErrors(call, () => writeRoot(value, call, state));
    return new Written(value, call, asPlain, { output, state });
  }

  /** Waits for the promises in the value, if there are any. */
  static eventually(value: unknown, call: Call, asPlain = false): Eventual<Written> {
    const output = withPublicErrors(call, () => writeEventually(value, call, !asPlain));
    return chain(output, (whole) => new Written(value, call, asPlain, whole));
  }

  text(): string {
    return withPublicErrors(this.call, () => toText(this.#output, this.#state));
  }

  /** Without `inexact`, such a number is a string that `withDigits` turns back into it. */
  data(inexact?: Inexact): unknown {
    return this.asPlain ? this.#output : this.#copy(this.#output, inexact);
  }

  get isSelected(): boolean {
    return this.call.narrowing?.goesOn ?? false;
  }

  /** The same value with no selection. */
  whole(): Eventual<Written> {
    return this.#again({ ...this.call, narrowing: undefined }, this.asPlain);
  }

  /** Our text, with only the members that `allowed` has in the same places. */
  textWithin(allowed: unknown): Eventual<string> {
    return chain(this.asPlain ? this.#again(this.call, false) : this, (written: Written) =>
      toText(within(written.#output, allowed) ?? null, written.#state),
    );
  }

  /** Mends JSON that was made of `data()`. */
  withDigits(text: string): string {
    return withDigits(text, this.#state);
  }

  /** Applies `escapeHtml` to JSON. */
  withEscapes(text: string): string {
    return withEscapes(text, this.#state);
  }

  #again(call: Call, asPlain: boolean): Eventual<Written> {
    return this.#state.waits
      ? Written.eventually(this.value, call, asPlain)
      : Written.now(this.value, call, asPlain);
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

function withPublicErrors<Result>({ scope }: Call, job: () => Result): Result {
  return catching(job, (thrown) => {
    throw publicError(thrown, scope.settings);
  });
}

function within(output: unknown, allowed: unknown): unknown {
  if (!isObject(output) || isRawJSON?.(output)) return output;
  if (!isObject(allowed) || (Array.isArray(output) && output.length !== allowed.length))
    return undefined;
  if (Array.isArray(output)) return output.map((item, index) => within(item, allowed[index]));
  const kept = Object.keys(output).filter((key) => Object.hasOwn(allowed, key));
  return Object.fromEntries(kept.map((key) => [key, within(output[key], allowed[key])]));
}
