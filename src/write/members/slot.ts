import type { Member } from '../../contract/member.js';
import type { Members } from '../../support/objects.js';
import { isJsonScalar } from '../scalars.js';
import type { WriteState } from '../state.js';
import type { Place } from '../writer.js';
import { isKeptBack, valueOfMember } from './decisions.js';
import { stepsFor, undecided, type Derivation, type Step } from './steps.js';

/** A member, with the steps that its values meet and the place where they stand. */
export class Slot {
  readonly name: string;
  readonly wireName: string;
  readonly steps: readonly Step[];
  /** Whether only the object at hand can tell if the member's value is looked at. */
  readonly isGated: boolean;
  /** Whether it is enough to load the property of that name, and to assign to its wire name. */
  readonly isField: boolean;
  /** Whether strings, booleans and finite numbers are written as they are. */
  readonly passesScalars: boolean;
  readonly #stepsForValue: readonly Step[];

  constructor(
    readonly member: Member,
    readonly place: Place,
    derivation?: Derivation,
  ) {
    const { ignoreReadOnly, shouldSerializeMethods } = place.scope.settings;
    this.name = member.name;
    this.wireName = member.wireName;
    this.steps = stepsFor(member, place, derivation);
    this.#stepsForValue = this.steps.filter((step) => !step.isForNull);
    this.passesScalars = place.passesScalars && this.#stepsForValue.length === 0;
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
    return this.writeValue(valueOfMember(this.member, data, owner, state), owner, state);
  }

  writeValue(value: unknown, owner: Members, state: WriteState): unknown {
    const steps = value === null || value === undefined ? this.steps : this.#stepsForValue;
    for (let index = 0; index < steps.length; index++) {
      const written = steps[index]!.run(value, owner, state);
      if (written !== undecided) return written;
    }
    const { place } = this;
    return place.passesScalars && isJsonScalar(value)
      ? value
      : place.write(value, this.wireName, state);
  }
}
