import type { Writer } from '../writer.js';

/** Lets `toPlain` hand on the instance itself. */
export function passedThrough(inner: Writer): Writer {
  return {
    write(value, key, state, origin) {
      if (!state.keepsInstances) return inner.write(value, key, state, origin);
      const instance = origin?.owner ?? value;
      state.waits?.handedOn.add(instance);
      return instance;
    },
  };
}
