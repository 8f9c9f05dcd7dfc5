import { applyNaming } from '../../support/naming.js';
import { isMap, isPlainObject, isSet } from '../../support/objects.js';
import { isDictionaryAt } from '../kinds/dictionary.js';
import type { WriteState } from '../state.js';
import type { Place } from '../writer.js';

function isEmptyCollection(value: unknown): boolean {
  if (typeof value === 'string' || Array.isArray(value)) return value.length === 0;
  return (isMap(value) || isSet(value)) && value.size === 0;
}

/** Whether `ignoreEmpty` omits a value. Whether it does must not show that a dictionary has hidden keys. */
export function isEmptyAt(value: unknown, place: Place, { scope, settings }: WriteState): boolean {
  if (!isPlainObject(value) && !isMap(value)) return isEmptyCollection(value);
  const { declared, narrowing } = place;
  const contract =
    isMap(value) || declared.isDictionary ? place.contractOf(value, scope) : undefined;
  // Under `sealed` a model is never empty, since that too would tell of its hidden properties.
  if (!contract || !(isMap(value) || isDictionaryAt(contract, place)))
    return settings.sealed !== true && Object.keys(value).length === 0;
  const keys = isMap(value) ? value.keys() : Object.keys(value);
  const rules = scope.keyRulesOf(contract);
  const naming = declared.isFreeForm ? undefined : settings.keyNaming;
  const isShown = (key: string): boolean =>
    (!declared.isFreeForm || narrowing.picks(key)) &&
    [key, applyNaming(naming, key)].every((name) => rules?.member(name).isWritten ?? true);
  for (const key of keys) if (isShown(String(key))) return false;
  return true;
}
