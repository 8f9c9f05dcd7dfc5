import type { Member } from '../../model/member.js';
import { isObject, type Members } from '../../support/objects.js';

/** Beyond this length, a Map finds a repeated key sooner than a search does. */
const maxSearched = 32;

/**
 * Whether a `toJSON` has kept a short list as it was: each copy has the primitive key of the instance
 * at its index, and no two have the same. That is the common case, and needs no table of keys.
 */
export function isInSameOrder(
  copies: readonly Members[],
  instances: readonly Members[],
  key: Member,
  shownAs: string,
): boolean {
  if (copies.length !== instances.length || copies.length > maxSearched) return false;
  const keys = new Array<unknown>(copies.length);
  for (let index = 0; index < keys.length; index++) {
    const value = copies[index]![shownAs];
    if (value === undefined || value === null || isObject(value)) return false;
    if (value !== key.valueOn(instances[index]!)) return false;
    for (let before = 0; before < index; before++) if (keys[before] === value) return false;
    keys[index] = value;
  }
  return true;
}
