// Sorts the kinds of rules into the groups that the resolver treats alike.
import type { Direction } from './builder-types.js';
import type { Rule, RuleKind } from './rules.js';

/**
 * - `hidesOutput`, `closesInput`: the rule can keep a property's whole value out of that direction.
 * - `hidesPart`: it keeps a part of the value out of the output.
 * - `opensNothing`: it is no decision to let input in. Any other rule that names a relation or a foreign key opens it for input.
 *
 * A rule with one of the first three is a hiding rule. Those are undone by `include()`, and stay in force when their type is replaced.
 */
type Trait = 'hidesOutput' | 'closesInput' | 'hidesPart' | 'opensNothing';

/** Every kind must be here, so that the compiler makes you decide about a new one. */
const traits: Record<RuleKind, readonly Trait[]> = {
  ignore: ['hidesOutput', 'closesInput', 'opensNothing'],
  ignoreIf: ['hidesOutput', 'opensNothing'],
  ignoreInputIf: ['closesInput'],
  redact: ['hidesOutput', 'opensNothing'],
  pick: ['hidesPart', 'opensNothing'],
  only: ['hidesOutput', 'closesInput'],
  fields: ['hidesOutput', 'closesInput'],

  lock: ['opensNothing'],
  ignoreNull: ['opensNothing'],
  ignoreDefault: ['opensNothing'],
  ignoreEmpty: ['opensNothing'],
  keepEmpty: ['opensNothing'],
  nullAs: ['opensNothing'],
  order: ['opensNothing'],
  onRequest: ['opensNothing'],

  select: [],
  include: [],
  includeFor: [],
  convertUsing: [],
  adjustUsing: [],
  rename: [],
  nest: [],
  flatten: [],
  field: [],
  newerForm: [],
  alias: [],
  as: [],
  required: [],
  notNull: [],
  computed: [],
  asRelation: [],
  accessUsing: [],
  asUnknown: [],
  parseWith: [],
  withContext: [],
  includeGetters: [],
  naming: [],
  unknownMembers: [],
  matches: [],
  constructUsing: [],
  subtypes: [],
  extensionData: [],
  validateWith: [],
  ignoreToJSON: [],
  passThrough: [],
  generated: [],
  onSerializing: [],
  onSerialized: [],
  onDeserializing: [],
  onDeserialized: [],
};

export function isHiding({ kind }: Rule): boolean {
  return traits[kind].some((trait) => trait !== 'opensNothing');
}

/** Whether a rule can keep a property's whole value from being serialized. */
export function hidesOutput({ kind, value }: Rule): boolean {
  return traits[kind].includes('hidesOutput') && value !== 'deserialize';
}

/** Whether a rule can keep input from setting a property. */
export function restrictsInput({ kind, value }: Rule): boolean {
  return traits[kind].includes('closesInput') && value !== 'serialize';
}

/** Whether a rule may name a relation or a foreign key without opening it for input. */
export function opensNothing(rule: Rule): boolean {
  if (rule.kind === 'includeFor') return rule.value === 'serialize';
  if (rule.kind === 'convertUsing' || rule.kind === 'adjustUsing') return !rule.value.deserialize;
  return traits[rule.kind].includes('opensNothing');
}

/** Whether a rule is an `include()`: for that direction or, with none given, for any. */
export function isInclude({ kind, value }: Rule, direction?: Direction): boolean {
  return kind === 'include' || (kind === 'includeFor' && (direction ?? value) === value);
}
