import { PolicyError } from '../errors.js';
import {
  aBoolean,
  aFunction,
  aNaming,
  anUnknownMembersMode,
  aString,
  expecting,
  isSurplus,
  objectWith,
  oneOf,
  optional,
  type Check,
} from '../support/checks.js';
import { kindOf } from '../support/fault.js';
import { isInstance } from '../support/objects.js';
import { aTarget, aType, isLiteralValue, isSchema, nameOf } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import type { Conversion } from './callbacks.js';
import type { Rule, RuleKind, Selection } from './rules.js';

const anything: Check = () => undefined;
const strings = expecting(
  'property names',
  (names) => Array.isArray(names) && names.every((name) => typeof name === 'string'),
);
const aSchema = expecting('a Standard Schema, as zod, valibot and arktype make', isSchema);
const targets: Check = (types) => [types].flat().map(aTarget).find(Boolean);
const aCopy = objectWith({
  of: aTarget,
  names: strings,
  direction: oneOf('serialize', 'deserialize'),
});
const aPair: Check = (pair) =>
  Array.isArray(pair) && pair.length === 2 && isLiteralValue(pair[0])
    ? aType(pair[1])
    : 'expected pairs of a tag and a type, such as [1, Login].';
const someConversion = objectWith({ serialize: aFunction, deserialize: aFunction, via: aType });
export const aConversion: Check = (value) =>
  someConversion(value) ??
  // One that a circular import left undefined would let input in unchecked.
  ('via' in (value as object) ? aType((value as Conversion).via) : undefined) ??
  (((value as Conversion).serialize ?? (value as Conversion).deserialize)
    ? undefined
    : 'expected a serialize function, a deserialize function or both.');

/** The argument check of every kind of rule, for callers whom no compiler checks. */
export const argumentChecks: Record<RuleKind, Check> = {
  select: anything,
  ignore: optional(oneOf('serialize', 'deserialize')),
  ignoreIf: aFunction,
  ignoreInputIf: aFunction,
  redact: objectWith({
    when: aFunction,
    mask: expecting('a string or a function', (mask) => /^(string|function)$/.test(typeof mask)),
  }),
  include: anything,
  includeFor: oneOf('serialize', 'deserialize'),
  lock: anything,
  ignoreNull: anything,
  ignoreDefault: anything,
  ignoreEmpty: anything,
  keepEmpty: anything,
  nullAs: anything,
  convertUsing: aConversion,
  rename: aString,
  nest: (path) =>
    strings(path) ?? ((path as string[]).length > 0 ? undefined : 'expected at least one name.'),
  flatten: anything,
  field: aType,
  newerForm: anything,
  alias: strings,
  order: expecting('a finite number', Number.isFinite),
  as: aType,
  required: anything,
  notNull: anything,
  computed: aFunction,
  asRelation: objectWith({ key: strings, existing: aFunction }),
  accessUsing: objectWith({
    get: aFunction,
    set: aFunction,
    setInUpdate: aFunction,
    isLoaded: aFunction,
    shownAs: aString,
  }),
  adjustUsing: objectWith({ serialize: aFunction, deserialize: aFunction }),
  pick: strings,
  onRequest: anything,
  asUnknown: anything,
  parseWith: aSchema,
  withContext: anything,
  only: strings,
  fields: strings,
  includeGetters: anything,
  naming: aNaming,
  unknownMembers: anUnknownMembersMode,
  matches: aFunction,
  constructUsing: aFunction,
  subtypes: objectWith({
    discriminator: aString,
    fallback: aType,
    pairs: (pairs) => (pairs as unknown[]).map(aPair).find(Boolean),
    types: (types) =>
      Object.values(types as object)
        .map(aType)
        .find(Boolean),
  }),
  extensionData: aString,
  validateWith: aSchema,
  onSerializing: aFunction,
  onSerialized: aFunction,
  onDeserializing: aFunction,
  onDeserialized: aFunction,
  ignoreToJSON: anything,
  passThrough: anything,
  generated: objectWith({
    list: (list) => (list === 'named' ? undefined : strings(list)),
    direction: oneOf('serialize', 'deserialize'),
    withheld: strings,
    needsApproval: aBoolean,
    copies: (copies) => [copies].flat().map(aCopy).find(Boolean),
    standsFor: targets,
    madeInto: targets,
    foundIn: aFunction,
    mayStandFor: aFunction,
  }),
};

export function methodOf(kind: RuleKind): string {
  if (kind === 'includeFor') return 'include';
  return kind === 'nest' ? 'rename' : kind === 'field' ? 'fields' : kind;
}

/** Collects the rules that one run of a policy's or a modifier's callback gives. */
export class Recorder {
  readonly #rules: Rule[] = [];
  #closed = false;

  constructor(readonly type: PolicyTarget) {}

  add(kind: RuleKind, selection: Selection, value?: unknown): void {
    const problem = this.#closed
      ? 'the builder was used after its callback returned. Give all rules inside the callback.'
      : argumentChecks[kind](value);
    if (problem) throw this.error(selection, `${methodOf(kind)}(): ${problem}`);
    this.#rules.push(Object.freeze({ kind, selection, value }) as Rule);
  }

  /** An argument such as `false` or `{ prefix }` means something that the rule would not do. */
  assertNoArgument(kind: RuleKind, selection: Selection, given: unknown): void {
    if (isSurplus(given) && given !== true)
      throw this.error(selection, `${kind}() takes no argument, but got ${kindOf(given)}.`);
  }

  /** Runs the callback, which must have given all its rules by the time that it returns. */
  record<Builder>(callback: (builder: Builder) => unknown, builder: Builder): readonly Rule[] {
    let result: unknown;
    try {
      result = callback(builder);
    } finally {
      this.#closed = true;
    }
    if (isInstance(result, Promise)) {
      result.catch(() => undefined);
      throw this.error(undefined, 'the callback is async. Await what it needs beforehand.');
    }
    return Object.freeze(this.#rules);
  }

  error(selection: Selection, problem: string): PolicyError {
    const properties = Array.isArray(selection) ? `.${selection.join(', ')}` : '';
    return new PolicyError(`${nameOf(this.type)}${properties}: ${problem}`);
  }
}
