import type { Contract } from '../../model/contract.js';
import { isIntegerLike, type Members } from '../../support/objects.js';
import { viewOf } from '../graphs/narrowed-views.js';
import { entered } from '../state.js';
import { withKeysFirst } from '../stringify.js';
import { byWireKey, writeEntries } from '../values/entries.js';
import type { Place, Writer } from '../writer.js';

/** Writes a Map, or a plain object whose keys are data. */
export function dictionaryWriter(place: Place, contract: Contract): Writer {
  const { declared, entry, scope, narrowing } = place;
  const keyRules = scope.keyRulesOf(contract);
  const view = viewOf(declared, narrowing);
  // To the compiler, free-form data is an object with properties, and `pick` has their names.
  const picksKeys = narrowing.picked && declared.isFreeForm && contract.identity.isUntyped;
  const naming = declared.isFreeForm ? undefined : scope.settings.keyNaming;
  return {
    write(dictionary, key, state, origin) {
      const source = origin?.source ?? dictionary;
      const substitute = state.enter(source, view, key);
      if (substitute !== entered) return substitute;
      const output: Members = {};
      state.graph?.open(source, view, output);
      const entries = byWireKey(dictionary, declared, naming);
      const keys = picksKeys
        ? Object.keys(entries).filter((name) => narrowing.picks(name))
        : Object.keys(entries);
      writeEntries(
        { source: dictionary, entries, keyRules },
        keys,
        output,
        entry,
        picksKeys ? narrowing.unpicked : narrowing,
        state,
      );
      state.leave();
      state.observer?.wroteDictionary(output, source);
      return state.graph && state.isText && keys.some(isIntegerLike)
        ? withKeysFirst(output, state.graph.reservedNames)
        : output;
    },
  };
}

/** Whether a plain object is the dictionary that its place declares. Without `sealed`, a former type makes it a model. */
export function isDictionaryAt({ identity, settings }: Contract, { declared }: Place): boolean {
  return (
    declared.isDictionary && (settings.sealed === true ? identity.isPlainData : identity.isUntyped)
  );
}
