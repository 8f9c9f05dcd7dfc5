import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Scope } from '../model/scope.js';
import type { Choice } from '../model/unions.js';
import type { Properties } from '../read/members/properties.js';
import type { Occupants } from '../read/occupants.js';
import type { Place } from '../read/reader.js';
import type { ReadState } from '../read/state.js';
import { isMap, type Members } from '../support/objects.js';
import type { JsonType } from '../types/type.js';
import type { Snapshot } from './snapshot.js';

/** What a patch may do to one object. */
export interface Patchable {
  /** Absent for a dictionary, whose keys are data. */
  readonly properties: Properties | undefined;
  /** Hears of the patch's keys. */
  noteKeys?(keys: readonly string[]): void;
  /** Throws if a patch must not set this property. */
  checkMember?(member: Member): void;
  checkAfterEdits?(): void;
  /** Screens the value for a key that the object does not have yet. */
  screenNew?(json: unknown): unknown;
  /** The place that reads what is to replace `current`, and the objects whose restrictions hold there. */
  replacing?(
    current: unknown,
    declared: Place,
    member?: Member,
  ): { place: Place; occupants: Occupants | undefined };
}

/** The decisions in which patches with `sealed` and without it differ. compose.ts picks the mode. */
export interface PatchMode {
  /** The type of a target for which the call declares none. */
  typeOfRoot(target: object, scope: Scope): JsonType;
  chooseMember(members: readonly JsonType[], value: unknown, scope: Scope): Choice;
  /** Nothing where the patch replaces the object, and is not merged into it. */
  subjectOf(
    target: Members,
    contract: Contract,
    place: Place,
    state: ReadState,
  ): Patchable | undefined;
  /** Throws if a property is written as a primitive or a list, so that no object can be merged into it. */
  assertMergeable?(member: Member, current: object, owner: Members, state: ReadState): void;
  /** Takes out of a new snapshot what the objects that were replaced since the last one kept hidden. */
  hideReplaced?(before: Snapshot, after: Snapshot): void;
}

/** Whether a plain object or Map at this place is a dictionary by declaration. */
export function isDeclaredDictionary(
  target: object,
  { identity }: Contract,
  { info }: Place,
): boolean {
  return isMap(target) || (info.form !== 'undeclared' && identity.isPlainData);
}
