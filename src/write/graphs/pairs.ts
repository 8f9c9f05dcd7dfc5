import { isPlainObject, type Members } from '../../support/objects.js';

/**
 * Plain copies, each with the instance that it was made from. Most are asked for in the order in
 * which they were added, so they are hashed only once another plain object is asked about.
 */
export class Pairs {
  /** Copies and their instances, in turn. */
  #queue: Members[] = [];
  #next = 0;
  readonly #hashed = new Map<unknown, Members>();

  /** A copy that is added twice is paired with one of its instances, and with the first once it is hashed. */
  add(copy: Members, instance: Members): void {
    this.#queue.push(copy, instance);
  }

  has(value: unknown): boolean {
    return this.originalOf(value) !== undefined;
  }

  originalOf(value: unknown): Members | undefined {
    const queue = this.#queue;
    const next = this.#next;
    if (this.#hashed.size === 0) {
      if (next > 0 && queue[next - 2] === value) return queue[next - 1];
      if (next < queue.length && queue[next] === value) {
        this.#next = next + 2;
        return queue[next + 1];
      }
    }
    if (!isPlainObject(value)) return undefined;
    if (queue.length > 0) this.#hashQueue();
    return this.#hashed.get(value);
  }

  #hashQueue(): void {
    const queue = this.#queue;
    for (let index = 0; index < queue.length; index += 2)
      if (!this.#hashed.has(queue[index])) this.#hashed.set(queue[index], queue[index + 1]!);
    this.#queue = [];
    this.#next = 0;
  }
}
