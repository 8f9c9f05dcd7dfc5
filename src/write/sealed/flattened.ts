// An ORM's `toJSON` turns the objects within a model into plain ones. Those keep the rules of their
// declared types, but not the rules that they had by their class or by a guard.
import type { Contract } from '../../model/contract.js';
import { walk } from '../../model/edges.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { refuseOrWarn } from '../../model/warnings.js';
import {
  isMap,
  isObject,
  isPlainObject,
  kindOfInstances,
  none,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import { isFreeFormWithin, modelsWithin } from '../../types/declaration.js';
import { keyOf, nameOf } from '../../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../../types/type.js';
import type { WriteState } from '../state.js';

export type FlatteningCheck = (shown: unknown, owner: Members, state: WriteState) => void;

/** Refuses a member's value if it has lost such a type. Nothing for a member whose values cannot. */
export function flatteningCheck(
  member: Member,
  owner: Contract,
  scope: Scope,
): FlatteningCheck | undefined {
  const isFlattened =
    'toJSON' in owner.identity.prototype && !owner.ignoresToJSON && member.storage.isFromFactory;
  if (!isFlattened || !isHeldAsShown(member)) return undefined;
  if (scope.guards.length === 0 && !leadsToFreeForm(member.type, scope)) return undefined;
  return (shown, model, state) => {
    const held = isObject(shown) ? member.valueOn(model) : shown;
    if (held === shown) return;
    const before = undeclaredTypesIn(held, member.type, state.scope);
    const after = before.length > 0 ? undeclaredTypesIn(shown, member.type, state.scope) : none;
    const count = (types: readonly PolicyTarget[], type: PolicyTarget): number =>
      types.filter((one) => one === type).length;
    const lost = before.find((type) => count(after, type) < count(before, type));
    if (!lost) return;
    const { subject, name } = member;
    const reason = (): string =>
      `${subject} holds a ${nameOf(lost)}, which the toJSON of ${owner.typeName} turns into a plain object with none of its rules. Declare that place with as(), or ignore '${name}'. For a schema of Mongoose, pair it with the token in the option classes`;
    refuseOrWarn(
      { code: 'missing_policy', subject, reason },
      state,
      state.settings.sealed === true ? undefined : member.wireName,
    );
  };
}

/** A relation is paired with its instances, and what a callback gives is the application's to answer for. */
function isHeldAsShown({ isWritten, storage, compute, serialize }: Member): boolean {
  return isWritten && !storage.relation && !compute && !serialize;
}

function heldMembersOf(contract: Contract): Member[] {
  return contract.members.filter(isHeldAsShown);
}

function leadsToFreeForm(type: JsonType | undefined, scope: Scope): boolean {
  const visits = [...walk([type], { side: 'memory', membersOf: heldMembersOf }, scope)];
  return [type, ...visits.flatMap(({ edges }) => edges.map((edge) => edge.type))].some(
    isFreeFormWithin,
  );
}

/** One entry for each object within a value that has a policy by its class or by a guard, and not by its place. */
function undeclaredTypesIn(
  root: unknown,
  rootType: JsonType | undefined,
  scope: Scope,
): PolicyTarget[] {
  const found: PolicyTarget[] = [];
  const pending = new Map([[root, rootType]]);
  const add = (value: unknown, type: JsonType | undefined): void => {
    if (isObject(value) && !pending.has(value)) pending.set(value, type);
  };
  for (const [value, type] of pending) {
    if (!isObject(value)) continue;
    if (Array.isArray(value) || isMap(value)) {
      for (const item of value.values()) add(item, type);
      continue;
    }
    if (kindOfInstances(value) !== 'model') continue;
    const contract = scope.contract(prototypeOf(value), modelsWithin(type));
    const guarded = scope.typesOf(value, none);
    found.push(...guarded.filter((one) => !contract.identity.keys.includes(keyOf(one))));
    if (!isFreeFormWithin(type))
      for (const member of heldMembersOf(contract)) add(member.valueOn(value), member.type);
    else if (!isPlainObject(value) && contract.hasPolicy) found.push(contract.identity.type);
    else for (const item of Object.values(value)) add(item, type);
  }
  return found;
}
