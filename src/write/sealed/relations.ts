import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { memoized } from '../../support/memo.js';
import { isObject, isPlainObject, none, prototypeOf, type Members } from '../../support/objects.js';
import { Pairs } from '../graphs/pairs.js';
import { isInSameOrder } from '../graphs/same-order.js';
import type { WriteState } from '../state.js';

const relationsOf = memoized((contract: Contract) =>
  contract.members.filter(({ storage, isWritten }) => isWritten && storage.relation?.key?.length),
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
    const instances = instancesFor(copies, member, owner, state.scope);
    const pairs = (state.originals ??= new Pairs()) as Pairs;
    let inner: Contract | undefined;
    for (let index = 0; index < copies.length; index++) {
      const copy = copies[index]!;
      const instance = instances[index];
      if (!instance || instance === copy) continue;
      if (!inner || inner.identity.prototype !== Object.getPrototypeOf(instance))
        inner = state.scope.contract(prototypeOf(instance));
      const leadsOn = relationsOf(inner).length > 0;
      // Copies that lead on may lead in a circle.
      if (leadsOn && pairs.has(copy)) continue;
      pairs.add(copy, instance);
      if (leadsOn) pairRelations(copy, instance, inner, state);
    }
  }
}

/** The instance that each copy was made from, by index. */
function instancesFor(
  copies: readonly Members[],
  member: Member,
  owner: object,
  scope: Scope,
): readonly (Members | undefined)[] {
  const instances = itemsOf(member.valueOn(owner)).filter(isObject);
  if (instances.length === 0) return none;
  const paths = keyPathsOf(member, instances[0]!, scope);
  const key = paths.length === 1 && paths[0]!.length === 1 ? paths[0]![0]! : undefined;
  if (key && isInSameOrder(copies, instances, key, key.access.shownAs ?? key.name))
    return instances;
  const byKey = instancesByKey(instances, paths);
  return copies.map((copy) => byKey.get(keyTextOf(copy, paths)));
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

function keyPathsOf({ storage }: Member, instance: object, scope: Scope): KeyPaths {
  const contract = scope.contract(prototypeOf(instance));
  const paths: (readonly Member[])[] = [];
  for (const name of storage.relation!.key!) {
    const part = contract.member(name);
    const related = part.storage.relation?.key && part.valueOn(instance);
    if (!isObject(related)) paths.push([part]);
    else for (const path of keyPathsOf(part, related, scope)) paths.push([part, ...path]);
  }
  return paths;
}

/** A key that two instances share stands for neither. */
function instancesByKey(
  instances: readonly Members[],
  paths: KeyPaths,
): Map<string | undefined, Members | undefined> {
  const byKey = new Map<string | undefined, Members | undefined>();
  for (const instance of instances) {
    const key = keyTextOf(instance, paths);
    const isTaken = byKey.has(key) && byKey.get(key) !== instance;
    byKey.set(key, key === undefined || isTaken ? undefined : instance);
  }
  return byKey;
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
