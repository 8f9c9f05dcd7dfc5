import { holding } from '../../codegen/snippets.js';
import { js, type FunctionBuilder, type Source } from '../../codegen/source.js';
import type { Member } from '../../contract/member.js';
import { assertNotReached, pathsInto } from '../../contract/rule-names.js';
import { elementsOf, isContainer } from '../../guesses/index.js';
import { bound } from '../../policy/template.js';
import { mismatch } from '../../support/fault.js';
import { isObject } from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { converting } from '../conversion.js';
import type { Place } from '../reader.js';
import { screening } from '../screen.js';
import type { ReadState } from '../state.js';
import type { Properties } from './properties.js';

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

/** What a rule may go by. */
export interface Subject {
  readonly member: Member;
  readonly place: Place;
  readonly owner: Properties;
  /** The value that the input would replace, where no type is declared. */
  readonly present: unknown;
}

function refuseNull(): never {
  throw mismatch('a value', null);
}

/** The rules in the order in which input meets them. Each gives a step if the member has that rule. */
const rules: Record<string, (subject: Subject) => Step | false | undefined> = {
  ignoreInputIf: ({ member }) =>
    member.inputIgnoredWhen.length > 0 && {
      isRestriction: true,
      run: (json, state) => (state.ignoresInput(member, json) ? unread : undecided),
      emit: (code, leaveUnread) => js`state.checkDepth(value);
        ${member.inputIgnoredWhen.map((one) => js`if ${holding(one, js`value`, code)} ${leaveUnread}`)}`,
    },

  strict: ({ member, place, owner }) =>
    !place.type &&
    owner.needsTypeOf(member) && {
      isRestriction: true,
      run() {
        throw owner.untypedError(member);
      },
    },

  dottedNames: ({ member, place, owner: { contract } }) => {
    const paths = pathsInto(contract, member.name).filter(
      (path) => path.isRestricted && !isRestrictedAt(path, place),
    );
    return (
      paths.length > 0 && {
        isRestriction: true,
        run(json) {
          for (const path of paths) assertNotReached(path, json, contract);
          return undecided;
        },
      }
    );
  },

  notNull: ({ member }) =>
    !member.isNullable && {
      run: (json) => (json === null ? refuseNull() : undecided),
      emit: (code) => js`if (value === null) ${code.ref(refuseNull)}();`,
    },

  convertUsing: ({ member: { deserialize, formerTypes }, place }) => {
    if (!deserialize) return undefined;
    const convert = converting(place, { types: [...formerTypes, place.type] });
    return {
      run: (json, state) =>
        json === null ? null : convert(bound(deserialize, state), json, state),
    };
  },

  otherTypes: ({ member: { formerTypes }, place, present }) => {
    if (formerTypes.length === 0 && !mayHoldOtherTypes(present, place)) return undefined;
    const screened = screening({ types: formerTypes, present: [present] });
    return {
      run: (json, state) =>
        isObject(json) ? place.read(screened(json, state), undefined, '', state) : undecided,
    };
  },
};

/** Whether the type that is declared for the start of a path restricts its next step itself. */
function isRestrictedAt(path: Member, { scope, type }: Place): boolean {
  const step = path.name.split('.')[1]!;
  return new Declaration(type).targets.some(
    (target) => scope.contractOf(target).member(step).isRestricted,
  );
}

/** Whether a value may have restrictions that its suggested type does not cover. */
function mayHoldOtherTypes(present: unknown, { scope, info }: Place): boolean {
  if (!isObject(present) || info.form === 'scalar') return false;
  if (!isContainer(present)) return scope.guards.length > 0 || 'toJSON' in present;
  return scope.guards.length > 0 || (elementsOf(present) ?? Object.values(present)).some(isObject);
}

/** Input that gets past all of these is read by its place. */
export function stepsFor(subject: Subject): Step[] {
  const steps: Step[] = [];
  for (const name in rules) {
    const step = rules[name]!(subject);
    if (step) steps.push(step);
  }
  return steps;
}
