import type { Contract } from '../model/contract.js';
import { tagOf } from '../model/subtype-tree.js';
import { listedTag } from '../model/subtypes.js';
import { contradicts } from '../model/unions.js';
import type { ReadState } from '../read/state.js';
import { tagKeyIn } from '../read/subtypes.js';
import type { Members } from '../support/objects.js';
import type { Declaration } from '../types/declaration.js';
import { isLiteralValue, keyOf } from '../types/runtime-type.js';

// A patch for another type than its target's replaces the target.

/** Whether a patch contradicts the target's member of a union, or has keys that only another one knows. */
export function isForOtherMember(
  own: Contract,
  json: Members,
  union: Declaration,
  { scope, mode }: ReadState,
): boolean {
  const knows = (contract: Contract, key: string): boolean =>
    mode.propertiesOf(contract).memberAt(key) !== undefined;
  const isOthers = (key: string): boolean =>
    json[key] !== null &&
    !knows(own, key) &&
    union.targets.some((other) => knows(scope.contractOf(other), key));
  return contradicts(own, json) || Object.keys(json).some(isOthers);
}

/** Another tag of the same type, or one unknown tag for another, is a change like any other. */
export function changesSubtype(contract: Contract, target: Members, json: Members): boolean {
  return contract.levels.some((level) => {
    const key = tagKeyIn(json, level, contract);
    if (key === undefined) return false;
    const own = contract.tagAt(level);
    const typeOf = (tag: unknown): unknown => level.byTag.get(listedTag(level, tag)!);
    if (typeOf(json[key]))
      return typeOf(json[key]) !== (own && typeOf(tagOf(own, contract, target)));
    const isFallback =
      level.fallback && contract.identity.keys.includes(keyOf(level.fallback.type));
    return !(isFallback && isLiteralValue(json[key]));
  });
}
