import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Warning } from '../../model/warnings.js';
import { findProperty, isRootPrototype } from '../../support/objects.js';
import { isToken, keyOf } from '../../types/runtime-type.js';

/** Whether a member is a getter of a declared class, and so lost on the plain objects of this contract. */
export function isLostGetter(member: Member, { identity }: Contract): boolean {
  if (
    !isRootPrototype(identity.prototype) ||
    member.compute ||
    member.mayBeAbsent ||
    member.storage.isFromFactory
  )
    return false;
  return identity.extra.some((type) => {
    const { get, set } = (!isToken(type) && findProperty(keyOf(type), member.name)) || {};
    return get && !set;
  });
}

export function lostGetter({ subject, name }: Member): Warning {
  const reason = `${subject} is a getter, which a plain object has lost. Pass an instance, or make it p.computed('${name}', …)`;
  return { code: 'missing_member', subject, reason: () => reason };
}
