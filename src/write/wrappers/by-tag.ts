import type { Contract } from '../../model/contract.js';
import { narrowByTag } from '../../model/subtype-tree.js';
import type { Writer } from '../writer.js';

/** Gives an object that is no instance of a listed subtype the one that its own tags name. */
export function byTag(
  untagged: Writer,
  contract: Contract,
  writerFor: (tagged: Contract) => Writer,
): Writer {
  const writers = new WeakMap([[contract, untagged]]);
  return {
    write(value, key, state, origin) {
      const tagged = narrowByTag(contract, origin?.owner ?? value, state.scope);
      if (!writers.has(tagged)) writers.set(tagged, writerFor(tagged));
      return writers.get(tagged)!.write(value, key, state, origin);
    },
  };
}
