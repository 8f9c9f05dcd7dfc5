import type { Member } from '../../model/member.js';
import type { Access } from '../../policy/callbacks.js';
import type { Members } from '../../support/objects.js';
import { passes } from '../json.js';
import type { Occupants } from '../occupants.js';
import type { Place } from '../reader.js';
import type { ReadState } from '../state.js';
import type { Properties } from './properties.js';
import { stepsFor, undecided, type Step } from './steps.js';

/** A member of the input on its way into a property: the steps that it meets, and its place. */
export class Slot {
  readonly steps: readonly Step[];
  /** Whether a plain assignment does what `setOwn` would. */
  readonly isAssignable: boolean;
  /** What `accessUsing` sets it with. The values for `constructUsing` are no model. */
  readonly set: Access['set'];

  constructor(
    readonly key: string,
    readonly member: Member,
    readonly place: Place,
    owner: Properties,
    occupants: Occupants | null = owner.occupantsOf(member, place.info, place.scope) ?? null,
  ) {
    this.steps = stepsFor({ member, place, owner, occupants });
    const { set, setInUpdate } = member.access;
    this.set = owner.isPartial ? setInUpdate : owner.contract.construct ? undefined : set;
    this.isAssignable = !this.set && !(member.name in Object.prototype);
  }

  /** The keys that lead to the input. */
  get path(): readonly string[] {
    return this.key === this.member.wireName ? this.member.wirePath : [this.key];
  }

  /** Returns the property's value, or `unread`. */
  read(holder: Members, target: object | undefined, state: ReadState, steps = this.steps): unknown {
    const { key, place } = this;
    const json = holder[key];
    for (let index = 0; index < steps.length; index++) {
      const value = steps[index]!.run(json, holder, key, state, target);
      if (value !== undecided) return value;
    }
    return passes(json, place) ? json : place.read(json, holder, key, state);
  }
}
