import { isIntegerLike, type Members } from '../../support/objects.js';
import { byWireKey, writeEntries } from '../entries.js';
import { entered } from '../state.js';
import { withKeysFirst } from '../stringify.js';
import type { Place, Writer } from '../writer.js';

/** Writes a Map, or a plain object whose keys are data. */
export function dictionaryWriter({ declared, entry, scope }: Place): Writer {
  const naming = declared.isFreeForm ? undefined : scope.settings.keyNaming;
  return {
    write(dictionary, key, state, origin) {
      const source = origin?.source ?? dictionary;
      const substitute = state.enter(source, declared, key);
      if (substitute !== entered) return substitute;
      const output: Members = {};
      state.graph?.open(source, declared, output);
      const entries = byWireKey(dictionary, declared, naming);
      const keys = Object.keys(entries);
      writeEntries(dictionary, entries, keys, output, entry, state);
      state.leave();
      state.observer?.wroteDictionary(output, source);
      return state.graph && state.isText && keys.some(isIntegerLike)
        ? withKeysFirst(output, state.graph.reservedNames)
        : output;
    },
  };
}
