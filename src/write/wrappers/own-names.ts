import type { Contract } from '../../model/contract.js';
import { setOwn, type Members } from '../../support/objects.js';
import type { Writer } from '../writer.js';

/** Gives the members of a `toJSON` result their properties' names, by which the rules go. */
export function underOwnNames(model: Writer, contract: Contract): Writer {
  const { namesByShownKey } = contract;
  return {
    write(data, key, state, origin) {
      if (!origin || origin.owner === data) return model.write(data, key, state, origin);
      const renamed: Members = {};
      for (const shown of Object.keys(data))
        setOwn(renamed, namesByShownKey.get(shown) ?? shown, data[shown]);
      return model.write(renamed, key, state, origin);
    },
  };
}
