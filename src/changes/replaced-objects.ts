// A patch sends only some properties of an object. Where it cannot be merged, a new object replaces
// the stored one, and the protected properties would start anew. These checks refuse that.
import type { Contract } from '../model/contract.js';
import { modelsOf } from '../model/edges.js';
import type { Member } from '../model/member.js';
import { ownTag } from '../model/subtype-tree.js';
import { refuseOrWarn, warn } from '../model/warnings.js';
import type { Properties } from '../read/members/properties.js';
import { lostInReplacing } from '../read/members/replacing.js';
import type { ReadState } from '../read/state.js';
import { Fault } from '../support/fault.js';
import {
  isMap,
  isObject,
  isPlainObject,
  isSet,
  memberOf,
  type Members,
} from '../support/objects.js';
import { modelsWithin, type Declaration } from '../types/declaration.js';
import { infoOf } from '../types/runtime-type.js';
import { typeText } from '../types/type-text.js';
import type { JsonType } from '../types/type.js';

/**
 * A converter gets a new object of its `via` type, with just what was sent. That loses something if `via` is
 * the property's own model, or if the property has no other type, as after zod's `transform`.
 */
export function assertLosesNothing(
  member: Member,
  target: object,
  owner: Properties,
  state: ReadState,
): void {
  if (!member.readsVia || member.compute) return;
  const own = modelsWithin(member.type);
  const isUndeclared = infoOf(member.type).form === 'undeclared';
  if (!isUndeclared && !modelsWithin(member.readsVia).some((model) => own.includes(model))) return;
  if (!isObject(member.valueOn(target))) return;
  const lost = lostInReplacing(
    member,
    owner,
    state.scope,
    isUndeclared ? member.readsVia : undefined,
  );
  if (!lost) return;
  const reason = (): string =>
    `The converter or transform of ${member.subject} replaces the stored object, and would reset ${lost.subject}. Use adjustUsing() in its place, or give ${member.subject} ignore('deserialize')`;
  refuseOrWarn({ code: 'missing_policy', subject: `${member.subject} is replaced`, reason }, state);
}

/** A stored object that fits no model of its union, as after a partial select, cannot be merged into. */
export function assertFitsSomeMember(current: Members, union: Declaration, state: ReadState): void {
  if (!isPlainObject(current) || !hasProtected(union.type, state)) return;
  const reason = (): string =>
    `The stored object fits no member of ${typeText(union.type)}, so a patch would replace it and reset its protected properties. Load all of it`;
  refuseOrWarn({ code: 'missing_member', subject: typeText(union.type), reason }, state);
}

/** A stored row that lacks its tag seems to be of another subtype than any that a patch names. */
export function assertHasTag(
  target: Members,
  contract: Contract,
  type: JsonType | undefined,
  state: ReadState,
): void {
  const level = contract.levels.find(
    (one) => !contract.tagAt(one) && ownTag(contract, one, target) === undefined,
  );
  if (!level || !isPlainObject(target) || !hasProtected(type, state)) return;
  const reason = (): string =>
    `The stored object lacks its '${level.discriminator}', so a patch would replace it and reset its protected properties. Load that column`;
  refuseOrWarn({ code: 'missing_member', subject: `${typeText(type)} has no tag`, reason }, state);
}

function hasProtected(type: JsonType | undefined, { scope }: ReadState): boolean {
  const isProtected = ({ input, isSecret }: Member): boolean => input.isRestricted || isSecret;
  return modelsOf(type, scope).some(({ members }) => members.some(isProtected));
}

/**
 * An array in a patch replaces the stored one, as RFC 7396 says. The caller may do that, but was never
 * shown the items' hidden properties, and so cannot send them back. An adjustment is taken to see to that.
 */
export function warnOfReplacedItems(
  member: Member,
  current: unknown,
  json: unknown,
  owner: Properties,
  state: ReadState,
): void {
  const hasItems = replacesItems(current, json, member.type);
  const lost =
    hasItems && !member.adjust.deserialize && lostInReplacing(member, owner, state.scope);
  if (!lost) return;
  const reason = (): string =>
    `A patch replaces the items of ${member.subject}, which can reset ${lost.subject}. Give ${member.subject} ignore('deserialize'), or an adjustUsing() if the items may start anew`;
  warn({ code: 'missing_policy', subject: `${member.subject} is replaced`, reason }, state);
}

/** Whether a patch sends an array in place of stored items, directly or inside a dictionary. */
function replacesItems(current: unknown, json: unknown, type: JsonType | undefined): boolean {
  if (!isObject(current)) return false;
  if (Array.isArray(json))
    return Array.isArray(current) ? current.length > 0 : isSet(current) && current.size > 0;
  const info = infoOf(type);
  if (!isPlainObject(json) || (info.form !== 'record' && info.form !== 'map')) return false;
  // A Map's keys may be numbers, while a patch has only strings.
  const entries = isMap(current) ? [...current] : Object.entries(current);
  return entries.some(([key, held]) =>
    replacesItems(held, memberOf(json, String(key)), info.element),
  );
}

/** The adjustment would have to see edits that are not made yet. */
export function cannotAdjust({ subject, typeName }: Member): Fault {
  return new Fault(
    'unsupported_value',
    `A patch cannot change ${subject} in place and adjust it, while constructUsing builds the ${typeName} anew. Adjust it in constructUsing`,
  );
}
