import type { Contract } from '../../model/contract.js';
import { walk, type Traversal } from '../../model/edges.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { none } from '../../support/objects.js';
import { anyOf, formsWithin } from '../../types/declaration.js';
import type { JsonType } from '../../types/type.js';
import type { Properties } from './properties.js';

/**
 * The first property inside a member's value that is lost when input replaces the whole value: one
 * that input cannot set, or one that the sender cannot see and need not send.
 *
 * @param type The type of the value, where the member declares none.
 */
export function lostInReplacing(
  member: Member,
  owner: Properties,
  scope: Scope,
  type?: JsonType,
): Member | undefined {
  const storedIn = (contract: Contract): Member[] => {
    if (contract.conversion.deserialize) return [];
    const properties = owner.of(contract);
    return [...properties.known.values()].filter((one) => isStored(one, properties));
  };
  // A relation is stored on its own, and an update of a nested `partialOf` replaces nothing.
  const replacedTypeOf = (one: Member, properties: Properties): JsonType | undefined => {
    const forms = one.storage.relation ? none : formsWithin(properties.typeOf(one, scope));
    return anyOf(
      forms.map((info) => (info.form === 'model' && !info.isPartial ? info.target : undefined)),
    );
  };
  const traversal: Traversal = {
    side: 'memory',
    membersOf: storedIn,
    typeOf: (one, contract) => replacedTypeOf(one, owner.of(contract)),
  };
  for (const { contract, edges } of walk(
    [type ?? replacedTypeOf(member, owner)],
    traversal,
    scope,
  )) {
    const lost = edges.find((edge) => isOutOfReach(edge.member!, owner.of(contract)));
    if (lost) return lost.member;
  }
  return undefined;
}

function isStored(
  { name, compute, storage, mayBeAbsent }: Member,
  { access }: Properties,
): boolean {
  if (compute || access.get(name) === 'readOnly' || storage.kind === 'transient') return false;
  return !(storage.relation && mayBeAbsent);
}

function isOutOfReach(member: Member, properties: Properties): boolean {
  const { input, isSecret, isRequired } = member;
  const isRestricted =
    !properties.takesInput(member) || (input.isRestricted && !input.isKeptOnceStored);
  return isRestricted || (isSecret && !isRequired);
}
