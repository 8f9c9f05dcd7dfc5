import type { Contract } from '../../contract/contract.js';
import type { Member } from '../../contract/member.js';
import type { Scope } from '../../contract/scope.js';
import { memoized } from '../../support/memo.js';
import { isObject, isPlainObject, none, prototypeOf, type Members } from '../../support/objects.js';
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
    const { paths, byKey } = instancesByKey(member, owner, state.scope);
    for (const copy of copies) {
      const instance = byKey.get(keyTextOf(copy, paths));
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

/** The members that lead to each part of a key. A part that is a relation goes on to that one's key. */
type KeyPaths = readonly (readonly Member[])[];

function keyPathsOf({ relation }: Member, instance: object, scope: Scope): KeyPaths {
  const contract = scope.contract(prototypeOf(instance));
  return relation!.key!.flatMap((name) => {
    const part = contract.member(name);
    const related = part.relation?.key && part.valueOn(instance);
    if (!isObject(related)) return [[part]];
    return keyPathsOf(part, related, scope).map((path) => [part, ...path]);
  });
}

/** A key that two instances share stands for neither. */
function instancesByKey(
  member: Member,
  owner: object,
  scope: Scope,
): { paths: KeyPaths; byKey: Map<string | undefined, Members | undefined> } {
  const byKey = new Map<string | undefined, Members | undefined>();
  const instances = itemsOf(member.valueOn(owner)).filter(isObject);
  const paths = instances[0] ? keyPathsOf(member, instances[0], scope) : none;
  for (const instance of instances) {
    const key = keyTextOf(instance, paths);
    const isTaken = byKey.has(key) && byKey.get(key) !== instance;
    byKey.set(key, key === undefined || isTaken ? undefined : instance);
  }
  return { paths, byKey };
}

function keyTextOf(object: Members, paths: KeyPaths): string | undefined {
  const parts = paths.map((path) => path.reduce(partOf, object));
  return parts.includes(undefined) || parts.includes(null) ? undefined : parts.join('\0');
}

/** A copy holds the bare key of a relation that is not populated. */
function partOf(holder: unknown, part: Member): unknown {
  if (!isObject(holder)) return holder;
  return isPlainObject(holder) ? holder[part.access.shownAs ?? part.name] : part.valueOn(holder);
}
