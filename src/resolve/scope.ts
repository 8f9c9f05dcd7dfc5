import { Contract } from '../model/contract.js';
import { beyond, Identity } from '../model/identity.js';
import { defaultSettings, type Settings } from '../model/options.js';
import type { Resolver } from '../model/resolver.js';
import { Secrets } from '../model/secrets.js';
import { subtypesAsRivals } from '../model/subtype-tree.js';
import { noConversion, overlay, type Converters } from '../model/type-rules.js';
import { carriedPolicyOf } from '../policy/object-of.js';
import { RecordedPolicy } from '../policy/recorded-policy.js';
import type { Callback, ConverterData, PolicyData } from '../policy/rules.js';
import { settled } from '../support/fault.js';
import type { MemoHolder } from '../support/memo.js';
import { addToList, isRootPrototype, none } from '../support/objects.js';
import { WeakTrie } from '../support/weak-trie.js';
import { keyOf } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import { generationOf } from './adapters/generated.js';
import { relativesIn, withoutInstanceRules } from './adapters/originals.js';
import { answered, emptyLayer, entriesOf, type Entry, type Layer } from './layers/layer.js';
import { ScopeCache, type Bound } from './layers/scope-cache.js';
import { appendInOrder } from './precedence.js';

type PrimitiveConverters = ReadonlyMap<string, Converters>;

/** A linear search beats an index up to about this many entries. */
const maxUnindexedEntries = 8;
const maxDerivedContracts = 1024;
const formerMark = {};

/**
 * The resolver for one fixed sequence of layers. A scope that adds only policies, and no guard, borrows its
 * parent's contracts, compiled code included, for all types that those policies leave alone.
 */
export class Scope implements Resolver {
  readonly settings: Settings;
  readonly guards: readonly { type: PolicyTarget; accepts: Callback }[];
  readonly hasRules: boolean;
  /** The nearest scope that borrows nothing. It has the same options, converters and guards. */
  readonly base: Scope;
  /** The scope of the first serializer's own layers. */
  readonly root: Scope;
  memos: MemoHolder['memos'] = undefined;

  readonly #parent: Scope | undefined;
  readonly #entries: readonly Entry[];
  readonly #index: Map<object | undefined, Entry[]> | undefined;
  /** The parent, if its contracts can be borrowed. */
  readonly #lender: Scope | undefined;
  #contracts: WeakTrie<Contract> | undefined;
  #derived: Map<Contract, Contract> | undefined;
  #primitiveConverters: PrimitiveConverters | undefined;
  #setNames: Set<string> | undefined;
  #itemsFromSchemas: readonly PolicyData[] | undefined;
  #secrets: Secrets | undefined;
  #dataKeys: Contract | null | undefined;
  #children: ScopeCache<Scope> | undefined;

  constructor(parent: Scope | undefined, layers: readonly Layer[]) {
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
  extend(layer: Layer, isLast: boolean): Bound<Scope> {
    if (layer === emptyLayer) return { scope: this, callbacks: none, isTemplated: false };
    this.#children ??= new ScopeCache((added) => new Scope(this, [added]));
    return this.#children.get(layer, isLast);
  }

  hasSet(name: string): boolean {
    this.#setNames ??= new Set(this.#entries.flatMap(({ sets }) => sets));
    return this.#setNames.has(name) || (this.#parent?.hasSet(name) ?? false);
  }

  /** The types whose guards accept the value, after those that were declared for it. */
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
  ): Contract {
    if (this.#lender) return this.#derive(this.#lender.contract(prototype, extra, former));
    const extraTypes = beyond(prototype, extra);
    const formerTypes = beyond(prototype, former);
    let node = (this.#contracts ??= new WeakTrie()).at(prototype);
    for (const type of extraTypes) node = node.at(type);
    for (const type of formerTypes) node = node.at(formerMark).at(type);
    if (node.value) return node.value;
    // No tag is looked at for a former type, so the object may be any of its subtypes.
    const rivals = formerTypes.flatMap((type) => subtypesAsRivals(type, this));
    const identity = new Identity(prototype, extraTypes, [...new Set([...formerTypes, ...rivals])]);
    return (node.value = this.#resolve(identity));
  }

  /** An object also has the types that its own types stand for, or were made into. */
  #resolve(identity: Identity): Contract {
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
      return new Contract(identity, withoutInstanceRules(entries), this.settings);
    return this.#resolve(
      new Identity(prototype, [...extra, ...added], [...former, ...addedFormer]),
    );
  }

  /** The contract of a class's instances, or of a token's plain objects. */
  contractOf(target: PolicyTarget, extra: readonly PolicyTarget[] = none): Contract {
    return typeof target === 'function'
      ? this.contract(keyOf(target), extra)
      : this.contract(Object.prototype, [target, ...extra]);
  }

  /** The converter for exactly this type. Primitives have no contract to ask. */
  conversionOf(target: PolicyTarget): Converters {
    let conversion = this.#parent?.conversionOf(target) ?? noConversion;
    if (this.#lender) return conversion;
    for (const { item } of this.#ownEntries([keyOf(target)])) {
      if (item.kind === 'json-policy/converter') conversion = overlay(conversion, item);
    }
    return conversion;
  }

  /** The writing converters of primitives, by `typeof`. */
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
    return (this.#secrets ??= (this.#parent?.secrets ?? Secrets.none).with(this.#entries));
  }

  /** What `everywhere` says about the keys of dictionaries, or null where there is none. */
  get dataKeys(): Contract | null {
    if (this.#dataKeys !== undefined) return this.#dataKeys;
    if (this.#lender) return (this.#dataKeys = this.#lender.dataKeys);
    const identity = new Identity(Object.prototype, none, none);
    const entries = this.#entriesFor(identity).filter(
      ({ item }) => item.kind === 'json-policy/everywhere',
    );
    return (this.#dataKeys =
      entries.length > 0 ? new Contract(identity, entries, defaultSettings) : null);
  }

  /** The generated policies that can tell whether a Standard Schema holds their type. */
  get itemsFromSchemas(): readonly PolicyData[] {
    return (this.#itemsFromSchemas ??= [
      ...(this.#parent?.itemsFromSchemas ?? none),
      ...this.#entries.flatMap(({ item }) =>
        generationOf(item)?.foundIn ? [item as PolicyData] : [],
      ),
    ]);
  }

  /** The policies and converters that were given for some type. */
  registeredItems(): (PolicyData | ConverterData)[] {
    const own = this.#entries.flatMap(({ item }) => ('type' in item ? [item] : []));
    return [...(this.#parent?.registeredItems() ?? []), ...own];
  }

  #derive(base: Contract): Contract {
    const known = this.#derived?.get(base);
    if (known) return known;
    const { identity } = base;
    const own = this.#ownEntries(identity.allKeys);
    if (own.length === 0) return base;
    const entries = withoutInstanceRules(appendInOrder(base.entries, own, identity));
    const contract = new Contract(identity, entries, this.settings, base);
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
    return this.#lender ? entries : entries.flatMap((entry) => answered(entry, keys));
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
