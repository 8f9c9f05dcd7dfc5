import { PolicyError } from '../errors.js';
import { locate, maxIssues, toFault, type Fault, type PathSegment } from '../support/fault.js';
import type { ReadState } from './state.js';

/** Does the work for a place within the input, which any failure then has in its path. */
export function at<Result>(path: readonly PathSegment[], work: () => Result): Result {
  try {
    return work();
  } catch (thrown) {
    throw locate(thrown, ...path);
  }
}

/** Whether a failure says nothing about the input's form, so that no other way of reading it is tried. */
export function isFatal({ code }: Fault): boolean {
  return code === 'limit_exceeded' || code === 'missing_context' || code === 'missing_policy';
}

/**
 * Returns what to throw for a failure. Under `allErrors`, it first does the work for the remaining
 * items, and gathers their failures on the first.
 *
 * @param depth That at which the items are read.
 */
export function goOn<Item>(
  thrown: Error,
  rest: Iterable<Item>,
  work: (item: Item) => unknown,
  state: ReadState,
  depth: number,
): Error {
  if (thrown instanceof PolicyError || !state.gathersIssues) return thrown;
  const first = counted(thrown, state);
  for (const item of rest) {
    if (state.issueCount >= maxIssues) break;
    state.depth = depth;
    try {
      work(item);
    } catch (next) {
      if (next instanceof PolicyError) return next;
      const fault = counted(next, state);
      first.later!.push(fault, ...fault.later!.splice(0));
    }
  }
  return first;
}

function counted(thrown: unknown, state: ReadState): Fault {
  const fault = toFault(thrown);
  if (!fault.later) state.issueCount += isFatal(fault) ? maxIssues : 1;
  fault.later ??= [];
  return fault;
}

/** A loop that goes on after a failure under `allErrors`. */
export function each<Item>(
  items: Iterable<Item>,
  work: (item: Item) => unknown,
  state: ReadState,
): void {
  const { depth } = state;
  const iterator = items[Symbol.iterator]();
  for (let next = iterator.next(); !next.done; next = iterator.next()) {
    try {
      work(next.value);
    } catch (thrown) {
      throw goOn(locate(thrown), { [Symbol.iterator]: () => iterator }, work, state, depth);
    }
  }
}

/** Throws the first of the faults, with the others under `allErrors`. */
export function refuse(faults: Iterable<() => Error>, state: ReadState): void {
  each(
    faults,
    (make) => {
      throw make();
    },
    state,
  );
}

export function* indexesBetween(first: number, end: number): Iterable<number> {
  for (let index = first; index < end; index++) yield index;
}
