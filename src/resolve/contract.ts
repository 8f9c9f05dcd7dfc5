import { Contract, type Listing } from '../model/contract.js';
import type { Identity } from '../model/identity.js';
import type { Member } from '../model/member.js';
import type { Settings } from '../model/options.js';
import type { TypeRules } from '../model/type-rules.js';
import type { Direction } from '../policy/builder-types.js';
import { coversKey } from '../policy/everywhere.js';
import { completeLists, type PolicyData, type RuleKind } from '../policy/rules.js';
import { isRootPrototype, none } from '../support/objects.js';
import { maxCachedKeyLength, sameItems } from '../support/shape-cache.js';
import { isObjectOf, isToken } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import { listsColumns, namesIn } from './generated/generation.js';
import { rulesOf, withoutRules, type Entry } from './layers/layer.js';
import { describeMissingList, findList } from './listing.js';
import { ResolvedMember } from './member.js';
import { hidesByName, withOverridesMarked, type AppliedRule } from './precedence.js';
import { rulesForProperty, touchesProperty } from './property-rules.js';
import { tagAmong } from './subtypes.js';
import { resolveTypeRules } from './type-rules.js';

/** Plain objects bring endless keys. Past this many, the cached members are dropped. */
const maxMembers = 2048;

const rulesForWholeModels: readonly RuleKind[] = [
  'constructUsing',
  'validateWith',
  'onDeserializing',
  'onDeserialized',
];

/** Answers a contract's questions from the entries that apply to its type. Members are resolved at first use. */
export class ResolvedContract extends Contract {
  readonly #typeRules: TypeRules;
  #byName: Map<string, ResolvedMember> | undefined;
  #listings: Record<Direction, WeakMap<object, Listing | undefined>> | undefined;

  /** @param base The contract under the earlier layers, whose untouched members are reused. */
  constructor(
    identity: Identity,
    readonly entries: readonly Entry[],
    settings: Settings,
    readonly base?: ResolvedContract,
  ) {
    super(identity, settings);
    const added = base ? entries.slice(base.entries.length) : entries;
    this.#typeRules = resolveTypeRules(added, settings, base && base.#typeRules);
    const tags = this.#typeRules.levels.flatMap((level) => tagAmong(level, identity.keys) ?? []);
    Object.freeze(Object.assign(this, this.#typeRules, { tags }));
  }

  member(name: string): ResolvedMember {
    const { base, entries } = this;
    if (base && !touchesProperty(entries, base.entries.length, name)) {
      const inherited = base.member(name);
      // A later `only` opens a relation for input without touching it.
      if (!inherited.storage.relation) return inherited;
    }
    const known = this.#byName?.get(name);
    if (known) return known;
    const member = this.#resolveMember(name);
    if (!this.#byName || this.#byName.size >= maxMembers) this.#byName = new Map();
    if (name.length <= maxCachedKeyLength) this.#byName.set(name, member);
    return member;
  }

  /** `everywhere` also applies to a property's names in JSON, which are known only once its other rules are folded. */
  #resolveMember(name: string): ResolvedMember {
    const member = new ResolvedMember(name, rulesForProperty(this, name), this);
    const wireNames = [...member.wirePath, ...member.aliases];
    const coversWireName = ({ item }: Entry): boolean =>
      item.kind === 'json-policy/everywhere' &&
      wireNames.some((key) => key !== name && coversKey(item, key));
    if (!this.entries.some(coversWireName)) return member;
    return new ResolvedMember(name, rulesForProperty(this, name, wireNames), this);
  }

  memberHiddenAs(
    name: string,
    others: readonly string[],
    formerTypes: readonly JsonType[],
  ): Member {
    const { rules } = this.member(name);
    // A modifier may have given both properties the same rule.
    const isNew = ({ entry, rule }: AppliedRule): boolean =>
      !rules.some((own) => own.entry === entry && own.rule.kind === rule.kind);
    const borrowed = others.flatMap((other) => this.member(other).rules.filter(hidesByName));
    // An `include` for one direction undoes the borrowed rules too, so it is applied again after them.
    const includes = rules.filter(({ rule }) => rule.kind === 'includeFor');
    const added = withOverridesMarked(
      [...borrowed.filter(isNew), ...includes].map((one) => ({ ...one })),
    );
    return new ResolvedMember(name, [...rules, ...added], this, formerTypes);
  }

  listing(direction: Direction, declared?: PolicyTarget): Listing | undefined {
    this.#listings ??= { serialize: new WeakMap(), deserialize: new WeakMap() };
    const known = this.#listings[direction];
    const key = declared ?? this;
    if (!known.has(key)) known.set(key, this.#resolveListing(direction, declared));
    return known.get(key);
  }

  #resolveListing(direction: Direction, declared: PolicyTarget | undefined): Listing | undefined {
    const found = findList(this, direction, declared);
    if (!found) return undefined;
    const { entries, names } = found;
    const contract = sameItems(entries, this.entries)
      ? this
      : new ResolvedContract(this.identity, entries, this.settings);
    return { contract, names, memos: undefined };
  }

  describeMissingList(declared?: PolicyTarget, fields = '…'): string {
    return describeMissingList(this, declared, fields);
  }

  withoutWholeModelRules(): Contract {
    const entries = this.entries.map((entry) => withoutRules(entry, rulesForWholeModels));
    return new ResolvedContract(this.identity, entries, this.settings);
  }

  declares(name: string): boolean {
    return this.entries.some((entry) =>
      rulesOf(entry).some((rule) =>
        rule.kind === 'fields'
          ? rule.value.includes(name)
          : entry.fromFactory && namesIn(rule).includes(name),
      ),
    );
  }

  get namesAllProperties(): boolean {
    const policies = this.entries.filter(({ item, hidingOnly }) => 'rules' in item && !hidingOnly);
    if (policies.some(listsColumns)) return true;
    const typeOf = ({ item }: Entry): PolicyTarget => (item as PolicyData).type;
    const isInstance = !isRootPrototype(this.identity.prototype);
    const completed = policies
      .filter((entry) =>
        rulesOf(entry).some(({ kind, value }) => kind === 'fields' && completeLists.has(value)),
      )
      .map(typeOf)
      .filter((type) => isObjectOf(type) || (!isToken(type) && isInstance));
    const types = policies.map(typeOf).filter((type) => type !== Object);
    return completed.length > 0 && types.every((type) => completed.includes(type));
  }

  get namesInRules(): readonly string[] {
    const rules = this.entries.flatMap(rulesOf);
    return rules.flatMap(({ selection }) => (typeof selection === 'object' ? selection : none));
  }

  get hasOwnPolicy(): boolean {
    const { prototype, type, extra } = this.identity;
    const own = isRootPrototype(prototype) ? extra.filter((one) => one !== Object) : [type];
    return this.entries.some(
      ({ item }) => item.kind === 'json-policy/policy' && own.includes(item.type),
    );
  }
}
