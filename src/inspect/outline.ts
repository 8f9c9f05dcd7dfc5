import type { Contract } from '../contract/contract.js';
import type { Member } from '../contract/member.js';
import type { Scope } from '../contract/scope.js';
import type { JsonType } from '../types/type.js';
import { shouldSerializeName } from '../write/members/decisions.js';

/** What can be said of a type's output without having an object of it. */
export interface Outline {
  /** The members that would be written, had all of them a value. */
  readonly written: readonly Member[];
  /** Whether nothing is known, since a `toJSON` may return something else than an object. */
  readonly isOpaque: boolean;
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
