import type { Contract } from '../model/contract.js';
import { Identity, withoutImplied } from '../model/identity.js';
import { defaultSettings, type Settings } from '../model/options.js';
import type { Scope } from '../model/scope.js';
import { Secrets } from '../model/secrets.js';
import { subtypesAsRivals } from '../model/subtype-tree.js';
import { noConversion, type Converters } from '../model/type-rules.js';
import { warnOfUndeclared } from '../model/warnings.js';
import type { Direction } from '../policy/builder-types.js';
import type { Callback, Caller } from '../policy/callbacks.js';
import { carriedPolicyOf } from '../policy/object-of.js';
import { RecordedPolicy } from '../policy/recorded-policy.js';
import type { ConverterData, PolicyData } from '../policy/rules.js';
import { settled } from '../support/fault.js';
import type { MemoHolder } from '../support/memo.js';
import { addToList, isRootPrototype, none } from '../support/objects.js';
import { WeakTrie } from '../support/weak-trie.js';
import { keyOf } from '../types/runtime-type.js';
import type { PolicyTarget, StandardSchema } from '../types/type.js';
import { assertKeepsRules, assertNoBypass } from './checks/derived-types.js';
import { ruleWarningsOf } from './checks/rule-warnings.js';
import { ResolvedContract } from './contract.js';
import { withInnerOwner } from './delegation.js';
import { generationOf } from './generated/generation.js';
import { relativesIn, withoutInstanceRules } from './generated/originals.js';
import { keyRulesOf } from './key-rules.js';
import { emptyLayer, entriesOf, withFactoryAsked, type Entry, type Layer } from './layers/layer.js';
import { ScopeCache, type Bound } from './layers/scope-cache.js';
import { appendInOrder } from './precedence.js';
import { withSecretsOf } from './secrets.js';
import { overlay } from './type-rules.js';

type PrimitiveConverters = ReadonlyMap<string, Converters>;

/** A linear search beats an index up to about this many entries. */
const maxUnindexedEntries = 8;
const maxDerivedContracts = 1024;
const formerMark = {};

/**
 * Resolves contracts for one fixed sequence of layers. A scope that adds only policies, and no guard,
 * borrows its parent's contracts for all types that those policies leave alone. So a call with a
 * policy of its own still runs the code that was generated for the other types.
 */
export class ResolvedScope implements Scope {
  readonly settings: Settings;
  readonly guards: readonly { type: PolicyTarget; accepts: Callback }[];
  readonly hasRules: boolean;
  readonly base: ResolvedScope;
  readonly root: ResolvedScope;
  memos: MemoHolder['memos'] = undefined;

  readonly #parent: ResolvedScope | undefined;
  readonly #entries: readonly Entry[];
  readonly #index: Map<object | undefined, Entry[]> | undefined;
  /** The parent, if its contracts can be borrowed. */
  readonly #lender: ResolvedScope | undefined;
  #contracts: WeakTrie<ResolvedContract> | undefined;
  #derived: Map<ResolvedContract, ResolvedContract> | undefined;
  #primitiveConverters: PrimitiveConverters | undefined;
  #setNames: Set<string> | undefined;
  #itemsFromSchemas: readonly PolicyData[] | undefined;
  /** The modifiers and factories. */
  #askedAboutAll: readonly Entry[] | undefined;
  #decidedTypes: readonly PolicyTarget[] | undefined;
  #secrets: Secrets | undefined;
  #dataKeys: ResolvedContract | null | undefined;
  #children: ScopeCache<ResolvedScope> | undefined;

  constructor(parent: ResolvedScope | undefined, layers: readonly Layer[]) {
    let settings = parent?.settings ?? defaultSettings;
    for (const { options } of layers) {
      if (options) settings = { ...settings, ...options } as Settings;
    }
    const entries = entriesOf(layers);
    let guards = parent?.guards ?? none;
    let canBorrow = settings === parent?.settings;
    for (const { item } of entries) {
      if (item.kind !== 'json-policy/policy') {
        canBorrow = false;
        continue;
      }
      RecordedPolicy.markSeen(item);
      for (let index = 0; index < item.rules.length; index++) {
        const rule = item.rules[index]!;
        if (rule.kind === 'matches') guards = [...guards, { type: item.type, accepts: rule.value }];
        else if (rule.kind === 'generated' && (rule.value.standsFor ?? rule.value.madeInto))
          canBorrow = false;
      }
    }
    this.settings = settings;
    this.guards = guards;
    canBorrow &&= guards === parent?.guards;
    this.base = canBorrow ? parent!.base : this;
    this.root = parent?.root ?? this;
    this.hasRules = entries.length > 0 || (parent?.hasRules ?? false);
    this.#parent = parent;
    this.#entries = entries;
    this.#index = entries.length > maxUnindexedEntries ? indexByKey(entries) : undefined;
    this.#lender = canBorrow ? parent : undefined;
  }

  /** This scope with one more layer, which `isLast` if the result will not be extended. */
  extend(layer: Layer, isLast: boolean): Bound<ResolvedScope> {
    if (layer === emptyLayer) return { scope: this, callbacks: none, isTemplated: false };
    this.#children ??= new ScopeCache((added) => new ResolvedScope(this, [added]));
    return this.#children.get(layer, isLast);
  }

  hasSet(name: string): boolean {
    this.#setNames ??= new Set(this.#entries.flatMap(({ sets }) => sets));
    return this.#setNames.has(name) || (this.#parent?.hasSet(name) ?? false);
  }

  typesOf(value: object, declared: readonly PolicyTarget[]): readonly PolicyTarget[] {
    let types = declared;
    for (const { type, accepts } of this.guards) {
      if (!types.includes(type) && settled(accepts(value))) types = [...types, type];
    }
    return types;
  }

  contract(
    prototype: object,
    extra: readonly PolicyTarget[] = none,
    former: readonly PolicyTarget[] = none,
  ): ResolvedContract {
    if (this.#lender) return this.#derive(this.#lender.contract(prototype, extra, former));
    const extraTypes = withoutImplied(prototype, extra);
    const formerTypes = withoutImplied(prototype, former);
    let node = (this.#contracts ??= new WeakTrie()).at(prototype);
    for (const type of extraTypes) node = node.at(type);
    for (const type of formerTypes) node = node.at(formerMark).at(type);
    if (node.value) return node.value;
    // The tag of a former type is not checked, so the hiding rules of all its subtypes apply.
    const rivals = formerTypes.flatMap((type) => subtypesAsRivals(type, this));
    const identity = new Identity(prototype, extraTypes, [...new Set([...formerTypes, ...rivals])]);
    return (node.value = this.#resolve(identity));
  }

  /** Adds the types that an adapter has linked to the object's own, such as the class behind a Mongoose model. */
  #resolve(identity: Identity): ResolvedContract {
    const { prototype, extra, former, keys, allKeys } = identity;
    const entries = this.#entriesFor(identity);
    const isPlain = isRootPrototype(prototype);
    const own = relativesIn(
      entries.filter(({ hidingOnly }) => !hidingOnly),
      isPlain,
    );
    const added = own.filter((type) => !keys.includes(keyOf(type)));
    const addedFormer = relativesIn(entries, isPlain).filter(
      (type) => !own.includes(type) && !allKeys.includes(keyOf(type)),
    );
    if (added.length + addedFormer.length === 0)
      return new ResolvedContract(identity, withoutInstanceRules(entries), this.settings);
    return this.#resolve(
      new Identity(prototype, [...extra, ...added], [...former, ...addedFormer]),
    );
  }

  contractOf(target: PolicyTarget, extra: readonly PolicyTarget[] = none): ResolvedContract {
    return typeof target === 'function'
      ? this.contract(keyOf(target), extra)
      : this.contract(Object.prototype, [target, ...extra]);
  }

  conversionOf(target: PolicyTarget): Converters {
    let conversion = this.#parent?.conversionOf(target) ?? noConversion;
    if (this.#lender) return conversion;
    for (const { item } of this.#ownEntries([keyOf(target)])) {
      if (item.kind === 'json-policy/converter') conversion = overlay(conversion, item);
    }
    return conversion;
  }

  get primitiveConverters(): PrimitiveConverters {
    return (this.#primitiveConverters ??=
      this.#lender?.primitiveConverters ??
      new Map(
        [String, Number, Boolean, BigInt].flatMap((type) => {
          const conversion = this.conversionOf(type);
          return conversion.serialize ? [[type.name.toLowerCase(), conversion] as const] : [];
        }),
      ));
  }

  get secrets(): Secrets {
    return (this.#secrets ??= withSecretsOf(this.#entries, this.#parent?.secrets ?? Secrets.none));
  }

  get dataKeys(): ResolvedContract | null {
    if (this.#dataKeys !== undefined) return this.#dataKeys;
    if (this.#lender) return (this.#dataKeys = this.#lender.dataKeys);
    const identity = new Identity(Object.prototype, none, none);
    const entries = this.#entriesFor(identity).filter(
      ({ item }) => item.kind === 'json-policy/everywhere',
    );
    return (this.#dataKeys =
      entries.length > 0 ? new ResolvedContract(identity, entries, defaultSettings) : null);
  }

  /** The generated policies that can tell whether a Standard Schema holds their type. */
  #policiesFromSchemas(): readonly PolicyData[] {
    return (this.#itemsFromSchemas ??= [
      ...(this.#parent ? this.#parent.#policiesFromSchemas() : none),
      ...this.#entries.flatMap(({ item }) =>
        generationOf(item)?.foundIn ? [item as PolicyData] : [],
      ),
    ]);
  }

  get masksDataKeys(): boolean {
    const entries = this.dataKeys?.entries ?? none;
    return entries.some(({ item }) => 'rule' in item && item.rule.kind === 'redact');
  }

  get registeredTypes(): readonly PolicyTarget[] {
    return [...new Set(this.#registeredItems().map(({ type }) => type))];
  }

  get decidedTypes(): readonly PolicyTarget[] {
    return (this.#decidedTypes ??= [
      ...new Set(
        this.#registeredItems().flatMap((item) => (generationOf(item) ? [] : [item.type])),
      ),
    ]);
  }

  keyRulesOf(dictionary: ResolvedContract): Contract | null {
    return keyRulesOf(dictionary, this.dataKeys);
  }

  delegatedContract(outer: Contract, inner: Contract, result: object, caller: Caller): Contract {
    const { prototype, extra, former } = outer.identity;
    const both = this.contract(
      prototype,
      [...extra, inner.identity.type, ...inner.identity.extra],
      former,
    );
    return withInnerOwner(both, outer, result, caller);
  }

  checkUse(contract: ResolvedContract, direction: Direction): void {
    assertKeepsRules(contract, direction, this);
    if (!contract.hasRules) return;
    // The layers of a child or a call may be used for output alone, and then cannot open input.
    const mayTakeInput = direction === 'deserialize' || this === this.root;
    for (const { reason, isAboutInput } of ruleWarningsOf(contract))
      if (mayTakeInput || !isAboutInput) warnOfUndeclared(reason, this);
  }

  hasNothingFor(type: PolicyTarget): boolean {
    this.#askedAboutAll ??= this.#entries.filter(
      ({ key, item }) => key === undefined && item.kind !== 'json-policy/everywhere',
    );
    const isOwn = this.#index
      ? this.#index.has(type)
      : this.#entries.some(({ key }) => key === type);
    const hasNoAnswer = ({ item }: Entry): boolean =>
      item.kind === 'json-policy/factory' && item.answersFor(type).length === 0;
    return (
      !isOwn &&
      this.#askedAboutAll.every(hasNoAnswer) &&
      (this.#parent?.hasNothingFor(type) ?? true)
    );
  }

  assertNoBypass(schema: StandardSchema): void {
    for (const item of this.#policiesFromSchemas()) assertNoBypass(schema, item, this);
  }

  #registeredItems(): (PolicyData | ConverterData)[] {
    const own = this.#entries.flatMap(({ item }) => ('type' in item ? [item] : []));
    return [...(this.#parent ? this.#parent.#registeredItems() : none), ...own];
  }

  #derive(base: ResolvedContract): ResolvedContract {
    const known = this.#derived?.get(base);
    if (known) return known;
    const { identity } = base;
    const own = this.#ownEntries(identity.allKeys);
    if (own.length === 0) return base;
    const entries = withoutInstanceRules(appendInOrder(base.entries, own, identity));
    const contract = new ResolvedContract(identity, entries, this.settings, base);
    if (!this.#derived || this.#derived.size >= maxDerivedContracts) this.#derived = new Map();
    this.#derived.set(base, contract);
    return contract;
  }

  #entriesFor(identity: Identity): Entry[] {
    const earlier = this.#parent ? this.#parent.#entriesFor(identity) : carriedEntries(identity);
    return appendInOrder(earlier, this.#ownEntries(identity.allKeys), identity);
  }

  /** The modifiers and the entries for any of `keys`, in the order given. */
  #ownEntries(keys: readonly object[]): readonly Entry[] {
    const index = this.#index;
    const entries = index
      ? [undefined, ...keys]
          .flatMap((key) => index.get(key) ?? [])
          .sort((a, b) => a.position - b.position)
      : this.#entries.filter(({ key }) => key === undefined || keys.includes(key));
    return this.#lender ? entries : entries.flatMap((entry) => withFactoryAsked(entry, keys));
  }
}

/** The policies that an object's `objectOf` types carry. They come before all layers. */
function carriedEntries(identity: Identity): Entry[] {
  const items = identity.allKeys.flatMap((key) => carriedPolicyOf(key) ?? []);
  return appendInOrder(none, entriesOf([{ options: undefined, items }]), identity);
}

function indexByKey(entries: readonly Entry[]): Map<object | undefined, Entry[]> {
  const index = new Map<object | undefined, Entry[]>();
  for (const entry of entries) addToList(index, entry.key, entry);
  return index;
}
