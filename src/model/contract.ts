import { coversKey } from '../policy/everywhere.js';
import { rulesOf, type Entry } from '../resolve/layers/layer.js';
import type { AppliedRule } from '../resolve/precedence.js';
import { rulesForProperty, touchesProperty } from '../resolve/property-rules.js';
import type { MemoHolder } from '../support/memo.js';
import { isRootPrototype, none } from '../support/objects.js';
import { maxCachedKeyLength } from '../support/shape-cache.js';
import { nameOf } from '../types/runtime-type.js';
import type { Identity } from './identity.js';
import { Member } from './member.js';
import type { Settings } from './options.js';
import { tagAmong, type Subtypes, type Tag } from './subtypes.js';
import { TypeRules } from './type-rules.js';

/** Plain objects bring endless keys. Past this many, the cached members are dropped. */
const maxMembers = 2048;

/** What holds for the objects of one identity. Everything downstream reads this, not policies. */
export class Contract extends TypeRules implements MemoHolder {
  /** This type's own tags, for the levels of `subtypes` that list it. */
  readonly tags: readonly Tag[];
  memos: MemoHolder['memos'] = undefined;

  #members: Map<string, Member> | undefined;
  #namesByShownKey: ReadonlyMap<string, string> | undefined;

  /** @param base The contract under the earlier layers, whose untouched members are reused. */
  constructor(
    readonly identity: Identity,
    readonly entries: readonly Entry[],
    readonly settings: Settings,
    readonly base?: Contract,
  ) {
    super(base ? entries.slice(base.entries.length) : entries, settings, base);
    this.tags =
      this.levels.length > 0
        ? this.levels.flatMap((level) => tagAmong(level, identity.keys) ?? [])
        : none;
  }

  tagAt({ discriminator }: Subtypes): Tag | undefined {
    return this.tags.find(({ level }) => level.discriminator === discriminator);
  }

  get typeName(): string {
    return nameOf(this.identity.type);
  }

  /** The properties that a `toJSON` shows under other keys. */
  get namesByShownKey(): ReadonlyMap<string, string> {
    return (this.#namesByShownKey ??= new Map(
      this.entries
        .flatMap(rulesOf)
        .flatMap(({ kind, value, selection }) =>
          kind === 'accessUsing' && value.shownAs !== undefined && typeof selection === 'object'
            ? [[value.shownAs, selection[0]!] as const]
            : [],
        ),
    ));
  }

  member(name: string): Member {
    const { base } = this;
    let member =
      base && !touchesProperty(this.entries, base.entries.length, name)
        ? base.member(name)
        : undefined;
    // An allow-list opens a relation without touching it.
    if (member && !member.relation) return member;
    member = this.#members?.get(name);
    if (member) return member;
    member = this.#fold(name, rulesForProperty(this, name));
    const wireNames = [...member.wirePath, ...member.aliases];
    const isCovered = ({ item }: Entry): boolean =>
      item.kind === 'json-policy/everywhere' &&
      wireNames.some((key) => key !== name && coversKey(item, key));
    if (this.entries.some(isCovered)) {
      member = this.#fold(name, rulesForProperty(this, name, wireNames));
    }
    if (!this.#members || this.#members.size >= maxMembers) this.#members = new Map();
    if (name.length <= maxCachedKeyLength) this.#members.set(name, member);
    return member;
  }

  /** A member that has the hiding rules of other properties beside its own. */
  memberHiddenAs(name: string, others: readonly string[]): Member {
    const { rules } = this.member(name);
    const borrowed = others
      .flatMap((other) => this.member(other).ownHidingRules)
      // A modifier may have given both the same rule.
      .filter(
        ({ entry, rule }) =>
          !rules.some((own) => own.entry === entry && own.rule.kind === rule.kind),
      );
    return this.#fold(name, [...rules, ...borrowed]);
  }

  /** Whether a policy is for the object's own class or, for a plain object, for a type that it was given. */
  get hasOwnPolicy(): boolean {
    const { prototype, type, extra } = this.identity;
    const own = isRootPrototype(prototype) ? extra.filter((one) => one !== Object) : [type];
    return this.entries.some(
      ({ item }) => item.kind === 'json-policy/policy' && own.includes(item.type),
    );
  }

  #fold(name: string, rules: readonly AppliedRule[]): Member {
    return new Member(name, rules, this.typeName, this.settings);
  }
}
