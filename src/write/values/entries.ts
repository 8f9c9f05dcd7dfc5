import type { Contract } from '../../model/contract.js';
import { unnarrowed, type Narrowing } from '../../model/narrowing.js';
import { Fault, kindOf, locate } from '../../support/fault.js';
import { applyNaming, type Naming } from '../../support/naming.js';
import { isMap, none, setOwn, type Members } from '../../support/objects.js';
import { chain } from '../../support/promises.js';
import type { Declaration } from '../../types/declaration.js';
import { infoOf } from '../../types/runtime-type.js';
import { writeJudged } from '../async/later.js';
import { unlessDeadEnd } from '../graphs/narrowed-views.js';
import { verdictOf } from '../members/decisions.js';
import type { WriteState } from '../state.js';
import type { Place } from '../writer.js';
import { shown, type Judge } from './verdicts.js';

/** A Map, or a plain object whose keys are data. */
export interface Dictionary {
  readonly source: object;
  /** Its values by their keys on the wire. */
  readonly entries: Members;
  /** The hiding rules for its keys, if there are any. */
  readonly keyRules: Contract | null;
}

/** Writes the entries under `keys` into `output`. `place` is that of the values. */
export function writeEntries(
  dictionary: Dictionary,
  keys: readonly string[],
  output: Members,
  place: Place,
  narrowing: Narrowing,
  state: WriteState,
): void {
  const { source, entries, keyRules } = dictionary;
  const byRules = keyRules && judgeByRules(dictionary, state);
  const byMode = place.mode.entryJudge?.(source, entries, place, state);
  const judge: Judge | undefined =
    byRules && byMode
      ? (key) => chain(byRules(key), (verdict) => (verdict === shown ? byMode(key) : verdict))
      : (byRules ?? byMode);
  for (const key of keys) {
    const chosen = narrowing === unnarrowed ? narrowing : narrowing.ofEntry(key);
    if (!chosen) continue;
    try {
      state.assertNotReserved(key);
      const verdict = judge ? judge(key) : shown;
      let written: unknown;
      if (verdict === shown) written = place.narrowed(chosen).write(entries[key], key, state);
      else
        written = writeJudged(verdict, state, () =>
          place.narrowed(chosen).write(entries[key], key, state),
        );
      if (chosen.goesOn) written = unlessDeadEnd(written);
      if (written !== undefined) setOwn(output, key, written);
    } catch (thrown) {
      throw locate(thrown, key);
    }
  }
}

/** A rule holds for a key as the dictionary has it, and as `keyNaming` respells it. */
function judgeByRules({ source, entries, keyRules }: Dictionary, state: WriteState): Judge {
  const { keyNaming } = state.settings;
  const ownKeys = keyNaming ? [...(isMap(source) ? source.keys() : Object.keys(source))] : none;
  const unnamed = new Map(ownKeys.map((key) => [applyNaming(keyNaming, String(key)), String(key)]));
  return (key) => {
    if (entries[key] === undefined) return shown;
    for (const name of [key, unnamed.get(key) ?? key]) {
      const member = keyRules!.member(name);
      if (member.isSecret) return verdictOf(member, entries[key], source as Members, state);
    }
    return shown;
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
