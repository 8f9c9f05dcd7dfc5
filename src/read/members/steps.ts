import { holding } from '../../codegen/snippets.js';
import { js, type FunctionBuilder, type Source } from '../../codegen/source.js';
import { anyHolds } from '../../contract/condition.js';
import type { Member } from '../../contract/member.js';
import { bound } from '../../policy/template.js';
import { mismatch, settled } from '../../support/fault.js';
import { converterInput } from '../conversion.js';
import type { Place } from '../reader.js';
import type { ReadState } from '../state.js';

/** Says that a step leaves the value to the next one. */
export const undecided = Symbol('undecided');
/** Says that a rule keeps a member from being read. */
export const unread = Symbol('unread');

/** What one rule does with the input for one member. */
export interface Step {
  /** Returns the property's value, `unread` or `undecided`. */
  readonly run: (json: unknown, state: ReadState) => unknown;
  /** The same as statements over `value` and `state`. Without them, `run` is called. */
  readonly emit?: (code: FunctionBuilder, leaveUnread: Source) => Source;
  /** Whether it decides only if the member is read at all. A patch asks that before it merges. */
  readonly isRestriction?: true;
}

export function isIgnoredInput(member: Member, json: unknown, state: ReadState): boolean {
  if (member.inputIgnoredWhen.length === 0) return false;
  state.checkDepth(json);
  return anyHolds(member.inputIgnoredWhen, json, undefined, state);
}

function refuseNull(): never {
  throw mismatch('a value', null);
}

/** The rules in the order in which input meets them. Each gives a step if the member has that rule. */
const rules: Record<string, (member: Member, place: Place) => Step | false | undefined> = {
  ignoreInputIf: (member) =>
    member.inputIgnoredWhen.length > 0 && {
      isRestriction: true,
      run: (json, state) => (isIgnoredInput(member, json, state) ? unread : undecided),
      emit: (code, leaveUnread) => js`state.checkDepth(value);
        ${member.inputIgnoredWhen.map((one) => js`if ${holding(one, js`value`, code)} ${leaveUnread}`)}`,
    },

  notNull: ({ isNullable }) =>
    !isNullable && {
      run: (json) => (json === null ? refuseNull() : undecided),
      emit: (code) => js`if (value === null) ${code.ref(refuseNull)}();`,
    },

  convertUsing: ({ deserialize }, place) => {
    if (!deserialize) return undefined;
    const inputOf = converterInput(place, 'unresolved');
    return {
      run: (json, state) =>
        json === null
          ? null
          : settled(bound(deserialize, state)(inputOf(json, state), state.context)),
    };
  },
};

/** Input that gets past all of these is read by its place. */
export function stepsFor(member: Member, place: Place): Step[] {
  const steps: Step[] = [];
  for (const name in rules) {
    const step = rules[name]!(member, place);
    if (step) steps.push(step);
  }
  return steps;
}
