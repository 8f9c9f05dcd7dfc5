import { PolicyError } from '../../errors.js';
import type { Contract } from '../../model/contract.js';
import {
  flattenedClash,
  flattenedContracts,
  flattenedIntoItself,
  isFlattened,
} from '../../model/flattening.js';
import { namesOf, type Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { Fault, locate, mismatch } from '../../support/fault.js';
import { isObject, none, setOwn, type Members } from '../../support/objects.js';
import { at } from '../issues.js';
import { UnknownKey } from '../restricted.js';
import type { ReadState } from '../state.js';
import { levelAt } from '../subtypes.js';
import type { Properties } from './properties.js';

const layouts = new WeakMap<Properties, Layout>();

/** Nothing for a type whose members all stand directly in its object. */
export function layoutOf(owner: Properties, scope: Scope): Layout | undefined {
  if (!owner.hasLayout) return undefined;
  if (layouts.get(owner)?.scope !== scope) layouts.set(owner, new Layout(owner, scope, none));
  return layouts.get(owner);
}

/** Brings the input for nested and flattened members under their wire names, where a shape finds it. */
export class Layout {
  readonly nested: readonly Member[];
  /** Each with the layouts of its model and of that one's subtypes. */
  readonly flattened = new Map<Member, readonly Layout[]>();

  constructor(
    readonly owner: Properties,
    readonly scope: Scope,
    outer: readonly Contract[],
  ) {
    const { contract } = owner;
    const members = [...owner.known.values()];
    this.nested = members.filter((member) => member.wirePath.length > 1 && this.#admits(member));
    const taken = this.#ownKeys();
    for (const member of members.filter((one) => isFlattened(one) && this.#admits(one))) {
      if (outer.includes(contract)) throw flattenedIntoItself(contract, member);
      const inner = flattenedContracts(member, 'deserialize', scope).map(
        (one) => new Layout(owner.of(one), scope, [...outer, contract]),
      );
      this.flattened.set(member, inner);
      if (!owner.takesInput(member)) continue;
      if (inner.length === 0) {
        throw new PolicyError(
          `${contract.typeName}.${member.name} is flattened, so reading needs its type. Declare a class or a token with as().`,
        );
      }
      for (const key of new Set(inner.flatMap((one) => [...one.#allKeys()]))) {
        if (taken.has(key)) throw flattenedClash(contract, member, key);
        taken.add(key);
      }
    }
  }

  /** The flattened member that a key of the input belongs to. */
  flattenedFor(key: string): Member | undefined {
    const own = this.owner.memberAt(key);
    if (
      (own && this.owner.takesInput(own)) ||
      levelAt(this.owner.contract, key) ||
      this.isParent(key)
    )
      return undefined;
    const claiming = (test: (inner: Layout) => boolean): Member | undefined =>
      [...this.flattened].find(([, layouts]) => layouts.some(test))?.[0];
    return (
      claiming((inner) => inner.#knows(key, 'exactly')) ??
      (own
        ? undefined
        : (claiming((inner) => inner.#knows(key)) ??
          claiming(({ owner }) => owner.extension !== undefined && this.#leavesUnknown(key))))
    );
  }

  isParent(key: string): boolean {
    return this.nested.some(({ wirePath }) => this.isSameKey(wirePath[0]!, key));
  }

  isSameKey(a: string, b: string): boolean {
    return a === b || (this.scope.settings.caseInsensitive && a.toLowerCase() === b.toLowerCase());
  }

  gather(json: Members, keys: readonly string[], state: ReadState): Members {
    const gathered: Members = {};
    const parts = new Map<Member, Members>();
    for (const key of keys) {
      const member = this.flattenedFor(key);
      if (member) parts.set(member, parts.get(member) ?? this.#standIn({}, json, state));
      if (this.isParent(key)) at([key], () => this.#lift(json[key], [key], gathered, state));
      else if (member) setOwn(parts.get(member)!, key, json[key]);
      else if (
        this.owner.memberAt(key)?.wireName !== key ||
        this.owner.memberAt(key)!.wirePath.length === 1
      )
        setOwn(gathered, key, json[key]);
      else this.#passOver(json, [key], gathered, state);
    }
    for (const [member, layouts] of this.flattened) {
      const part = parts.get(member);
      if (part)
        gathered[member.wireName] =
          state.dropsNulls && isCleared(part, member, layouts[0]!.owner) ? null : part;
      else if (member.isRequired && !state.isPatch && !this.owner.isPartial)
        gathered[member.wireName] = member.isExact && member.isNullable ? null : {};
    }
    return this.#standIn(gathered, json, state);
  }

  /** Whether a flattened model's extension data may take a key, which must not pass for a restricted one. */
  #leavesUnknown(key: string): boolean {
    const { owner } = this;
    const inner = [...this.flattened.values()].flat().map((layout) => layout.owner);
    const isRestricted = (one: Properties): boolean =>
      one.knownLike(key).some((member) => member.input.isRestricted);
    return !owner.extension && ![owner, ...inner].some(isRestricted);
  }

  #standIn(copy: Members, json: Members, state: ReadState): Members {
    state.exactNumbers?.copied(json, copy);
    return copy;
  }

  /** @param path The keys that led to this parent of nested members. */
  #lift(parent: unknown, path: readonly string[], gathered: Members, state: ReadState): void {
    const within = this.nested.filter(({ wirePath }) =>
      path.every((key, depth) => this.isSameKey(wirePath[depth] ?? '', key)),
    );
    if (parent === null) {
      // In a patch, that clears all that it holds.
      if (state.dropsNulls) for (const { wireName } of within) setOwn(gathered, wireName, null);
      return;
    }
    if (!isObject(parent) || Array.isArray(parent)) throw mismatch('an object', parent);
    for (const key of state.keysOf(parent)) {
      const member = within.find(({ wirePath }) => this.isSameKey(wirePath[path.length]!, key));
      if (!member) this.#passOver(parent, [...path, key], gathered, state);
      else if (member.wirePath.length > path.length + 1)
        at([key], () => this.#lift(parent[key], [...path, key], gathered, state));
      else if (Object.hasOwn(gathered, member.wireName)) {
        throw locate(
          new Fault(
            'name_conflict',
            `Two members stand for ${this.owner.contract.typeName}.${member.name}. Send one of them`,
          ),
          key,
        );
      } else {
        setOwn(gathered, member.wireName, parent[key]);
        state.exactNumbers?.moved(parent, key, gathered, member.wireName);
      }
    }
  }

  /** Where restricted members are refused, they must shape the input no more than unknown ones do. */
  #admits(member: Member): boolean {
    const { owner } = this;
    return !owner.rejectsRestricted || owner.takesInput(member) || owner.isOffered(member);
  }

  #passOver(json: Members, path: readonly string[], gathered: Members, state: ReadState): void {
    const key = path.at(-1)!;
    if (this.owner.rejectsRestricted)
      return setOwn(gathered, JSON.stringify(path), new UnknownKey(path));
    if (this.owner.unknownMembers === 'reject') throw locate(this.owner.unknownMemberFault(), key);
    at([key], () => state.checkDepth(json[key]));
  }

  #knows(key: string, how?: 'exactly'): boolean {
    const { owner } = this;
    const member = owner.memberAt(key);
    const isOwn =
      how || owner.rejectsRestricted
        ? member !== undefined && this.#admits(member)
        : owner.knownLike(key).length > 0;
    return (
      isOwn ||
      levelAt(owner.contract, key) !== undefined ||
      this.isParent(key) ||
      [...this.flattened.values()].flat().some((inner) => inner.#knows(key, how))
    );
  }

  #ownKeys(): Set<string> {
    const { owner } = this;
    const settable = [...owner.known.values()].filter(
      (member) => owner.takesInput(member) && !isFlattened(member),
    );
    const names = settable.flatMap((member) => [member.wirePath[0]!, ...namesOf(member).slice(1)]);
    return new Set([...names, ...owner.contract.levels.map(({ discriminator }) => discriminator)]);
  }

  #allKeys(): Set<string> {
    const inner = [...this.flattened]
      .filter(([member]) => this.owner.takesInput(member))
      .flatMap(([, layouts]) => layouts);
    return new Set([...this.#ownKeys(), ...inner.flatMap((one) => [...one.#allKeys()])]);
  }
}

/** A patch clears a flattened model by clearing its members, all of them or one that must have a value. */
function isCleared(part: Members, member: Member, inner: Properties): boolean {
  if (
    (member.isRequired && !member.isNullable) ||
    Object.values(part).some((value) => value !== null)
  )
    return false;
  const given = Object.keys(part).map((key) => inner.memberAt(key));
  const settable = [...inner.known.values()].filter((one) => inner.takesInput(one));
  const needed = settable.filter((one) => one.isRequired && !one.isNullable);
  const isGiven = (one: Member): boolean => given.includes(one) || one.wirePath.length !== 1;
  if (needed.length > 0) return needed.every(isGiven);
  // The nulls may just as well be values, and then must not take a restricted member along.
  return [...inner.known.values()].every(
    (one) => !one.input.isRestricted && (isGiven(one) || !settable.includes(one)),
  );
}
