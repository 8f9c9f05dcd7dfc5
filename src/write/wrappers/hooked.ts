import type { Contract } from '../../model/contract.js';
import { settled } from '../../support/fault.js';
import { markOf, whenWhole } from '../async/later.js';
import type { Writer } from '../writer.js';

/** Runs `onSerializing` and `onSerialized`, but not for a mere reference to an object. */
export function hooked(
  inner: Writer,
  { onSerializing, onSerialized }: Pick<Contract, 'onSerializing' | 'onSerialized'>,
): Writer {
  return {
    write(value, key, state, origin) {
      const owner = origin?.owner ?? value;
      const runsHooks = !(state.graph?.has(value) ?? state.isAncestor(value));
      if (runsHooks) for (const hook of onSerializing) settled(hook(owner, state.context));
      const mark = markOf(state);
      const written = inner.write(value, key, state, origin);
      if (!runsHooks || onSerialized.length === 0) return written;
      return whenWhole(written, mark, state, (whole) => {
        for (const hook of onSerialized) settled(hook(owner, state.context));
        return whole;
      });
    },
  };
}
