import type { Call } from '../../model/call.js';
import { ensure, expecting, optional } from '../../support/checks.js';
import { locate, publicError, type PathSegment } from '../../support/fault.js';
import { addIfNew, isObject, none, setOwn, type Members } from '../../support/objects.js';
import type { Eventual } from '../../support/promises.js';
import { WriteState } from '../state.js';
import { toText } from '../stringify.js';
import { writeRoot } from '../write.js';
import { allOf, filled, isOutput } from './later.js';
import { Hole, Waits } from './waits.js';

/** A root's output, and the state that makes its text. */
export interface Output {
  readonly output: unknown;
  readonly state: WriteState;
}

const aSignal = optional(
  expecting('an AbortSignal', (value) => isObject(value) && 'throwIfAborted' in value),
);

/** The text or the plain data of a value, with the errors that users see. */
export async function writeAsync(
  value: unknown,
  call: Call,
  isText: boolean,
  signal: AbortSignal | undefined,
): Promise<unknown> {
  ensure(aSignal, signal, "The option 'signal'");
  signal?.throwIfAborted();
  try {
    const started = writeEventually(value, call, isText, signal);
    const { output, state } = started instanceof Promise ? await started : started;
    return isText ? toText(output, state) : output;
  } catch (thrown) {
    if (signal?.aborted && thrown === signal.reason) throw thrown;
    throw publicError(thrown, call.scope.settings);
  }
}

/**
 * Writes a value and waits for all promises in it. With none, the result is at hand at once.
 * It fails with a `Fault`, or with the signal's reason.
 */
export function writeEventually(
  value: unknown,
  call: Call,
  isText: boolean,
  signal?: AbortSignal,
): Eventual<Output> {
  const state = new WriteState(call, isText);
  let reject: (reason: unknown) => void;
  let root: unknown;
  const waits = (state.waits = new Waits((thrown, hole) => {
    if (waits.isOver) return;
    waits.isOver = true;
    reject(locate(thrown, ...(pathTo(hole, root, state) ?? none)));
  }));
  try {
    root = writeRoot(value, call, state);
  } catch (thrown) {
    waits.isOver = true;
    throw thrown;
  }
  if (!waits.hasWaited) return { output: root, state };
  const abort = (): void => {
    waits.isOver = true;
    reject(signal!.reason);
  };
  const whole = new Promise((resolve, fail) => {
    reject = fail;
    void allOf(waits.started).then(resolve);
  });
  signal?.addEventListener('abort', abort);
  if (signal?.aborted) abort();
  return whole
    .finally(() => signal?.removeEventListener('abort', abort))
    .then(() => {
      const output = filled(root, waits) ?? null;
      return { output: state.graph ? renumbered(output, waits) : output, state };
    });
}

/** A failure after a wait has no stack to unwind, so its hole is looked for. */
function pathTo(
  hole: Hole,
  output: unknown,
  state: WriteState,
  pathOf?: Hole['pathOf'],
): PathSegment[] | undefined {
  if (output === hole) return [];
  if (output instanceof Hole) return pathTo(hole, output.value, state, output.pathOf);
  if (!isOutput(output, state.waits!)) return undefined;
  for (const [key, value] of Object.entries(output)) {
    const rest = pathTo(hole, value, state);
    if (!rest) continue;
    if (state.graph && key === '$values') return rest;
    return [...(Array.isArray(output) ? [Number(key)] : (pathOf?.(key) ?? [key])), ...rest];
  }
  return undefined;
}

/** Objects got their `$id` in the order in which the waits ended. This puts each at its first mention, and counts anew. */
function renumbered(root: unknown, waits: Waits): unknown {
  const nodes = new Map<unknown, Members>();
  const reached = new Set([root]);
  for (const output of reached) {
    if (!isOutput(output, waits)) continue;
    if ('$id' in output) nodes.set(output.$id, output);
    for (const value of Object.values(output)) if (isObject(value)) reached.add(value);
  }
  const placed = new Set<Members>();
  const place = (output: unknown): unknown => {
    if (!isOutput(output, waits)) return output;
    const node = nodes.get(output.$ref) ?? output;
    if ('$id' in node) {
      if (!addIfNew(placed, node)) return { $ref: node.$id };
      node.$id = String(placed.size);
    }
    for (const key of Object.keys(node))
      if (isOutput(node[key], waits)) setOwn(node, key, place(node[key]));
    return node;
  };
  return place(root);
}
