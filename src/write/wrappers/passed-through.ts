import type { Writer } from '../writer.js';

/** Lets `toPlain` hand on the instance itself. */
export function passedThrough(inner: Writer): Writer {
  return {
    write: (value, key, state, origin) =>
      state.keepsInstances ? (origin?.owner ?? value) : inner.write(value, key, state, origin),
  };
}
