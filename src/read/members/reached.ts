import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { levelAt } from '../subtypes.js';
import { layoutOf } from './layout.js';
import type { Properties } from './properties.js';

/** A member, and the keys that are still to go on the way to it. */
export interface Nested {
  readonly contract: Contract;
  readonly member: Member;
  readonly path: readonly string[];
}

/** The members that a key may lead to, with the rest of the way to each. */
export function membersAt(
  key: string,
  properties: Properties,
  scope: Scope,
  knownOnly: boolean,
): Nested[] {
  const { contract } = properties;
  if (levelAt(contract, key)) return [];
  const layout = layoutOf(properties, scope);
  if (layout?.isParent(key))
    return layout.nested.map((member) => ({ contract, member, path: member.wirePath }));
  const flattened = layout?.flattenedFor(key);
  if (flattened) {
    const inner = layout!.flattened
      .get(flattened)!
      .flatMap(({ owner }) => membersAt(key, owner, scope, knownOnly));
    const known = inner.filter((one) => properties.of(one.contract).known.has(one.member.name));
    return flattened.input.isRestricted
      ? [{ contract, member: flattened, path: [key] }, ...known]
      : known;
  }
  const known = properties.knownLike(key);
  const members = known.length > 0 || knownOnly ? known : [contract.member(key)];
  return members.map((member) => ({ contract, member, path: [key] }));
}
