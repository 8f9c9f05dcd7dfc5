import type { Contract } from '../../contract/contract.js';
import type { Place, Writer } from '../writer.js';

/** Gives an object that is no instance of a listed subtype the one that its own tag names. */
export function byTag(untagged: Writer, contract: Contract, place: Place): Writer {
  return {
    write(value, key, state, origin) {
      const owner = origin?.owner ?? value;
      const tagged = state.scope.narrowByTag(contract, owner);
      const writer = tagged === contract ? untagged : place.writerOf(tagged, owner);
      return writer.write(value, key, state, origin);
    },
  };
}
