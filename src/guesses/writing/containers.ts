import { addToList, isContainer, isInstance, isSet } from '../../support/objects.js';

/** The containers that hold each object. One call reads each of them once, however many share it. */
export class Containers {
  readonly #holders = new Map<unknown, object[]>();
  readonly #read = new Set<object>();

  /** Whether there is a way from an object back to itself, through containers alone. */
  holdsItself(source: object): boolean {
    this.#readFrom(source);
    const reaching = new Set(this.#holders.get(source));
    for (const holder of reaching) {
      if (reaching.has(source)) break;
      if (isContainer(holder))
        for (const outer of this.#holders.get(holder) ?? []) reaching.add(outer);
    }
    return reaching.has(source);
  }

  #readFrom(source: object): void {
    const pending = [source];
    for (const holder of pending) {
      if (this.#read.has(holder)) continue;
      this.#read.add(holder);
      for (const value of valuesOf(holder)) {
        if (typeof value !== 'object' || value === null) continue;
        addToList(this.#holders, value, holder);
        if (isContainer(value)) pending.push(value);
      }
    }
  }
}

/** Without calling a getter. */
function valuesOf(holder: object): Iterable<unknown> {
  return isInstance(holder, Map) || isSet(holder)
    ? holder.values()
    : Object.values(Object.getOwnPropertyDescriptors(holder)).map(({ value }) => value);
}
