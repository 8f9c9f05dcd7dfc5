import { asking, callback } from '../../codegen/snippets.js';
import { js, type FunctionBuilder, type Source } from '../../codegen/source.js';
import { holds, meaningOf, type Condition } from '../../model/condition.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { bound } from '../../policy/callbacks.js';
import { settled } from '../../support/fault.js';
import { isDate, isList, isObject, isPlainObject, type Members } from '../../support/objects.js';
import { isThenable, type Eventual } from '../../support/promises.js';
import { Declaration } from '../../types/declaration.js';
import { jsonValue } from '../../types/descriptors.js';
import { later, nowOrLater } from '../async/later.js';
import { unlessDeadEnd } from '../graphs/narrowed-views.js';
import type { WriteState } from '../state.js';
import { tokenConverter, writeConverted } from '../values/conversion.js';
import { isJsonScalarSource } from '../values/scalars.js';
import type { Place } from '../writer.js';
import { isSame, maskOf } from './decisions.js';
import { isEmptyAt } from './emptiness.js';

/** Says that a step leaves the value to the next one. */
export const undecided = Symbol('undecided');

/** Looks at a value and its owner before any rule does. It may throw, and in an asynchronous call it may take a while. */
export interface OwnerCheck {
  readonly run: (value: unknown, owner: Members, state: WriteState) => Eventual<void>;
  /** An expression over `value` and `owner` that is true wherever `run` has something to do. */
  readonly isNeeded?: Source;
}

/** What one rule does with the values of one member. */
export interface Step {
  /**
   * Returns the final output, `undefined` to leave the property out, or `undecided` to hand the value
   * to the next step. To hand on a changed value, return what `proceed` gives for it.
   */
  readonly run: (value: unknown, owner: Members, state: WriteState) => unknown;
  /**
   * Gives source code that does what `run` does. That code can use the variables `value`, `owner` and
   * `state`, and the scratch variable `answer`. Without `emit`, generated code calls `run`.
   */
  readonly emit?:
    ((code: FunctionBuilder, finish: (written: Source) => Source) => Source) | undefined;
  /** Whether it decides about nothing but `null` and `undefined`. */
  readonly isForNull?: true;
}

/** Runs the steps that follow `after`, and then writes the value. A step uses it to go on once a promise has resolved. */
export type Proceed = (after: Step, value: unknown, owner: Members, state: WriteState) => unknown;

/** The steps that a mode adds to those of a member's rules. */
export interface AddedSteps {
  /** Runs before all others. */
  readonly first?: OwnerCheck | undefined;
  /** Runs before an absent value is left out. */
  readonly ifAbsent?: Step | undefined;
  /** Runs on a value that is shown, before any converter. */
  readonly last?: Step | undefined;
}

const nothing = js`undefined`;
const isNull = js`(value === null || value === undefined)`;

/**
 * A step that leaves out the values that pass `test`. A patch must show a value that was cleared, so the
 * step is off while `state.observer` takes a snapshot. Snapshots never use generated code, so `emit` need not check.
 */
function omitting(
  test: (value: unknown) => boolean,
  source?: (code: FunctionBuilder) => Source,
): Step {
  return {
    run: (value, _owner, state) => (!state.observer && test(value) ? undefined : undecided),
    emit: (code, finish) =>
      js`if (${source?.(code) ?? js`${code.ref(test)}(value)`}) ${finish(nothing)}`,
  };
}

/** Gives a step if the member has its rule. */
type StepMaker = (member: Member, place: Place) => Step | false | undefined;

const omissions: Record<string, StepMaker> = {
  ignoreNull: ({ omitsNull }) =>
    omitsNull && {
      ...omitting(
        (value) => value === null || value === undefined,
        () => isNull,
      ),
      isForNull: true,
    },

  ignoreDefault: ({ omitsDefault }) =>
    omitsDefault &&
    omitting(
      (value) => value === 0 || value === 0n || value === false,
      () => js`value === 0 || value === 0n || value === false`,
    ),

  ignoreEmpty: ({ omitsEmpty }, place) =>
    omitsEmpty && {
      run: (value, _owner, state) =>
        !state.observer && isEmptyAt(value, place, state) ? undefined : undecided,
      emit: (code, finish) =>
        js`if (typeof value === 'string' || Array.isArray(value) ? value.length === 0 : ${code.ref(isEmptyAt)}(value, ${code.ref(place)}, state)) ${finish(nothing)}`,
    },

  ignoreValue: ({ omittedValues }) =>
    omittedValues.length > 0 &&
    omitting((value) => omittedValues.some((one) => isSame(one, value))),
};

export function omissionSteps(member: Member, place: Place): Step[] {
  return Object.values(omissions).flatMap((rule) => rule(member, place) || []);
}

const rules = {
  unloadedSecret: ({ redactions, mayBeAbsent }) =>
    !mayBeAbsent &&
    redactions.some(({ mask }) => typeof mask !== 'string') && {
      isForNull: true,
      run(value, _owner, { masks }) {
        if (value === undefined && masks) masks.isComplete = false;
        return undecided;
      },
    },

  absent: ({ nullAs }) =>
    !nullAs && {
      isForNull: true,
      run: (value) => (value === undefined ? undefined : undecided),
      emit: (_code, finish) => js`if (value === undefined) ${finish(nothing)}`,
    },

  nullAs: ({ nullAs, wireName }, own) => {
    // The object that `nullAs` gives is a constant of the policy, so `sealed` writes it whole and asks for no `fields`.
    const isData =
      own.scope.settings.sealed === true &&
      isObject(nullAs?.value) &&
      own.declared.targets.length === 0;
    const place = isData ? own.placeOf(new Declaration(jsonValue)) : own;
    return {
      isForNull: true,
      run(value, _owner, state) {
        if (value !== null && value !== undefined) return undecided;
        return nullAs ? place.writeResult(nullAs.value, wireName, state) : null;
      },
      emit: nullAs ? undefined : (_code, finish) => js`if (value === null) ${finish(js`null`)}`,
    };
  },
} satisfies Record<string, StepMaker>;

/** Writes `instead` where a condition holds. Generated code asks it, and leaves any answer but a boolean to `decide`. */
function conditionStep(condition: Condition, instead: string | undefined, proceed: Proceed): Step {
  const decide = (
    answer: Eventual<boolean>,
    value: unknown,
    owner: Members,
    state: WriteState,
  ): unknown =>
    nowOrLater(answer, state, (isTrue) => (isTrue ? instead : proceed(step, value, owner, state)));
  const step: Step = {
    run(value, owner, state) {
      const answer = holds(condition, value, owner, state);
      if (typeof answer === 'boolean') return answer ? instead : undecided;
      return decide(answer, value, owner, state);
    },
    emit: (
      code,
      finish,
    ) => js`if ((answer = ${asking(condition, js`value, owner`, code)}) === true) ${finish(instead === undefined ? nothing : js`${instead}`)}
      if (answer !== false) ${finish(js`${code.ref(decide)}(${code.ref(meaningOf)}(answer, ${code.ref(condition)}, state), value, owner, state)`)}`,
  };
  return step;
}

function maskStep(member: Member, proceed: Proceed): Step | undefined {
  const [first, second] = member.redactions;
  if (!first) return undefined;
  const { when, mask } = first;
  if (!second && typeof mask === 'string')
    return when ? conditionStep(when, mask, proceed) : { run: () => mask };
  const step: Step = {
    run(value, owner, state) {
      const masked = maskOf(member, value, owner, state);
      if (!(masked instanceof Promise)) return masked ?? undecided;
      return later(masked, state, (text) => text ?? proceed(step, value, owner, state));
    },
  };
  return step;
}

function checkStep({ run, isNeeded = js`true` }: OwnerCheck, proceed: Proceed): Step {
  const step: Step = {
    run(value, owner, state) {
      const checked = run(value, owner, state);
      return checked ? later(checked, state, () => proceed(step, value, owner, state)) : undecided;
    },
    emit: (code, finish) =>
      js`if (${isNeeded} && (answer = ${code.ref(step.run)}(value, owner, state)) !== ${code.ref(undecided)}) ${finish(js`answer`)}`,
  };
  return step;
}

function converterStep(
  { serialize, writesVia: via, wireName }: Member,
  place: Place,
  ownerType: Contract,
): Step | undefined {
  if (!serialize) return undefined;
  const writeResult = (
    result: unknown,
    value: unknown,
    owner: Members,
    state: WriteState,
  ): unknown => {
    if (isThenable(result))
      return later(result, state, (known) => writeResult(known, value, owner, state));
    if (!isObject(result))
      return writeConverted(result, { via }, via ? place.via(via) : place, wireName, state);
    // A Date that a converter returns has no members, so it needs no search for copied secrets.
    if (via && isDate(result)) return place.via(via).write(result, wireName, state);
    const contract = isObject(value) ? place.contractOf(value, state.scope) : undefined;
    const others = [{ value: owner, type: ownerType }];
    const input = { value, contract, declared: place.declared, others };
    if (via) return writeConverted(result, { ...input, via }, place.via(via), wireName, state);
    // The property's converter has run in place of the type's.
    const convert =
      contract?.conversion.serialize ?? tokenConverter(place.declared, place.scope)?.serialize;
    const keepsType = isList(result) || place.declared.isDictionary || isPlainObject(value);
    const resultPlace = keepsType ? place : place.converted;
    return writeConverted(result, { ...input, convert }, resultPlace, wireName, state);
  };
  return {
    run: (value, owner, state) =>
      writeResult(
        bound(serialize, state)(settled(value), owner, state.context),
        value,
        owner,
        state,
      ),
    emit: (code, finish) => js`if (typeof value.then === 'function') ${code.ref(settled)}(value);
      answer = ${callback(serialize, code)}(value, owner, state.context);
      ${finish(js`${via ? js`false` : isJsonScalarSource(js`answer`)} ? answer : ${code.ref(writeResult)}(answer, value, owner, state)`)}`,
  };
}

/** The steps in the order in which a value meets them. One that gets past all is written by its place. */
export function stepsFor(
  member: Member,
  place: Place,
  ownerType: Contract,
  added?: AddedSteps,
): Step[] {
  const proceed: Proceed = (after, value, owner, state) =>
    runFrom(steps.indexOf(after) + 1, value, owner, state);
  const runFrom = (start: number, value: unknown, owner: Members, state: WriteState): unknown => {
    for (let index = start; index < steps.length; index++) {
      const written = steps[index]!.run(value, owner, state);
      if (written !== undecided) return written;
    }
    return place.write(value, member.wireName, state);
  };
  const omitters = omissionSteps(member, place);
  const mask = maskStep(member, proceed);
  const steps: Step[] = [
    added?.first && checkStep(added.first, proceed),
    added?.ifAbsent,
    rules.unloadedSecret(member),
    rules.absent(member),
    ...member.hiddenWhen.map((condition) => conditionStep(condition, undefined, proceed)),
    // Under `sealed`, an omission must not show what a masked value is.
    ...(place.scope.settings.sealed === true ? [mask, ...omitters] : [...omitters, mask]),
    rules.nullAs(member, place),
    added?.last,
    converterStep(member, place, ownerType),
  ].filter((step) => typeof step === 'object');
  if (!place.narrowing.goesOn) return steps;
  // Where `select` names something below this member, a mask or another primitive has nothing to give, and is left out.
  return [{ run: (value, owner, state) => unlessDeadEnd(runFrom(0, value, owner, state)) }];
}
