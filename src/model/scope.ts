import type { Direction } from '../policy/builder-types.js';
import type { Callback, Caller } from '../policy/callbacks.js';
import type { MemoHolder } from '../support/memo.js';
import type { PolicyTarget, StandardSchema } from '../types/type.js';
import type { Contract } from './contract.js';
import type { Settings } from './options.js';
import type { Secrets } from './secrets.js';
import type { Converters } from './type-rules.js';

/** Gives the contracts under one sequence of layers: the registrations, and then a call's own policies. */
export interface Scope extends MemoHolder {
  readonly settings: Settings;
  /** The `matches` guards of all types. */
  readonly guards: readonly { type: PolicyTarget; accepts: Callback }[];
  readonly hasRules: boolean;
  /** The scope whose contracts this one reuses where it can, or else this one. Both have the same options, converters and guards. */
  readonly base: Scope;
  /** The scope of the first serializer's own layers. */
  readonly root: Scope;
  /** The converters for serializing primitives, by `typeof`. */
  readonly primitiveConverters: ReadonlyMap<string, Converters>;
  readonly secrets: Secrets;
  /** What `everywhere` says about the keys of dictionaries. Null if there is no such rule. */
  readonly dataKeys: Contract | null;
  /** Whether an `everywhere` rule masks, so that any dictionary may get a string for a value. */
  readonly masksDataKeys: boolean;
  /** The types that have a policy or a converter. */
  readonly registeredTypes: readonly PolicyTarget[];
  /** The same, without the types that only an adapter has given rules to. */
  readonly decidedTypes: readonly PolicyTarget[];

  /**
   * The contract for the objects that have this prototype.
   *
   * @param extra Types that are declared for the object, or whose guards accept it.
   * @param former Types of which only the hiding rules apply.
   */
  contract(
    prototype: object,
    extra?: readonly PolicyTarget[],
    former?: readonly PolicyTarget[],
  ): Contract;
  /** The contract for a class's instances, or for a token's plain objects. */
  contractOf(target: PolicyTarget, extra?: readonly PolicyTarget[]): Contract;
  /** The contract for a `toJSON` of `outer` that returns `result`, an instance with a contract of its own. */
  delegatedContract(outer: Contract, inner: Contract, result: object, caller: Caller): Contract;
  /** The hiding rules for the keys of a Map or a plain dictionary. Null if there are none. */
  keyRulesOf(dictionary: Contract): Contract | null;
  /** The converter for exactly this type. Primitives have no contract to ask. */
  conversionOf(target: PolicyTarget): Converters;
  /** The `declared` types, and then those whose guards accept the value. */
  typesOf(value: object, declared: readonly PolicyTarget[]): readonly PolicyTarget[];
  hasSet(name: string): boolean;
  /**
   * Runs the checks for a type's first use. It warns of rules that do nothing or too much. It throws
   * if the type was derived from another, as by zod's `pick`, and has lost a hiding rule of that type.
   */
  checkUse(contract: Contract, direction: Direction): void;
  /** Whether nothing in this scope singles out a type: no policy or converter is for it, and no modifier could ask about it. */
  hasNothingFor(type: PolicyTarget): boolean;
  /** Throws if input that this schema reads would get past the rules of a type that was made from the schema. */
  assertNoBypass(schema: StandardSchema): void;
}
