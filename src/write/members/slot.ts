import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { unnarrowed } from '../../model/narrowing.js';
import type { Members } from '../../support/objects.js';
import { isPromiseInData } from '../../support/promises.js';
import { Declaration } from '../../types/declaration.js';
import { later, nowOrLater } from '../async/later.js';
import type { WriteState } from '../state.js';
import { passes, type Passing } from '../values/scalars.js';
import type { Place } from '../writer.js';
import { adjusting, isKeptBack, valueOfMember, type Adjust } from './decisions.js';
import { stepsFor, undecided, type AddedSteps, type OwnerCheck, type Step } from './steps.js';

/** A member, with the steps that its values meet and the place where they stand. */
export class Slot {
  readonly name: string;
  readonly wireName: string;
  readonly steps: readonly Step[];
  /** Whether only the object at hand can tell if the member's value is looked at. */
  readonly isGated: boolean;
  /** Whether it is enough to load the property of that name, and to assign to its wire name. */
  readonly isField: boolean;
  /** The primitives that meet no step, and are written as they are. */
  readonly passing: Passing;
  readonly check: OwnerCheck | undefined;
  readonly adjust: Adjust | undefined;
  readonly #stepsForValue: readonly Step[];

  constructor(
    readonly member: Member,
    readonly place: Place,
    owner: Contract,
    added?: AddedSteps,
  ) {
    const { ignoreReadOnly, shouldSerializeMethods } = place.scope.settings;
    this.name = member.name;
    this.wireName = member.wireName;
    this.steps = stepsFor(member, place, owner, added);
    this.adjust = member.adjust.serialize && adjusting(member.adjust.serialize, place);
    this.#stepsForValue = this.steps.filter((step) => !step.isForNull);
    this.passing = this.#stepsForValue.length === 0 ? place.passing : undefined;
    this.check = added?.first;
    this.isGated = ignoreReadOnly || shouldSerializeMethods;
    this.isField =
      !this.isGated &&
      !member.compute &&
      !member.access.get &&
      !member.adjust.serialize &&
      !(member.wireName in Object.prototype);
  }

  write(data: Members, owner: Members, state: WriteState): unknown {
    if (this.isGated && isKeptBack(this.member, owner, state)) return undefined;
    return this.writeLoaded(valueOfMember(this.member, data, owner, state), owner, state);
  }

  /** Writes the value as the model has it, or as it was computed. */
  writeLoaded(value: unknown, owner: Members, state: WriteState): unknown {
    if (state.waits && isPromiseInData(value))
      return later(value, state, (known) => this.writeLoaded(known, owner, state));
    return this.adjust
      ? this.writeAdjusted(this.adjust(value, owner, state), owner, state)
      : this.#writeValue(value, owner, state);
  }

  writeAdjusted(value: unknown, owner: Members, state: WriteState): unknown {
    return nowOrLater(value, state, (known) => this.#writeValue(known, owner, state));
  }

  #writeValue(value: unknown, owner: Members, state: WriteState): unknown {
    const steps = value === null || value === undefined ? this.steps : this.#stepsForValue;
    for (let index = 0; index < steps.length; index++) {
      const written = steps[index]!.run(value, owner, state);
      if (written !== undecided) return written;
    }
    const { place } = this;
    return passes(value, place.passing) ? value : place.write(value, this.wireName, state);
  }
}

/** The place of a member's values. Where its owner stands for a declared dictionary, both types count. */
export function placeOfMember(
  member: Member,
  owner: Contract,
  outer: Place,
  selected = unnarrowed,
): Place {
  const { type, formerTypes, picked } = member;
  const { declared } = outer;
  const former = declared.typesItsValues
    ? [...formerTypes, ...declared.entry.allTypes]
    : formerTypes;
  return outer.placeOf(new Declaration(type, former), selected.picking(picked), { owner, member });
}
