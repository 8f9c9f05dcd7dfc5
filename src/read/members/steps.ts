import { asking } from '../../codegen/snippets.js';
import { js, type FunctionBuilder, type Source } from '../../codegen/source.js';
import { truthOf } from '../../model/condition.js';
import { assertNotReached, pathsInto } from '../../model/dotted-names.js';
import type { Member } from '../../model/member.js';
import { isSameOrSubclass } from '../../model/subtypes.js';
import { bound } from '../../policy/callbacks.js';
import { mismatch, settled } from '../../support/fault.js';
import { isObject } from '../../support/objects.js';
import { absentObject } from '../../support/tripwire.js';
import { Declaration } from '../../types/declaration.js';
import { mayTakeNull, sameType, typeBehind } from '../../types/runtime-type.js';
import { typeText } from '../../types/type-text.js';
import type { JsonType } from '../../types/type.js';
import { converting } from '../conversion.js';
import { passes } from '../json.js';
import type { Occupants } from '../occupants.js';
import { exactly, type Place } from '../reader.js';
import { screening } from '../screen.js';
import { absenceUnder } from '../standard-schema.js';
import type { ReadState } from '../state.js';
import { isOwnMask, maskInReplacement } from './masks.js';
import { parsed } from './parsing.js';
import type { Properties } from './properties.js';

/** Says that a step leaves the value to the next one. */
export const undecided = Symbol('undecided');
/** Says that a rule keeps a member from being read. */
export const unread = Symbol('unread');

/** What one rule does with the input for one member. */
export interface Step {
  /** Returns the property's value, `unread` or `undecided`. */
  readonly run: (
    json: unknown,
    holder: object,
    key: string,
    state: ReadState,
    target: object | undefined,
  ) => unknown;
  /** The same as statements over `value`, `state` and `target`. Without them, `run` is `called`. */
  readonly emit?: (
    code: FunctionBuilder,
    statements: { called: Source; leaveUnread: Source },
  ) => Source;
  /** Whether the step only decides if the member is read at all. A patch runs such steps before it merges. */
  readonly isRestriction?: true;
  /** Whether a patch decides this by itself, with the stored object at hand. */
  readonly isAskedByPatch?: true;
}

/** What a rule may go by. */
export interface Subject {
  readonly member: Member;
  readonly place: Place;
  readonly owner: Properties;
  readonly occupants: Occupants | null;
}

/** The rules in the order in which input meets them. Each gives a step if the member has that rule. */
const rules: Record<string, (subject: Subject) => Step | false | undefined> = {
  absentSchema: ({ member, place: { info }, owner }) =>
    info.form === 'schema' &&
    owner.asksSchemaAbout(member) && {
      run(json, _holder, _key, state, target) {
        if (json !== undefined) return undecided;
        if (state.isPatch || !state.demands(member, target)) return unread;
        const absence = absenceUnder(info.schema);
        if (!absence) throw owner.missingMemberFault();
        return absence.value === undefined ? unread : absence.value;
      },
      emit: (_code, { called }) => js`if (value === undefined) ${called}`,
    },

  ignoreInputIf: ({ member, owner: { isPartial } }) =>
    member.input.ignoredWhen.length > 0 && {
      isRestriction: true,
      isAskedByPatch: true,
      run: (json, _holder, _key, state, target) =>
        state.ignoresInput(member, json, isPartial ? absentObject : target) ? unread : undecided,
      emit(code, { called, leaveUnread }) {
        if (isPartial) return called;
        const tests = member.input.ignoredWhen.map(
          (one) =>
            js`if ((answer = ${asking(one, js`value`, code, js`, target`)}) === true || (answer !== false && ${code.ref(truthOf)}(answer, ${code.ref(one)}, state))) ${leaveUnread}`,
        );
        return js`if (state.storedTargets !== undefined) ${called} else { state.checkDepth(value); ${tests} }`;
      },
    },

  maskSentBack: ({ member, owner }) =>
    member.redactions.length > 0 && {
      isRestriction: true,
      isAskedByPatch: true,
      run(json, _holder, _key, state, target) {
        if (!state.isUpdate || !isOwnMask(member, json, undefined, state)) return undecided;
        // An update and a link change only what they are given, so the stored value stays.
        if (owner.isPartial || state.links?.has(target!)) return unread;
        throw maskInReplacement();
      },
      emit: (_code, { called }) => js`if (state.isUpdate) ${called}`,
    },

  untyped: ({ member, place, owner }) => {
    const refusal = !place.type && owner.needsType(member) && owner.refusalOfUntyped(member);
    return (
      refusal && {
        isRestriction: true,
        run(json) {
          if (json === undefined) return unread;
          throw refusal();
        },
      }
    );
  },

  dottedNames: ({ member, place, owner: { contract } }) => {
    const paths = pathsInto(contract, member.name).filter(
      (path) => path.input.isRestricted && !isRestrictedAt(path, place),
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
      run(json, _holder, _key, state) {
        if (json !== null) return undecided;
        // In a patch, null takes an optional member away.
        if (state.dropsNulls && member.isExact && !member.isRequired) return undefined;
        throw mismatch(member.isExact ? typeText(member.type) : 'a value', null);
      },
      emit: (_code, { called }) => js`if (value === null) ${called}`,
    },

  nullable: ({ member, place }) =>
    member.isExact &&
    member.isNullable &&
    !mayTakeNull(place.info) && { run: (json) => (json === null ? null : undecided) },

  earlierLists: ({ member, place }) => {
    const places = member.deserialize
      ? []
      : member.earlierFieldTypes.map((type) => place.placeOf(type, exactly));
    return (
      places.length > 0 && {
        run(json, holder, key, state) {
          for (const earlier of json === null ? [] : places) earlier.read(json, holder, key, state);
          return undecided;
        },
      }
    );
  },

  convertUsing: ({ member: { deserialize, readsVia, formerTypes }, place }) => {
    if (!deserialize) return undefined;
    const convert = converting(
      place,
      place.type ? [...formerTypes, place.type] : formerTypes,
      readsVia,
    );
    return {
      run: (json, holder, key, state) =>
        json === null ? null : convert(bound(deserialize, state), json, holder, key, state),
    };
  },

  otherTypes: ({ member, place, occupants }) => {
    const types = displacedTypes(member);
    if (types.length === 0 && !occupants) return undefined;
    const screened = screening({ types, occupants });
    return {
      run: (json, holder, key, state) =>
        isObject(json) ? place.read(screened(json, state), holder, key, state) : undecided,
    };
  },
};

/** A member's former types, but for those whose rules its present one has anyway. */
export function displacedTypes({ type, formerTypes }: Member): readonly JsonType[] {
  if (formerTypes.length === 0) return formerTypes;
  const own = new Declaration(type);
  const isCovered = ({ targets, typesItsValues }: Declaration): boolean =>
    !typesItsValues &&
    own.targets.length > 0 &&
    targets.every((base) =>
      own.targets.every((target) => isSameOrSubclass(target, typeBehind(base))),
    );
  return formerTypes.filter(
    (former) => !sameType(former, type) && !isCovered(new Declaration(former)),
  );
}

/** Whether the type that is declared for the start of a path restricts its next step itself. */
function isRestrictedAt(path: Member, { scope, type }: Place): boolean {
  const step = path.name.split('.')[1]!;
  return new Declaration(type).targets.some(
    (target) => scope.contractOf(target).member(step).input.isRestricted,
  );
}

/** Input that gets past all of these is read by its place. */
export function stepsFor(subject: Subject): Step[] {
  const steps: Step[] = [];
  for (const name in rules) {
    const step = rules[name]!(subject);
    if (step) steps.push(step);
  }
  const { adjust, parsers } = subject.member;
  return adjust.deserialize || parsers.length > 0 ? finished(steps, subject) : steps;
}

/** `parseWith`, and then `adjustUsing`, get what all other steps and the place have made of the input. */
function finished(steps: readonly Step[], { member, place, owner }: Subject): Step[] {
  const adjust = member.adjust.deserialize;
  const reading = steps.filter((step) => !step.isRestriction);
  const run: Step['run'] = (json, holder, key, state, target) => {
    if (json === undefined && state.isPatch) return unread;
    let value: unknown = json === undefined && !owner.asksSchemaAbout(member) ? unread : undecided;
    for (let index = 0; value === undecided && index < reading.length; index++)
      value = reading[index]!.run(json, holder, key, state, target);
    if (value === undecided)
      value = passes(json, place) ? json : place.read(json, holder, key, state);
    if (value !== unread) value = parsed(member, value, state);
    if (!adjust) return value;
    const result = settled(adjust(value === unread ? undefined : value, holder, state.context));
    return result === undefined && value === unread ? unread : result;
  };
  return [...steps.filter((step) => step.isRestriction), { run }];
}
