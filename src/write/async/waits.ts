// Asynchronous writing runs the same writers. Where one meets a promise it leaves a hole in its
// output and goes on, so that all work starts before anything is awaited.

/** Stands in the output for what will be written once a promise has settled. */
export class Hole {
  /** Until the hole's own work has run: the output that it waits for, if any. */
  value: unknown = undefined;
  /** Settles when this hole and all within it have their values. It never rejects. */
  done!: Promise<unknown>;
  /** The keys on the wire for a key of `value`, where they differ. */
  pathOf: ((key: string) => readonly string[]) | undefined = undefined;
  /** Gives what stands for the value in the end. */
  filter: ((written: unknown) => unknown) | undefined = undefined;
}

/** What one asynchronous call is waiting for. */
export class Waits {
  /** The holes that the work now running has left. */
  started: Hole[] = [];
  hasWaited = false;
  /** After a failure or an abort, no further callback runs. */
  isOver = false;
  /** What `passThrough` has handed on. It is the caller's, and has no holes. */
  readonly handedOn = new Set<unknown>();

  constructor(readonly fail: (thrown: unknown, hole: Hole) => void) {}
}
