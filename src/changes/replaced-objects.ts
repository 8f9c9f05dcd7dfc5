// A patch sends only some properties of an object. Where it cannot be merged, a new object replaces
// the stored one, and the protected properties would start anew. These checks refuse that.
import { modelsOf } from '../model/edges.js';
import type { Member } from '../model/member.js';
import { refuseOrWarn } from '../model/warnings.js';
import type { Properties } from '../read/members/properties.js';
import { lostInReplacing } from '../read/members/replacing.js';
import type { ReadState } from '../read/state.js';
import { Fault } from '../support/fault.js';
import { isObject, isPlainObject, type Members } from '../support/objects.js';
import { modelsWithin, type Declaration } from '../types/declaration.js';
import { typeText } from '../types/type-text.js';

/** A converter whose `via` is the property's own model gets a new object, with just what was sent. One with another `via` builds the whole value itself. */
export function assertLosesNothing(
  member: Member,
  target: object,
  owner: Properties,
  state: ReadState,
): void {
  const takesOwnModel = modelsWithin(member.readsVia).some((model) =>
    modelsWithin(member.type).includes(model),
  );
  if (!takesOwnModel || member.compute || !isObject(member.valueOn(target))) return;
  const lost = lostInReplacing(member, owner, state.scope);
  if (!lost) return;
  const reason = (): string =>
    `The converter of ${member.subject} replaces the stored object, and would reset ${lost.subject}. Use adjustUsing() in its place, or give ${member.subject} ignore('deserialize')`;
  refuseOrWarn({ code: 'missing_policy', subject: `${member.subject} is replaced`, reason }, state);
}

/** A stored object that fits no model of its union, as after a partial select, cannot be merged into. */
export function assertFitsSomeMember(current: Members, union: Declaration, state: ReadState): void {
  const isProtected = ({ input, isSecret }: Member): boolean => input.isRestricted || isSecret;
  const hasProtected = modelsOf(union.type, state.scope).some(({ members }) =>
    members.some(isProtected),
  );
  if (!isPlainObject(current) || !hasProtected) return;
  const reason = (): string =>
    `The stored object fits no member of ${typeText(union.type)}, so a patch would replace it and reset its protected properties. Load all of it`;
  refuseOrWarn({ code: 'missing_member', subject: typeText(union.type), reason }, state);
}

/** The adjustment would have to see edits that are not made yet. */
export function cannotAdjust({ subject, typeName }: Member): Fault {
  return new Fault(
    'unsupported_value',
    `A patch cannot change ${subject} in place and adjust it, while constructUsing builds the ${typeName} anew. Adjust it in constructUsing`,
  );
}
