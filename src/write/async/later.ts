import { settled } from '../../support/fault.js';
import { isObject, setOwn, type Members } from '../../support/objects.js';
import type { Eventual } from '../../support/promises.js';
import { dropped, type WriteState } from '../state.js';
import { shown, type Verdict } from '../values/verdicts.js';
import { Hole, type Waits } from './waits.js';

/** Leaves a hole for what `write` gives once the promise has settled. A synchronous call refuses the promise. */
export function later<T>(
  promise: PromiseLike<T>,
  state: WriteState,
  write: (settled: T) => unknown,
): unknown {
  const { waits } = state;
  if (!waits) return settled(promise);
  const hole = new Hole();
  const returnHere = state.bookmark();
  const fail = (thrown: unknown): void => waits.fail(thrown, hole);
  hole.done = Promise.resolve(promise).then((value) => {
    if (waits.isOver) return;
    returnHere();
    waits.started = [];
    try {
      hole.value = write(value);
    } catch (thrown) {
      return fail(thrown);
    }
    return waits.started.length > 0 ? allOf(waits.started) : undefined;
  }, fail);
  waits.started.push(hole);
  waits.hasWaited = true;
  return hole;
}

export function allOf(holes: readonly Hole[]): Promise<unknown> {
  return Promise.all(holes.map(({ done }) => done));
}

/** Runs `write` on the result at once or, if it is a promise, when that has settled. */
export function nowOrLater<T>(
  result: Eventual<T>,
  state: WriteState,
  write: (settled: T) => unknown,
): unknown {
  return result instanceof Promise ? later(result, state, write) : write(result);
}

/** Counts the holes so far. Take it before a write, and give it to `whenWhole` to wait for that write's holes. */
export function markOf({ waits }: WriteState): number {
  return waits?.started.length ?? 0;
}

/** Runs `finish` on an output once the holes that were left since `mark` are filled. */
export function whenWhole(
  output: unknown,
  mark: number,
  state: WriteState,
  finish: (output: unknown) => unknown,
): unknown {
  if (markOf(state) === mark) return finish(output);
  const waits = state.waits!;
  const hole = later(allOf(waits.started.splice(mark)), state, () =>
    finish(filled(output, waits)),
  ) as Hole;
  hole.value = output;
  return hole;
}

/** Puts the values in the place of an output's holes. */
export function filled(output: unknown, waits: Waits): unknown {
  if (output instanceof Hole) {
    const value = filled(output.value, waits);
    return output.filter ? output.filter(value) : value;
  }
  if (!isOutput(output, waits)) return output;
  if (Array.isArray(output)) {
    let kept = 0;
    for (const item of output) {
      const value = filled(item, waits);
      if (value !== dropped) output[kept++] = value ?? null;
    }
    output.length = kept;
    return output;
  }
  for (const key of Object.keys(output)) {
    if (!isObject(output[key])) continue;
    const value = filled(output[key], waits);
    if (value === undefined) delete output[key];
    else if (value !== output[key]) setOwn(output, key, value);
  }
  return output;
}

/** Whether the writers have made this object, so that it may have holes. */
export function isOutput(value: unknown, { handedOn }: Waits): value is Members {
  return isObject(value) && !handedOn.has(value);
}

/** What a verdict leaves of a value: a mask, nothing, or what `write` gives. */
export function writeJudged(
  verdict: Eventual<Verdict>,
  state: WriteState,
  write: () => unknown,
): unknown {
  return nowOrLater(verdict, state, (known) => (known === shown ? write() : known));
}
