import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Scope } from '../model/scope.js';
import { none } from '../support/objects.js';
import type { JsonType } from '../types/type.js';
import { isReadOnly, shouldSerializeName } from '../write/members/decisions.js';
import { listedMembers } from '../write/sealed/mode.js';

/** What can be said of a type's output without having an object of it. */
export interface Outline {
  /** The members that would be written, had all of them a value. */
  readonly written: readonly Member[];
  /** Whether nothing is known, since a `toJSON` may return something else than an object. */
  readonly isOpaque: boolean;
  /** Whether a `toJSON` may leave out a member that a rule demands. */
  readonly mayOmit: boolean;
  /** Why a property that no rule hides is not written, if the mode is the cause. */
  whyNot?(name: string): string | undefined;
  /** The names that `explain` lists first. */
  readonly fields: readonly string[];
  memberOf(name: string): Member;
  /** The type that a member's values have, as far as that is known. */
  typeOf(member: Member, scope: Scope): JsonType | undefined;
  /** Whether an object has a value there although no rule demands one. */
  alwaysHas(member: Member): boolean;
  /** Whether the model has a method or another property of that name. */
  has(name: string): boolean;
}

/** Whether a rule can leave the member out although it has a value. */
export function isConditional(member: Member, { settings }: Contract, outline: Outline): boolean {
  return (
    member.hiddenWhen.length > 0 ||
    member.adjust.serialize !== undefined ||
    member.omitsNull ||
    member.omitsDefault ||
    member.omitsEmpty ||
    member.omittedValues.length > 0 ||
    (settings.shouldSerializeMethods && outline.has(shouldSerializeName(member.name)))
  );
}

export function usesToJSON({ ignoresToJSON }: Contract, outline: Pick<Outline, 'has'>): boolean {
  return !ignoresToJSON && outline.has('toJSON');
}

/** Describes a type's output by its list, as `sealed` writes it. */
export function listedOutline(contract: Contract): Outline {
  const { prototype } = contract.identity;
  const listing = contract.listing('serialize');
  const has = (name: string): boolean => name in prototype;
  const isKeptBack = ({ name, compute, isIncluded }: Member): boolean =>
    contract.settings.ignoreReadOnly && !compute && !isIncluded && isReadOnly(prototype, name);
  const hasToJSON = usesToJSON(contract, { has });
  return {
    written: listing ? listedMembers(listing).filter((member) => !isKeptBack(member)) : none,
    isOpaque: hasToJSON && !listing,
    mayOmit: hasToJSON,
    whyNot(name) {
      if (!listing) return 'sealed is on, and the type has no list';
      return listing.names.includes(name) ? undefined : 'sealed is on, and it is not listed';
    },
    fields: listing?.names ?? none,
    memberOf: (name) => contract.member(name),
    typeOf: ({ type }) => type,
    alwaysHas: () => false,
    has,
  };
}
