import { Fault } from './fault.js';

/** No call that writes fewer objects is refused. */
const firstCheckAt = 1_000_000;
/** The same once a selection has gone round a cycle, by which a client could multiply the output. */
const earlyCheckAt = 1000;
/** An object may show new children this many times, as other rules apply to it. */
const maxViews = 4;
const maxChunkLength = 4096;
/** A small call does without a log. Its objects pass for distinct. */
export const unloggedObjects = 32;

/**
 * Holds a call to `maxExpansion`. Telling objects apart takes a hash table, so they are only
 * logged, and just enough of the log is looked at to show that the call may go on.
 *
 * All that lies within an object that keeps coming back counts as repeated: a callback may have made it anew.
 */
export class Expansion {
  readonly #chunks: unknown[][] = [];
  readonly #times = new Map<unknown, number>();
  #count = unloggedObjects;
  #distinct = unloggedObjects;
  #repeatDepth = Infinity;
  #nextCheck = firstCheckAt;

  #log: unknown[] = [];

  constructor(
    readonly maxExpansion: number,
    readonly subject: 'output' | 'input' = 'output',
  ) {}

  /** Logs one object. Writing keeps a log of its own, which is quicker, and calls `turnOver`. */
  count(object: object, depth: number): void {
    if (this.#log.push(object, depth) < maxChunkLength) return;
    this.turnOver(this.#log);
    this.#log = [];
  }

  checkEarly(): void {
    if (this.#nextCheck === firstCheckAt) this.#nextCheck = earlyCheckAt;
  }

  /** Takes a full chunk of the log, where each object is followed by its depth, and gives the next. */
  turnOver(chunk: unknown[]): unknown[] {
    this.#count += chunk.length / 2;
    if (this.maxExpansion < Infinity) this.#chunks.push(chunk);
    if (this.#count >= this.#nextCheck) this.#check();
    return new Array<unknown>(Math.min(2 * chunk.length + 64, maxChunkLength));
  }

  #check(): void {
    const needed = this.#count / this.maxExpansion;
    while (this.#distinct < 2 * needed && this.#chunks.length > 0)
      this.#tally(this.#chunks.shift()!);
    this.#nextCheck = this.#distinct * this.maxExpansion;
    if (this.#distinct >= needed) return;
    const cures =
      this.subject === 'output'
        ? "Ignore the back references, set cycles: 'preserve' or truncateDepth, or raise"
        : 'To read it all the same, raise';
    throw new Fault(
      'limit_exceeded',
      `The ${this.subject} repeats the same objects more than maxExpansion (${this.maxExpansion}) times over. ${cures} maxExpansion`,
    );
  }

  #tally(chunk: readonly unknown[]): void {
    for (let index = 0; index < chunk.length; index += 2) {
      const depth = chunk[index + 1] as number;
      if (depth > this.#repeatDepth) continue;
      const times = this.#times.get(chunk[index]) ?? 0;
      this.#times.set(chunk[index], times + 1);
      this.#repeatDepth = times >= maxViews ? depth : Infinity;
      if (times === 0) this.#distinct++;
    }
  }
}
