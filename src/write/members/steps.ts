import { callback, holding } from '../../codegen/snippets.js';
import { js, type FunctionBuilder, type Source } from '../../codegen/source.js';
import { anyHolds } from '../../contract/condition.js';
import type { Contract } from '../../contract/contract.js';
import type { Member } from '../../contract/member.js';
import { bound } from '../../policy/template.js';
import { settled } from '../../support/fault.js';
import { isDate, isList, isObject, isPlainObject, type Members } from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { jsonValue } from '../../types/descriptors.js';
import { tokenConverter, writeConverted } from '../conversion.js';
import { isDeadEnd } from '../narrowed.js';
import { isJsonScalarSource } from '../scalars.js';
import type { WriteState } from '../state.js';
import type { Place } from '../writer.js';
import { isEmpty, isEmptyCollection, isSame, maskOf } from './decisions.js';

/** Says that a step leaves the value to the next one. */
export const undecided = Symbol('undecided');

/** What one rule does with the values of one member. */
export interface Step {
  /** Returns what is written, `undefined` for nothing, or `undecided`. */
  readonly run: (value: unknown, owner: Members, state: WriteState) => unknown;
  /** The same as statements over `value`, `owner` and `state`. Without them, `run` is called. */
  readonly emit?:
    ((code: FunctionBuilder, finish: (written: Source) => Source) => Source) | undefined;
  /** Whether it decides about nothing but `null` and `undefined`. */
  readonly isForNull?: true;
}

/** The steps that a mode adds to those of a member's rules. */
export interface AddedSteps {
  /** Runs before all others. */
  readonly first?: Step | undefined;
  /** Runs on a value that is shown, before any converter. */
  readonly last?: Step | undefined;
}

const nothing = js`undefined`;
const isNull = js`(value === null || value === undefined)`;

/** Partial updates need cleared values. They are never written by generated code. */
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

  ignoreEmpty: ({ omitsEmpty }, { scope, declared }) => {
    // Under `sealed`, whether a model is written must not depend on the keys that it hides.
    const test =
      scope.settings.sealed === true && !declared.isDictionary ? isEmptyCollection : isEmpty;
    return (
      omitsEmpty &&
      omitting(
        test,
        (code) =>
          js`typeof value === 'string' || Array.isArray(value) ? value.length === 0 : ${code.ref(test)}(value)`,
      )
    );
  },

  ignoreValue: ({ omittedValues }) =>
    omittedValues.length > 0 &&
    omitting((value) => omittedValues.some((one) => isSame(one, value))),
};

export function omissionSteps(member: Member, place: Place): Step[] {
  return Object.values(omissions).flatMap((rule) => rule(member, place) || []);
}

const rules = {
  absent: ({ nullAs }) =>
    !nullAs && {
      isForNull: true,
      run: (value) => (value === undefined ? undefined : undecided),
      emit: (_code, finish) => js`if (value === undefined) ${finish(nothing)}`,
    },

  ignoreIf: ({ hiddenWhen }) =>
    hiddenWhen.length > 0 && {
      run: (value, owner, state) =>
        anyHolds(hiddenWhen, value, owner, state) ? undefined : undecided,
      emit: (code, finish) =>
        js`${hiddenWhen.map((one) => js`if ${holding(one, js`value, owner`, code)} ${finish(nothing)}`)}`,
    },

  redact: (member) => {
    const [first, second] = member.redactions;
    if (!first) return undefined;
    const run: Step['run'] = (value, owner, state) =>
      maskOf(member, value, owner, state) ?? undecided;
    const { when, mask } = first;
    if (second || typeof mask !== 'string') return { run };
    return {
      run,
      emit: (code, finish) =>
        js`if ${when ? holding(when, js`value, owner`, code) : js`(true)`} ${finish(js`${mask}`)}`,
    };
  },

  nullAs: ({ nullAs, wireName }, own) => {
    // Under `sealed` too it is the rule's value that is written, whatever type the property has.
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
    if (!isObject(settled(result)))
      return writeConverted(result, { via }, via ? place.via(via) : place, wireName, state);
    // A date holds nothing of what the converter was given.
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
  const omitters = omissionSteps(member, place);
  const mask = rules.redact(member);
  const steps = [
    added?.first,
    rules.absent(member),
    rules.ignoreIf(member),
    // Under `sealed`, an omission must not show what a masked value is.
    ...(place.scope.settings.sealed === true ? [mask, ...omitters] : [...omitters, mask]),
    rules.nullAs(member, place),
    added?.last,
    converterStep(member, place, ownerType),
  ].filter((step) => typeof step === 'object');
  return place.narrowing.goesOn ? [withoutDeadEnds(steps, member, place)] : steps;
}

/** A mask or a converter's result is as much of a dead end for a selection as a string is. */
function withoutDeadEnds(steps: readonly Step[], { wireName }: Member, place: Place): Step {
  return {
    run(value, owner, state) {
      let written: unknown = undecided;
      for (let index = 0; written === undecided && index < steps.length; index++)
        written = steps[index]!.run(value, owner, state);
      if (written === undecided) written = place.write(value, wireName, state);
      return isDeadEnd(written) ? undefined : written;
    },
  };
}
