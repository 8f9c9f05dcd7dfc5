import { js } from '../../codegen/source.js';
import { missingProperty, outputConditionsOf, Watch } from '../../conditions/watch.js';
import type { Condition } from '../../model/condition.js';
import type { Contract, Listing } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { describeUnknownType } from '../../model/messages.js';
import type { Narrowing } from '../../model/narrowing.js';
import { declaredMember } from '../../model/sealed-unions.js';
import { refuseOrWarn } from '../../model/warnings.js';
import { Fault } from '../../support/fault.js';
import { memoized } from '../../support/memo.js';
import { isRootPrototype, type Members } from '../../support/objects.js';
import { chain, type Eventual } from '../../support/promises.js';
import { assertNoThenable, modelWriter, type Shapes } from '../kinds/model.js';
import { inWrittenOrder, type SlotMaker } from '../members/plan.js';
import { Shape } from '../members/shape.js';
import { placeOfMember, Slot } from '../members/slot.js';
import { undecided, type OwnerCheck, type Step } from '../members/steps.js';
import type { WriteState } from '../state.js';
import type { Mode, Place } from '../writer.js';
import { checkChoice } from './checks.js';
import { flatteningCheck } from './flattened.js';
import { isLostGetter, lostGetter } from './lost-getters.js';
import { declaredTargetAt, unlisted } from './refusals.js';
import { pairRelations } from './relations.js';
import { isExpected, unrelatedObjectStep } from './wrong-objects.js';

/** Writing under `sealed: true`: an object has the members that its type lists, whatever its keys. */
export const sealedWrites: Mode = {
  modelWriter: (place, contract) => modelWriter(place, contract, listedShapes(place, contract)),
  chooseMember: declaredMember,
  noteChoice: checkChoice,
  withinResult: (_result, _given, _state, write) => write(),
  pairChildren: pairRelations,
};

/** Places share a listing's shapes, so that a type which leads back to itself has just one. */
const sharedShapes = memoized((_listing: Listing) => new WeakMap<Narrowing, Shape>());

function listedShapes(place: Place, contract: Contract): Shapes {
  const listing = contract.listing('serialize', declaredTargetAt(place));
  const isPlain = isRootPrototype(contract.identity.prototype);
  let shape: Shape | undefined;

  const of: Shapes['of'] = (data, _owner, state) => {
    if (isPlain && 'then' in data) assertNoThenable(data);
    if (listing) return (shape ??= shapeOf(listing, place));
    const { code, reason } = unlisted(contract, place, state);
    throw new Fault(code, reason());
  };

  const emit: Shapes['emit'] = (_code, writeAs) => {
    if (!shape?.heat) return js``;
    return isPlain
      ? js`if (!('then' in value) && !('rawJSON' in value)) { ${writeAs(shape)} }`
      : writeAs(shape);
  };

  return { of, emit };
}

function shapeOf(listing: Listing, place: Place): Shape {
  const { contract, names } = listing;
  const { declared, narrowing } = place;
  const shared = declared.typesItsValues ? undefined : sharedShapes(listing);
  const known = shared?.get(narrowing);
  if (known) return known;
  const members = listedMembers(listing);
  const firstExpected = members.find((member) => isExpected(member) && narrowing.ofMember(member));
  const slotFor: SlotMaker = (label) => {
    const member = contract.member(label.name);
    if (member.isWrittenBlindly) throw new Fault('missing_policy', describeUnknownType(member));
    const own = placeOfMember(member, contract, place, narrowing.ofMember(label));
    const check = flatteningCheck(member, contract, place.scope);
    const last: Step | undefined = check && {
      run(value, owner, state) {
        check(value, owner, state);
        return undecided;
      },
    };
    const ifAbsent =
      member.name === firstExpected?.name ? unrelatedObjectStep(contract) : undefined;
    return new Slot(member, own, contract, { first: ownerCheck(member, contract), ifAbsent, last });
  };
  const shape = new Shape(contract, names, members, place, slotFor, ownerCheck);
  shared?.set(narrowing, shape);
  return shape;
}

/** The members of a listing that are not always hidden, in the order in which they are written. */
export function listedMembers({ contract, names }: Listing): Member[] {
  const members = names.map((name) => contract.member(name));
  return inWrittenOrder(
    contract,
    members.filter(({ isWritten }) => isWritten),
  );
}

/** Refuses an owner that lacks what a member's conditions read, or the getter that gives its value. */
function ownerCheck(member: Member, contract: Contract): OwnerCheck | undefined {
  const conditions = outputConditionsOf(member);
  const isLost = isLostGetter(member, contract);
  if (conditions.length === 0 && !isLost) return undefined;
  let watch: Watch | undefined;
  const run: OwnerCheck['run'] = (value, owner, state) => {
    if (value === undefined && isLost) refuseOrWarn(lostGetter(member), state);
    if (conditions.length === 0 || (value === undefined && !member.nullAs)) return;
    // A call's own policies may declare more of the nested models.
    if (watch?.scope !== state.scope) watch = new Watch(member, contract, state.scope);
    if (watch.isNeeded(owner, value)) return watchEach(conditions, watch, value, owner, state);
  };
  return { run, isNeeded: conditions.length > 0 ? js`true` : js`value === undefined` };
}

function watchEach(
  conditions: readonly Condition[],
  watch: Watch,
  value: unknown,
  owner: Members,
  state: WriteState,
): Eventual<void> {
  for (let index = 0; index < conditions.length; index++) {
    const missing = watch.missingForOutput(conditions[index]!, value, owner, state);
    if (missing === undefined) continue;
    return chain(missing, (path) => {
      if (path) refuseOrWarn(missingProperty(watch.member, path), state);
      return watchEach(conditions.slice(index + 1), watch, value, owner, state);
    });
  }
}
