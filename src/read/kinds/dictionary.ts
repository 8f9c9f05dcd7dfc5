import { Fault, locate } from '../../support/fault.js';
import { prototypeOf, setOwn, type Members } from '../../support/objects.js';
import type { Constructor } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import { each } from '../issues.js';
import { allPass, asMembers, readMapKey } from '../json.js';
import type { Place, Reader } from '../reader.js';
import type { ReadState } from '../state.js';

export function recordReader({ element, scope }: Place): Reader {
  return {
    read(json, _holder, _key, state) {
      const members = asMembers(json, state);
      const mayBeFinal =
        state.canShareInput && state.depth < state.depthLimit && element.passes && !scope.dataKeys;
      if (mayBeFinal && allPass(Object.values(members), element)) return members;
      const output: Members = {};
      readEntries(members, state.entryKeysOf(members), output, element, state, (key, value) =>
        setOwn(output, key, value),
      );
      return output;
    },
  };
}

export function mapReader({ element }: Place, keyType: JsonType, subclass?: Constructor): Reader {
  return {
    read(json, _holder, _key, state) {
      const output = new (subclass ?? Map)() as Map<unknown, unknown>;
      const seen = new Set<unknown>();
      const members = asMembers(json, state);
      const rules = state.scope.keyRulesOf(state.scope.contract(prototypeOf(output)));
      const keys = state.entryKeysOf(members, undefined, rules, output);
      readEntries(members, keys, output, element, state, (text, value) => {
        const key = readMapKey(text, keyType, state);
        if (seen.has(key))
          throw new Fault('name_conflict', 'Two members stand for one key of a Map');
        seen.add(key);
        output.set(key, value);
      });
      return output;
    },
  };
}

function readEntries(
  json: Members,
  keys: readonly string[],
  output: object,
  element: Place,
  state: ReadState,
  add: (key: string, value: unknown) => void,
): void {
  state.references?.created(json, output);
  state.enter(json);
  const readEntry = (key: string): void => {
    try {
      const item = json[key];
      if (item !== null || !state.dropsNulls) add(key, element.read(item, json, key, state));
    } catch (thrown) {
      throw locate(thrown, key);
    }
  };
  each(keys, readEntry, state);
  state.leave();
}
