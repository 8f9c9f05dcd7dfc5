import type { Naming } from '../support/naming.js';
import type { LiteralValue } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget, StandardSchema } from '../types/type.js';
import type { Direction, UnknownMembers } from './builder-types.js';
import type {
  Access,
  Adjustment,
  Bindable,
  Callback,
  Conversion,
  Redaction,
  Relation,
} from './callbacks.js';

/** What a generated policy says about its type's list. */
export interface Generation {
  readonly list?: readonly string[] | 'named' | undefined;
  readonly direction?: Direction | undefined;
  readonly withheld?: readonly string[] | undefined;
  readonly needsApproval?: boolean | undefined;
  readonly copies?: readonly Copy[] | undefined;
  readonly foundIn?: ((schema: StandardSchema) => readonly string[]) | undefined;
  readonly standsFor?: readonly PolicyTarget[] | undefined;
  readonly madeInto?: readonly PolicyTarget[] | undefined;
  readonly mayStandFor?:
    ((type: PolicyTarget, isFreeForm: (name: string) => boolean) => string | undefined) | undefined;
}

/** Properties that a type may have taken over from another, without that one's rules. */
export interface Copy {
  readonly of: PolicyTarget;
  readonly names: readonly string[];
  readonly direction: Direction;
}

type HookName = 'onSerializing' | 'onSerialized' | 'onDeserializing' | 'onDeserialized';

/** Each kind of rule, with the argument that it records. */
export interface RuleValues extends Record<HookName, Callback> {
  select: undefined;
  ignore: Direction | undefined;
  ignoreIf: Bindable;
  ignoreInputIf: Bindable;
  redact: Redaction;
  include: undefined;
  /** `include()` with a direction. It is a kind of its own, so that an older installed copy refuses it and does not open both. */
  includeFor: Direction;
  lock: undefined;
  ignoreNull: undefined;
  ignoreDefault: unknown;
  ignoreEmpty: undefined;
  keepEmpty: undefined;
  nullAs: unknown;
  convertUsing: Conversion<Bindable>;
  rename: string;
  nest: readonly string[];
  flatten: undefined;
  /** One entry of `fields`. */
  field: JsonType;
  /** Does nothing but make an older installed copy refuse a policy that it would misread. */
  newerForm: undefined;
  alias: readonly string[];
  order: number;
  as: JsonType;
  required: undefined;
  notNull: undefined;
  computed: Bindable;
  asRelation: Relation;
  accessUsing: Access;
  adjustUsing: Adjustment;
  pick: readonly string[];
  onRequest: undefined;
  asUnknown: undefined;
  parseWith: StandardSchema;

  withContext: undefined;
  only: readonly string[];
  fields: readonly string[];
  includeGetters: undefined;
  naming: Naming;
  unknownMembers: UnknownMembers;
  matches: Callback;
  constructUsing: Callback;
  subtypes: {
    readonly types: Readonly<Record<string, JsonType>>;
    readonly discriminator: string | undefined;
    /** Stands in place of `types` where the tags are not all strings. */
    readonly pairs?: readonly (readonly [LiteralValue, JsonType])[];
    readonly fallback?: JsonType | undefined;
  };
  extensionData: string;
  validateWith: StandardSchema;
  ignoreToJSON: undefined;
  passThrough: undefined;
  generated: Generation;
}

export type RuleKind = keyof RuleValues;

/** The properties that a rule is for: some by name, all, or (for a type rule) none. */
export type Selection = readonly string[] | 'all' | undefined;

/** Other installed copies read this form, so it may grow but never change. */
export type Rule = {
  [Kind in RuleKind]: {
    readonly kind: Kind;
    readonly selection: Selection;
    readonly value: RuleValues[Kind];
  };
}[RuleKind];

export interface PolicyData {
  readonly kind: 'json-policy/policy';
  readonly type: PolicyTarget;
  readonly rules: readonly Rule[];
}

export interface ConverterData extends Conversion {
  readonly kind: 'json-policy/converter';
  readonly type: PolicyTarget;
}

export interface ModifierData {
  readonly kind: 'json-policy/modifier';
  readonly modify: Callback;
}

export interface PolicySetData {
  readonly kind: 'json-policy/set-of-policies';
  readonly name: string;
  readonly items: readonly ItemData[];
}

export interface EverywhereData {
  readonly kind: 'json-policy/everywhere';
  readonly spellings: readonly string[];
  readonly patterns: readonly RegExp[];
  readonly rule: Rule;
}

/** One item of a factory's answer, with the names of the sets around it. */
export interface Answer {
  readonly item: Exclude<ItemData, PolicySetData>;
  readonly sets: readonly string[];
}

export interface FactoryData {
  readonly kind: 'json-policy/factory';
  /** Always the same for one type. */
  answersFor(type: PolicyTarget): readonly Answer[];
}

export type ItemData =
  FactoryData | PolicyData | EverywhereData | ConverterData | ModifierData | PolicySetData;

/**
 * The name lists of the `fields` rules that have no `rest`, and so name every property of their type.
 * This is kept beside the rules, whose form is shared with other installed copies.
 */
export const completeLists = new WeakSet<readonly string[]>();
