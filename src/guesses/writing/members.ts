// Where no list is enforced, an object's own keys say which members it has.
import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Label } from '../../model/name-conflicts.js';
import { memoized } from '../../support/memo.js';
import { findProperty, inheritedDescriptors, type Members } from '../../support/objects.js';
import { inWrittenOrder, type SlotMaker } from '../../write/members/plan.js';
import { placeOfMember, Slot } from '../../write/members/slot.js';
import { undecided, type Step } from '../../write/members/steps.js';
import type { Place } from '../../write/writer.js';
import { memberOn } from '../twins.js';
import { reportingCheck } from './report.js';
import { tracingStep } from './results.js';

/** Own keys, then getters, then whatever else a rule names; sorted, and without the hidden. */
export function writtenLabels(
  contract: Contract,
  keys: readonly string[],
  sample: Members,
): Label[] {
  const labels: Label[] = [];
  for (const key of keys) {
    // A dictionary that nobody declared has too many keys to hold the whole member of each.
    const { isWritten, name, wireName, wirePath, hasChosenName, order, isOnRequest } = memberOn(
      contract,
      key,
      sample,
    );
    if (isWritten) labels.push({ name, wireName, wirePath, hasChosenName, order, isOnRequest });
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
  return inWrittenOrder(contract, labels);
}

function getterNames(prototype: object): string[] {
  return [...inheritedDescriptors(prototype)].filter(([, { get }]) => get).map(([name]) => name);
}

const sharedSlot = memoized((member: Member, [outer, contract]: [Place, Contract]) =>
  slotAt(member, contract, placeOfMember(member, contract, outer)),
);

function slotAt(member: Member, contract: Contract, place: Place, last?: Step): Slot {
  return new Slot(member, place, contract, {
    first: reportingCheck(member, contract, place),
    last,
  });
}

/** Asking for a value's original makes the pairs that were put off, before a converter takes it apart. */
const pairingStep: Step = {
  run(value, _owner, state) {
    state.originals?.originalOf(value);
    return undecided;
  },
  emit: () => js`state.originals?.originalOf(value);`,
};

/** Makes the slots for objects like `sample`. */
export function guessedSlots(contract: Contract, sample: Members, outer: Place): SlotMaker {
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
    if (isShared && !selected.goesOn) return sharedSlot(member, [outer, contract]);
    const place =
      isKept || member.type || member.picked || selected.goesOn
        ? placeOfMember(member, contract, outer, selected)
        : (undeclared ??= placeOfMember(member, contract, outer));
    if (!isDerived) return slotAt(member, contract, place);
    const last = member.serialize ? pairingStep : tracingStep(member, place, contract, !isMade);
    return slotAt(member, contract, place, last);
  };
}
