import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Caller } from '../policy/callbacks.js';
import type { Members } from '../support/objects.js';

/**
 * The objects that stand where input is about to go. Where no type is declared, input must heed
 * their restrictions. Only a mode that looks at values has any.
 */
export interface Occupants {
  readonly contracts: readonly Contract[];
  readonly objects: readonly Members[];
  /** Throws if they are written as primitives, so that an object cannot be meant for them. */
  assertTakeObjects(caller: Caller): void;
  ofElements(): Occupants;
  /** @param members The properties that the key stands for. */
  ofMember(key: string, members: readonly { contract: Contract; member: Member }[]): Occupants;
  /** Whether there is no object at all, not even an empty list. */
  readonly isEmpty: boolean;
  equals(other: Occupants): boolean;
}
