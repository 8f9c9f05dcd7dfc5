import { unnarrowed, type Narrowing } from '../contract/narrowing.js';
import { Fault, kindOf, locate } from '../support/fault.js';
import { applyNaming, type Naming } from '../support/naming.js';
import { isMap, none, setOwn, type Members } from '../support/objects.js';
import { infoOf } from '../types/runtime-type.js';
import type { Declaration } from '../types/declaration.js';
import { shown, verdictOf, verdictOnCopy, type Verdict } from './callbacks.js';
import { isDeadEnd } from './narrowed.js';
import type { WriteState } from './state.js';
import type { Place } from './writer.js';

/** @param dictionary What `entries` were made from. */
export function writeEntries(
  dictionary: object,
  entries: Members,
  keys: readonly string[],
  output: Members,
  place: Place,
  narrowing: Narrowing,
  state: WriteState,
): void {
  const judge = (place.scope.dataKeys || state.trace) && entryJudge(dictionary, entries, state);
  for (const key of keys) {
    const chosen = narrowing === unnarrowed ? narrowing : narrowing.ofEntry(key);
    if (!chosen) continue;
    try {
      state.assertNotReserved(key);
      const verdict = judge ? judge(key) : shown;
      const written =
        verdict === shown ? place.narrowed(chosen).write(entries[key], key, state) : verdict;
      if (written !== undefined && !(chosen.goesOn && isDeadEnd(written)))
        setOwn(output, key, written);
    } catch (thrown) {
      throw locate(thrown, key);
    }
  }
}

/** Applies `everywhere`, and the rule of any property that a callback has copied into an entry. */
function entryJudge(
  dictionary: object,
  entries: Members,
  state: WriteState,
): (key: string) => Verdict {
  const { dataKeys, secrets } = state.scope;
  const { keyNaming } = state.settings;
  const ownKeys =
    dataKeys && keyNaming
      ? [...(isMap(dictionary) ? dictionary.keys() : Object.keys(dictionary))]
      : none;
  const unnamed = new Map(ownKeys.map((key) => [applyNaming(keyNaming, String(key)), String(key)]));
  return (key) => {
    if (entries[key] === undefined) return shown;
    for (const name of dataKeys ? [key, unnamed.get(key) ?? key] : none) {
      const member = dataKeys!.member(name);
      if (member.isSecret) return verdictOf(member, entries[key], entries, state);
    }
    const mayBeCopy =
      state.trace &&
      (secrets.includesUnnamed || secrets.named(key).length > 0) &&
      !state.trace.isOriginal(dictionary);
    const verdict = mayBeCopy ? verdictOnCopy(entries, key, state) : null;
    return verdict === null ? shown : verdict;
  };
}

/** As an object, the entries come in the order of the text, which is the order that ids count in. */
export function byWireKey(
  dictionary: object,
  { info }: Declaration,
  naming: Naming | undefined,
): Members {
  if (naming === undefined && !isMap(dictionary)) return dictionary as Members;
  const keyInfo = infoOf(info.form === 'map' ? info.key : undefined);
  const entries: Members = {};
  for (const [key, value] of isMap(dictionary) ? dictionary : Object.entries(dictionary)) {
    const wireKey =
      keyInfo.form === 'enum' ? String(keyInfo.names.write(key)) : keyText(key, naming);
    if (Object.hasOwn(entries, wireKey)) {
      throw locate(new Fault('name_conflict', 'Two keys of a dictionary get one name'), wireKey);
    }
    setOwn(entries, wireKey, value);
  }
  return entries;
}

function keyText(key: unknown, naming: Naming | undefined): string {
  if (typeof key === 'string') return applyNaming(naming, key);
  if (typeof key === 'number' || typeof key === 'bigint') return String(key);
  throw new Fault(
    'unsupported_value',
    `A Map's keys must be strings, numbers or bigints, but one is ${kindOf(key)}`,
  );
}
