import type { Contract } from '../../contract/contract.js';
import type { Member } from '../../contract/member.js';
import { memoized } from '../../support/memo.js';
import { isObject, isPlainObject, prototypeOf, type Members } from '../../support/objects.js';
import type { Originals, WriteState } from '../state.js';

/** The instances that an ORM's `toJSON` has turned into plain objects, each known by its relation's key. */
class RelatedInstances extends Map<unknown, Members> implements Originals {
  originalOf(value: unknown): Members | undefined {
    return this.get(value);
  }
}

const relationsOf = memoized((contract: Contract) =>
  contract.named
    .map((name) => contract.member(name))
    .filter(({ relation, isWritten }) => isWritten && relation?.key?.length),
);

/** A plain object that has no key, or one that no instance has, is left to its declared type. */
export function pairRelations(
  result: object,
  owner: object,
  contract: Contract,
  state: WriteState,
): void {
  for (const member of relationsOf(contract)) {
    const shown = (result as Members)[member.access.shownAs ?? member.name];
    const copies = itemsOf(shown).filter(isPlainObject);
    if (copies.length === 0) continue;
    const byKey = instancesByKey(member, owner);
    for (const copy of copies) {
      const instance = byKey.get(keyTextOf(copy, member));
      const pairs = (state.originals ??= new RelatedInstances()) as RelatedInstances;
      if (!instance || instance === copy || pairs.has(copy)) continue;
      pairs.set(copy, instance);
      pairRelations(copy, instance, state.scope.contract(prototypeOf(instance)), state);
    }
  }
}

function itemsOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) return [value];
  // An ORM's array may be a proxy, through which iterating costs two traps for each element.
  const items = new Array<unknown>(value.length);
  for (let index = 0; index < items.length; index++) items[index] = value[index];
  return items;
}

/** A key that two instances share stands for neither. */
function instancesByKey(
  member: Member,
  owner: object,
): Map<string | undefined, Members | undefined> {
  const byKey = new Map<string | undefined, Members | undefined>();
  for (const instance of itemsOf(member.valueOn(owner)).filter(isObject)) {
    const key = keyTextOf(instance, member);
    const isTaken = byKey.has(key) && byKey.get(key) !== instance;
    byKey.set(key, key === undefined || isTaken ? undefined : instance);
  }
  return byKey;
}

function keyTextOf(object: Members, { relation }: Member): string | undefined {
  const parts = relation!.key!.map((name) => object[name]);
  return parts.includes(undefined) || parts.includes(null) ? undefined : parts.join('\0');
}
