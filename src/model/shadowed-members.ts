import type { Direction } from '../policy/builder-types.js';
import { infoOf, isToken, sameType } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import type { Contract } from './contract.js';
import type { Member } from './member.js';
import type { Scope } from './scope.js';
import { modelsAmong } from './unions.js';
import { warnOfUndeclared } from './warnings.js';

/**
 * Warns if a union such as `unionOf(Summary, Full)` can never choose its later model, since the
 * earlier one fits all of that model's objects and lists only some of their properties.
 *
 * @param direction For output, an instance is told apart by its class, so only tokens can be shadowed.
 */
export function warnOfShadowedMembers(
  members: readonly JsonType[],
  direction: Direction,
  scope: Scope,
): void {
  const models = modelsAmong(members, scope)
    .map(({ contract }) => contract)
    .filter(
      ({ hasAllowList, levels, conversion }) =>
        hasAllowList && levels.length === 0 && !conversion[direction],
    );
  for (const [index, later] of models.entries()) {
    if (direction === 'serialize' && !isToken(later.identity.type)) continue;
    const earlier = models.slice(0, index).find((one) => shadows(one, later, direction));
    if (direction === 'serialize') warnOfNestedDifference(models.slice(0, index), later, scope);
    if (!earlier) continue;
    const lost = later.members.find((member) => isLostTo(earlier, member, direction))!;
    warnOfUndeclared(
      `A union never chooses ${later.typeName}, since ${earlier.typeName} before it fits the same objects, so '${lost.name}' is lost. Write unionOf(${later.typeName}, ${earlier.typeName})`,
      scope,
      `${earlier.typeName} shadows ${later.typeName}`,
    );
  }
}

/** Output chooses by an object's own properties, and so cannot tell `{ data: Post }` from `{ data: User }`. */
function warnOfNestedDifference(earlier: readonly Contract[], later: Contract, scope: Scope): void {
  const holdsToken = ({ type }: Member): boolean => {
    const info = infoOf(type);
    return info.form === 'model' && isToken(info.target);
  };
  const looksAlike = (member: Member): boolean => {
    const other = later.member(member.name);
    const isAlike = sameType(member.type, other.type) || (holdsToken(member) && holdsToken(other));
    return isAlike && later.named.includes(member.name) && (other.isRequired || !member.isRequired);
  };
  const first = earlier.find(({ members }) => members.every(looksAlike));
  const differing = first?.members.find(
    ({ name, type, isWritten }) => isWritten && !sameType(type, later.member(name).type),
  );
  if (!differing) return;
  warnOfUndeclared(
    `A union does not look inside '${differing.name}' when it serializes, so it takes every ${later.typeName} for the type before it. Give each a literal() property of its own, or move the union to '${differing.name}'`,
    scope,
  );
}

function shadows(earlier: Contract, later: Contract, direction: Direction): boolean {
  if (direction === 'deserialize' && earlier.unknownMembers === 'reject') return false;
  const fitsLater = ({ name, type, isRequired, compute }: Member): boolean => {
    if (compute) return true;
    if (!later.named.includes(name)) return !isRequired;
    const other = later.member(name);
    return sameType(type, other.type) && (other.isRequired || !isRequired);
  };
  return (
    earlier.members.every(fitsLater) &&
    later.members.some((member) => isLostTo(earlier, member, direction))
  );
}

function isLostTo(
  { named }: Contract,
  { name, isWritten, input, compute }: Member,
  direction: Direction,
): boolean {
  return (
    !named.includes(name) && !compute && (direction === 'serialize' ? isWritten : input.isOpen)
  );
}
