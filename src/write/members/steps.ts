import { callback, holding } from '../../codegen/snippets.js';
import { js, type FunctionBuilder, type Source } from '../../codegen/source.js';
import { anyHolds } from '../../contract/condition.js';
import type { Contract } from '../../contract/contract.js';
import type { Member } from '../../contract/member.js';
import { bound } from '../../policy/template.js';
import { settled } from '../../support/fault.js';
import { isDate, isList, isObject, isPlainObject, type Members } from '../../support/objects.js';
import { beginTrace } from '../callbacks.js';
import { tokenConverter, writeConverted } from '../conversion.js';
import { isDeadEnd } from '../narrowed.js';
import { isJsonScalarSource } from '../scalars.js';
import type { WriteState } from '../state.js';
import type { Place } from '../writer.js';
import { isEmpty, isSame, maskOf } from './decisions.js';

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

/** Given where a getter or a callback makes a member's value, which may then hold copies. */
export interface Derivation {
  /** The owner's. */
  readonly contract: Contract;
  /** Whether it starts from a plain field, whose own value is no copy. */
  readonly isField: boolean;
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

/** The rules in the order in which a value meets them. Each gives a step if the member has that rule. */
const rules: Record<
  string,
  (member: Member, place: Place, derivation?: Derivation) => Step | false | undefined
> = {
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

  ignoreEmpty: ({ omitsEmpty }) =>
    omitsEmpty &&
    omitting(
      isEmpty,
      (code) =>
        js`typeof value === 'string' || Array.isArray(value) ? value.length === 0 : ${code.ref(isEmpty)}(value)`,
    ),

  ignoreValue: ({ omittedValues }) =>
    omittedValues.length > 0 &&
    omitting((value) => omittedValues.some((one) => isSame(one, value))),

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

  nullAs: ({ nullAs, wireName }, place) => ({
    isForNull: true,
    run(value, _owner, state) {
      if (value !== null && value !== undefined) return undecided;
      return nullAs ? place.writeResult(nullAs.value, wireName, state) : null;
    },
    emit: nullAs ? undefined : (_code, finish) => js`if (value === null) ${finish(js`null`)}`,
  }),

  convertUsing: ({ serialize, writesVia: via, wireName }, place, derivation) => {
    if (!serialize) return undefined;
    const writeResult = (
      result: unknown,
      value: unknown,
      owner: Members,
      state: WriteState,
    ): unknown => {
      if (!isObject(settled(result)))
        return writeConverted(result, { via }, via ? place.via(via) : place, wireName, state);
      // A date holds no copies, and so needs no watching.
      if (via && isDate(result)) return place.via(via).write(result, wireName, state);
      const contract = isObject(value) ? place.contractOf(value, state.scope) : undefined;
      const input = {
        value,
        contract,
        declared: place.declared,
        others: [{ value: owner, type: derivation!.contract }],
      };
      if (via) return writeConverted(result, { ...input, via }, place.via(via), wireName, state);
      // The property's converter has run in place of the type's.
      const convert =
        contract?.conversion.serialize ?? tokenConverter(place.declared, place.scope)?.serialize;
      const keepsType = isList(result) || place.declared.isDictionary || isPlainObject(value);
      return writeConverted(
        result,
        { ...input, convert },
        keepsType ? place : place.converted,
        wireName,
        state,
      );
    };
    return {
      run(value, owner, state) {
        state.copies?.originalOf(value);
        return writeResult(
          bound(serialize, state)(settled(value), owner, state.context),
          value,
          owner,
          state,
        );
      },
      emit: (code, finish) => js`state.copies?.originalOf(value);
        if (typeof value.then === 'function') ${code.ref(settled)}(value);
        answer = ${callback(serialize, code)}(value, owner, state.context);
        ${finish(js`${via ? js`false` : isJsonScalarSource(js`answer`)} ? answer : ${code.ref(writeResult)}(answer, value, owner, state)`)}`,
    };
  },

  derived: ({ serialize, name, wireName }, place, derivation) => {
    if (!derivation || serialize) return undefined;
    const { contract, isField } = derivation;
    const run: Step['run'] = (value, owner, state) => {
      if (!isObject(value)) return undecided;
      if (isField && owner[name] === value) return place.write(value, wireName, state);
      const outer = beginTrace(value, [{ value: owner, type: contract }], state);
      const written = place.write(value, wireName, state);
      state.trace = outer;
      return written;
    };
    return {
      run,
      emit: (code, finish) =>
        js`if (typeof value === 'object') ${finish(js`${code.ref(run)}(value, owner, state)`)}`,
    };
  },
};

/** A value that gets past all of these is written by its place. */
export function stepsFor(member: Member, place: Place, derivation?: Derivation): Step[] {
  const steps: Step[] = [];
  for (const name in rules) {
    const step = rules[name]!(member, place, derivation);
    if (step) steps.push(step);
  }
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
