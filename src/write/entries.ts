import { Fault, kindOf, locate } from '../support/fault.js';
import { applyNaming, type Naming } from '../support/naming.js';
import { isMap, setOwn, type Members } from '../support/objects.js';
import { infoOf } from '../types/runtime-type.js';
import type { Declaration } from './declaration.js';
import type { WriteState } from './state.js';
import type { Place } from './writer.js';

export function writeEntries(
  entries: Members,
  keys: readonly string[],
  output: Members,
  place: Place,
  state: WriteState,
): void {
  for (const key of keys) {
    try {
      state.assertNotReserved(key);
      const written = place.write(entries[key], key, state);
      if (written !== undefined) setOwn(output, key, written);
    } catch (thrown) {
      throw locate(thrown, key);
    }
  }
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
    const wireKey = keyInfo.form === 'enum' ? keyInfo.names.write(key) : keyText(key, naming);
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
