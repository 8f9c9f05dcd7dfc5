import { Heat, maxCompiledMembers } from '../../codegen/heat.js';
import type { Contract } from '../../contract/contract.js';
import { assertNoFlattenedClash } from '../../contract/flattening.js';
import type { Member } from '../../contract/member.js';
import { assertDistinctWireNames, type Label } from '../../contract/name-conflicts.js';
import { unnarrowed } from '../../contract/narrowing.js';
import { assertNoNearMiss, pathsInto } from '../../contract/rule-names.js';
import { PerKey } from '../../contract/shape-cache.js';
import { memberOn, twinsOf } from '../../guesses/twins.js';
import { memoized } from '../../support/memo.js';
import {
  findProperty,
  inheritedDescriptors,
  isIntegerLike,
  none,
  type Members,
} from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { jsonValue } from '../../types/descriptors.js';
import type { WriteState } from '../state.js';
import type { Place } from '../writer.js';
import { hasLayout } from './layout.js';
import type { Review } from './review.js';
import { Slot } from './slot.js';

export type CompiledShape = (data: Members, owner: Members, state: WriteState) => Members;

/** Where an object with a type of its own stands for a declared dictionary, both types count. */
function placeFor(
  { type, formerTypes, picked }: Member,
  outer: Place,
  selected = unnarrowed,
): Place {
  const { declared } = outer;
  const former = declared.typesItsValues
    ? [...formerTypes, ...declared.entry.allTypes]
    : formerTypes;
  return outer.placeOf(new Declaration(type, former), selected.picking(picked));
}

const sharedSlot = memoized(
  (member: Member, outer: Place) => new Slot(member, placeFor(member, outer)),
);

function slotMaker(
  contract: Contract,
  sample: Members,
  outer: Place,
): (label: Label, isKept: boolean) => Slot {
  let undeclared: Place | undefined;
  return (label, isKept) => {
    const { name } = label;
    const selected = outer.narrowing.ofMember(label)!;
    const member = memberOn(contract, name, sample);
    const isMade =
      member.compute ||
      member.serialize ||
      member.access.get ||
      (isKept && findProperty(sample, name)?.get);
    const isDerived = isMade || member.adjust.serialize;
    // Without a policy the keys may be data, and their slots should not outlive their shape.
    const isShared = isKept && contract.hasPolicy && !isDerived && !outer.declared.typesItsValues;
    if (isShared && !selected.goesOn) return sharedSlot(member, outer);
    const place =
      isKept || member.type || member.picked || selected.goesOn
        ? placeFor(member, outer, selected)
        : (undeclared ??= placeFor(member, outer));
    return new Slot(member, place, isDerived ? { contract, isField: !isMade } : undefined);
  };
}

/** What is written, in order, for the objects of one contract that have the same own keys. */
export class Shape {
  /** Before `select` and `pick` have narrowed them. */
  readonly allLabels: readonly Label[];
  readonly labels: readonly Label[];
  readonly slots: PerKey<Label, Slot>;
  readonly extension: Slot | undefined;
  /** Whether the order of the slots is one that an object cannot keep by itself. */
  readonly needsForcedOrder: boolean;
  /** The members that a dotted name in a hiding rule means to reach into. */
  readonly paths: readonly (readonly [Label, Member])[];
  readonly hasLayout: boolean;
  /** Whether the output of a tree is complete once the slots are written. */
  readonly isFinished: boolean;
  /** Whether a member may need a closer look even outside of a callback's result. */
  readonly needsReview: boolean;
  /** That under the last scope which asked for one. */
  review: Review | undefined = undefined;
  /** Whether each object must be asked if it is a promise. */
  readonly mayBeThenable: boolean;
  /** Absent where the shape is too large to compile. */
  readonly heat: Heat | undefined;
  compiled: CompiledShape | undefined = undefined;
  /** Makes the interpreter's outputs, from the second one on. */
  Output: (new () => Members) | null | undefined = undefined;

  constructor(
    readonly contract: Contract,
    readonly keys: readonly string[],
    sample: Members,
    place: Place,
  ) {
    const written = writtenLabels(contract, keys, sample);
    const { narrowing } = place;
    this.allLabels = written.filter(({ name }) => name !== contract.extensionData);
    this.labels =
      narrowing === unnarrowed
        ? this.allLabels
        : this.allLabels.filter((label) => narrowing.ofMember(label));
    narrowing.onGrowth(2 + written.length / 4 + this.labels.length);
    this.slots = new PerKey(this.labels, slotMaker(contract, sample, place));
    if (this.allLabels.length < written.length && narrowing.picks(contract.extensionData!)) {
      const member = contract.member(contract.extensionData!);
      const declared = new Declaration(member.type ?? jsonValue, member.formerTypes);
      this.extension = new Slot(
        member,
        place.placeOf(declared, narrowing.unpicked.picking(member.picked)),
      );
    }
    this.needsForcedOrder =
      (contract.tags.length > 0 || written.some(({ order }) => order !== 0)) &&
      written.some(({ wireName }) => isIntegerLike(wireName));
    const names = written.map(({ name }) => name);
    if (contract.settings.strict) {
      const { prototype } = contract.identity;
      assertNoNearMiss(contract, names, (name) => name in sample || name in prototype);
    }
    const hasPaths = contract.named.some((name) => name.includes('.'));
    this.paths = hasPaths
      ? this.labels.flatMap((label) =>
          pathsInto(contract, label.name).map((path) => [label, path] as const),
        )
      : none;
    this.needsReview =
      contract.settings.strict ||
      names.some(
        (name) =>
          (contract.hasPolicy && name.includes('.')) || twinsOf(contract, name, sample).length > 0,
      );
    this.hasLayout = hasLayout(this.labels);
    if (this.hasLayout) assertNoFlattenedClash(contract, place.scope);
    this.isFinished =
      !this.hasLayout && !this.extension && !this.needsForcedOrder && this.paths.length === 0;
    this.mayBeThenable = keys.includes('then');
    this.heat = written.length <= maxCompiledMembers ? new Heat() : undefined;
  }
}

/** Own keys, then getters, then whatever else a rule names; sorted, and without the hidden. */
export function writtenLabels(
  contract: Contract,
  keys: readonly string[],
  sample: Members,
): Label[] {
  let labels: Label[] = [];
  for (const key of keys) {
    // A dictionary that nobody declared has too many keys to hold the whole member of each.
    const { isWritten, name, wireName, wirePath, hasChosenName, order } = memberOn(
      contract,
      key,
      sample,
    );
    if (isWritten) labels.push({ name, wireName, wirePath, hasChosenName, order });
  }
  const ownCount = labels.length;
  const getters = contract.includesGetters ? getterNames(contract.identity.prototype) : [];
  for (const name of new Set([...getters, ...contract.named])) {
    if (keys.includes(name)) continue;
    const member = memberOn(contract, name, sample);
    if (!member.isWritten || (name in Object.prototype && !member.compute)) continue;
    // A property that this object lacks is in nobody's way.
    const yields =
      !member.compute &&
      !(name in sample) &&
      labels.slice(0, ownCount).some(({ wireName }) => wireName === member.wireName);
    if (!yields) labels.push(member);
  }
  for (const { level } of contract.tags) {
    const tagName = level.discriminator;
    labels = labels.filter(
      ({ name, wireName, hasChosenName }) =>
        wireName !== tagName && (name !== tagName || hasChosenName),
    );
  }
  assertDistinctWireNames(contract, labels);
  return labels.sort((a, b) => a.order - b.order);
}

function getterNames(prototype: object): string[] {
  return [...inheritedDescriptors(prototype)].filter(([, { get }]) => get).map(([name]) => name);
}
