import { Heat, maxCompiledMembers } from '../../codegen/heat.js';
import type { Contract } from '../../model/contract.js';
import { pathsInto } from '../../model/dotted-names.js';
import { assertNoFlattenedClash } from '../../model/flattening.js';
import type { Member } from '../../model/member.js';
import { assertDistinctWireNames, type Label } from '../../model/name-conflicts.js';
import { isIntegerLike, none, type Members } from '../../support/objects.js';
import { PerKey } from '../../support/shape-cache.js';
import { Declaration } from '../../types/declaration.js';
import { jsonValue } from '../../types/descriptors.js';
import type { WrittenShape } from '../state.js';
import type { Place } from '../writer.js';
import { hasLayout } from './layout.js';
import { Slot } from './slot.js';
import type { OwnerCheck } from './steps.js';

/** Makes the slot for one member. `isKept` is false for those of a huge object, which are made at each use. */
export type SlotMaker = (label: Label, isKept: boolean) => Slot;

/** Gives the check with which a mode looks at a member before its rules do. */
export type CheckMaker = (member: Member, owner: Contract, place: Place) => OwnerCheck | undefined;

/** What is written, and in which order, for the objects that have the same members. Both back ends go by it. */
export class Plan implements WrittenShape {
  /** The members before `select` and `pick` have narrowed them, without the `extensionData` one. */
  readonly allLabels: readonly Label[];
  readonly labels: readonly Label[];
  readonly slots: PerKey<Label, Slot>;
  readonly extension: Slot | undefined;
  /** Whether the order of the slots is one that an object cannot keep by itself. */
  readonly needsForcedOrder: boolean;
  /** The members that a dotted name in a hiding rule means to reach into. */
  readonly paths: readonly (readonly [Label, Member])[];
  /** Whether any member is nested or flattened. */
  readonly hasLayout: boolean;
  /** Whether the output of a tree is complete once the slots are written. */
  readonly isFinished: boolean;
  /** Counts uses towards compiling. Absent where there are too many members to compile. */
  readonly heat: Heat | undefined;
  /** Makes the interpreter's outputs, from the second one on. */
  Output: (new () => Members) | null | undefined = undefined;

  /**
   * @param keys The object's property names, the hidden ones too.
   * @param written Its members that are not always hidden, in order.
   */
  constructor(
    readonly contract: Contract,
    readonly keys: readonly string[],
    written: readonly Label[],
    place: Place,
    slotFor: SlotMaker,
    checkOf: CheckMaker,
  ) {
    const { narrowing } = place;
    this.allLabels = written.filter(({ name }) => name !== contract.extensionData);
    const isChosen = (label: Label): unknown => narrowing.ofMember(label);
    this.labels = this.allLabels.every(isChosen) ? this.allLabels : this.allLabels.filter(isChosen);
    narrowing.onGrowth(2 + written.length / 4 + this.labels.length);
    this.slots = new PerKey(this.labels, slotFor);
    if (this.allLabels.length < written.length && narrowing.picks(contract.extensionData!))
      this.extension = extensionSlot(contract, place, checkOf);
    this.needsForcedOrder =
      (contract.tags.length > 0 || written.some(({ order }) => order !== 0)) &&
      written.some(({ wireName }) => isIntegerLike(wireName));
    const hasPaths = contract.named.some((name) => name.includes('.'));
    this.paths = hasPaths
      ? this.labels.flatMap((label) =>
          pathsInto(contract, label.name).map((path) => [label, path] as const),
        )
      : none;
    this.hasLayout = hasLayout(this.labels);
    if (this.hasLayout) assertNoFlattenedClash(contract, place.scope);
    this.isFinished =
      !this.hasLayout && !this.extension && !this.needsForcedOrder && this.paths.length === 0;
    this.heat = written.length <= maxCompiledMembers ? new Heat() : undefined;
  }

  /** The rules for one property of an object. */
  memberOf(name: string, _data: Members): Member {
    return this.contract.member(name);
  }
}

function extensionSlot(contract: Contract, outer: Place, checkOf: CheckMaker): Slot {
  const member = contract.member(contract.extensionData!);
  const declared = new Declaration(member.type ?? jsonValue, member.formerTypes);
  const place = outer.placeOf(declared, outer.narrowing.unpicked.picking(member.picked), {
    owner: contract,
    member,
  });
  return new Slot(member, place, contract, { first: checkOf(member, contract, place) });
}

/** Sorts the members, and leaves out a property in whose place a tag is written. */
export function inWrittenOrder<One extends Label>(
  contract: Contract,
  labels: readonly One[],
): One[] {
  const isTag = ({ name, wireName, hasChosenName }: Label): boolean =>
    contract.tags.some(
      ({ level: { discriminator } }) =>
        wireName === discriminator || (name === discriminator && !hasChosenName),
    );
  const written = labels.filter((label) => !isTag(label));
  assertDistinctWireNames(contract, written);
  return written.sort((a, b) => a.order - b.order);
}
