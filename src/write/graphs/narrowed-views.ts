import type { Contract } from '../../model/contract.js';
import { unnarrowed, type Narrowing } from '../../model/narrowing.js';
import { isObject } from '../../support/objects.js';
import type { Declaration } from '../../types/declaration.js';
import { Hole } from '../async/waits.js';

/** The view of an object of which only a part is written. */
export class NarrowedView {
  constructor(
    readonly whole: Contract | Declaration,
    readonly narrowing: Narrowing,
  ) {}
}

export function viewOf(
  whole: Contract | Declaration,
  narrowing: Narrowing,
): Contract | Declaration | NarrowedView {
  return narrowing === unnarrowed ? whole : new NarrowedView(whole, narrowing);
}

/** Whether a value is a primitive where `select` asks for something inside it. Null stays, since it stands for an object. */
function isDeadEnd(written: unknown): boolean {
  return written !== null && !isObject(written);
}

/** Lets an ancestor be written again with named members only, but not twice in the same way. */
export class Revisits {
  #open: { source: object; narrowing: Narrowing; depth: number }[] = [];

  copy(): Revisits {
    const copy = new Revisits();
    copy.#open = [...this.#open];
    return copy;
  }

  /** @param ancestors They include `source`. The caller must ask each time that an ancestor comes again. */
  allows(source: object, view: unknown, ancestors: readonly unknown[]): boolean {
    const depth = ancestors.length;
    // Nothing is called when an object is left, so the finished visits are dropped here.
    this.#open = this.#open.filter(
      (one) => ancestors[one.depth] === one.source && ancestors.indexOf(one.source) < one.depth,
    );
    if (!(view instanceof NarrowedView && view.narrowing.isNamed)) return false;
    const { narrowing } = view;
    if (this.#open.some((one) => one.source === source && one.narrowing === narrowing))
      return false;
    this.#open.push({ source, narrowing, depth });
    return true;
  }
}

/** Gives `instead` for a dead end, which a hole may yet turn out to be. */
export function unlessDeadEnd(written: unknown, instead?: unknown): unknown {
  if (!(written instanceof Hole)) return isDeadEnd(written) ? instead : written;
  written.filter = (value) => unlessDeadEnd(value, instead);
  return written;
}
