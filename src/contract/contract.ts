import type { MemoHolder } from '../support/memo.js';
import { nameOf } from '../types/runtime-type.js';
import type { Identity } from './identity.js';
import type { Entry } from './layer.js';
import { Member } from './member.js';
import type { Settings } from './options.js';
import { rulesForProperty, touchesProperty } from './property-rules.js';
import { tagAmong } from './subtypes.js';
import { TypeRules } from './type-rules.js';

/** Plain objects bring endless keys. Past this many, the cached members are dropped. */
const maxMembers = 2048;
export const maxCachedKeyLength = 256;

/** What holds for the objects of one identity. Everything downstream reads this, not policies. */
export class Contract extends TypeRules implements MemoHolder {
  /** This type's own tag among `subtypes`. */
  readonly tag: string | undefined;
  memos: MemoHolder['memos'] = undefined;

  #members: Map<string, Member> | undefined;

  /** @param base The contract under the earlier layers, whose untouched members are reused. */
  constructor(
    readonly identity: Identity,
    readonly entries: readonly Entry[],
    readonly settings: Settings,
    readonly base?: Contract,
  ) {
    super(base ? entries.slice(base.entries.length) : entries, settings, base);
    this.tag = this.subtypes && tagAmong(this.subtypes, identity.keys);
  }

  get typeName(): string {
    return nameOf(this.identity.type);
  }

  member(name: string): Member {
    const { base } = this;
    if (base && !touchesProperty(this.entries, base.entries.length, name)) return base.member(name);
    let member = this.#members?.get(name);
    if (member) return member;
    const rules = rulesForProperty(this.entries, this.identity.type, name);
    member = new Member(name, rules, this.typeName, this.settings);
    if (!this.#members || this.#members.size >= maxMembers) this.#members = new Map();
    if (name.length <= maxCachedKeyLength) this.#members.set(name, member);
    return member;
  }
}
