import type { Direction } from '../policy/builder-types.js';
import type { PolicyData } from '../policy/rules.js';
import { generationOf, namesIn } from '../resolve/adapters/generated.js';
import { isDecidedByOriginal, standInsIn, withStandIns } from '../resolve/adapters/originals.js';
import { rulesOf, withoutRules, type Entry } from '../resolve/layers/layer.js';
import { memoized, type MemoHolder } from '../support/memo.js';
import { inheritsFrom, none } from '../support/objects.js';
import { sameItems } from '../support/shape-cache.js';
import { isToken, keyOf, nameOf } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import { Contract } from './contract.js';
import { keysOf } from './identity.js';
import type { Member } from './member.js';
import { isSameOrSubclass } from './subtypes.js';

/** The members that `sealed` lets pass for the objects of one contract, under one declared type. */
export interface Listing extends MemoHolder {
  /** The object's contract, without what its undeclared types `include()`. */
  readonly contract: Contract;
  /** In the list's order, and the hidden ones too. */
  readonly names: readonly string[];
}

const listingsOf = memoized((_contract: Contract) => ({
  serialize: new WeakMap<object, Listing | undefined>(),
  deserialize: new WeakMap<object, Listing | undefined>(),
}));

/** Nothing if there is no list. Without a `declared` type, the object's own class or guards decide. */
export function listingOf(
  contract: Contract,
  direction: Direction,
  declared?: PolicyTarget,
): Listing | undefined {
  const known = listingsOf(contract)[direction];
  const key = declared ?? contract;
  if (!known.has(key)) known.set(key, findListing(contract, direction, declared));
  return known.get(key);
}

function findListing(
  contract: Contract,
  direction: Direction,
  declared: PolicyTarget | undefined,
): Listing | undefined {
  const { identity, entries } = contract;
  // A token that an integration has made, with no list, only says where something else stands.
  const isSignpost = ({ item, key }: Entry): boolean =>
    key === declared && generationOf(item) !== undefined && !generationOf(item)!.list;
  const types =
    declared && !entries.some(isSignpost)
      ? withStandIns(declared, entries, (type) => withNamedSubtypes(type, contract))
      : [identity.type, ...identity.extra];
  const keys = types.flatMap(keysOf);
  const own = entries.filter(
    ({ item, key, hidingOnly }) => 'rules' in item && !hidingOnly && keys.includes(key!),
  );
  const nearest = types.filter(
    (type) => !types.some((other) => inheritsFrom(keyOf(other), keyOf(type))),
  );
  const names = writtenOutList(own) ?? generatedList(own, nearest, direction);
  if (!names) return undefined;
  return {
    contract: withoutOtherIncludes(contract, keys),
    names: [...new Set(names)],
    memos: undefined,
  };
}

/** A declared type, and those of the object's types that its `subtypes` lead to. */
function withNamedSubtypes(declared: PolicyTarget, { levels, identity }: Contract): PolicyTarget[] {
  const named = levels.flatMap(({ byTag, listedBy, fallback }) => [
    ...[...byTag].map(([tag, type]) => ({ type, owner: listedBy.get(tag)! })),
    ...(fallback ? [fallback] : none),
  ]);
  const reached = new Set([declared]);
  for (const base of reached) {
    for (const { type, owner } of named)
      if (isSameOrSubclass(base, owner) && identity.keys.includes(keyOf(type))) reached.add(type);
  }
  return [...reached];
}

/** What the application's `fields` and `only` list, and what other rules add to that. */
function writtenOutList(entries: readonly Entry[]): string[] | undefined {
  const rules = entries.flatMap(rulesOf);
  const lists = entries
    .filter(({ item }) => !generationOf(item)?.list)
    .flatMap(rulesOf)
    .filter((rule) => rule.kind === 'fields' || rule.kind === 'only');
  const adding = rules.filter(
    ({ kind }) => kind === 'computed' || kind === 'include' || kind === 'extensionData',
  );
  return lists.length > 0
    ? [...lists.flatMap(({ value }) => value), ...adding.flatMap(namesIn)]
    : undefined;
}

/** What generated policies list for these very types, and what the application's own policies name. */
function generatedList(
  entries: readonly Entry[],
  types: readonly PolicyTarget[],
  direction: Direction,
): string[] | undefined {
  const decided = entries.filter((entry) => !entry.fromFactory && !generationOf(entry.item));
  const lists = entries.flatMap((entry) => {
    const { list, direction: only = direction, needsApproval } = generationOf(entry.item) ?? {};
    const isApproved =
      !needsApproval ||
      decided.some(({ key }) => key === entry.key) ||
      isDecidedByOriginal(entry, entries);
    if (
      !list ||
      only !== direction ||
      !isApproved ||
      !types.some((type) => keyOf(type) === entry.key)
    )
      return [];
    return [list === 'named' ? rulesOf(entry).flatMap(namesIn) : list];
  });
  if (lists.length === 0) return undefined;
  const withheld = direction === 'serialize' ? withheldIn(entries) : none;
  const names = [...lists.flat(), ...decided.flatMap(rulesOf).flatMap(namesIn)];
  return names.filter((name) => !withheld.includes(name));
}

function withheldIn(entries: readonly Entry[]): readonly string[] {
  const included = entries
    .flatMap(rulesOf)
    .filter(({ kind }) => kind === 'include')
    .flatMap(namesIn);
  return entries
    .flatMap(({ item }) => generationOf(item)?.withheld ?? none)
    .filter((name) => !included.includes(name));
}

/** A subclass or a guard's type may hide more than the declared type does, and never less. */
function withoutOtherIncludes(contract: Contract, keys: readonly object[]): Contract {
  const entries = contract.entries.map((entry) =>
    entry.hidingOnly || keys.includes(entry.key!) ? entry : withoutRules(entry, ['include']),
  );
  return sameItems(entries, contract.entries)
    ? contract
    : new Contract(contract.identity, entries, contract.settings);
}

/**
 * Says that a type has no list, with the line that gives it one.
 *
 * @param fields The text of the list's entries.
 */
export function lackOfList(
  { entries, identity }: Contract,
  declared: PolicyTarget | undefined,
  fields = '…',
): string {
  const awaiting = entries.findLast(({ item }) => generationOf(item)?.needsApproval);
  const isAwaited =
    awaiting && (!declared || isSameOrSubclass((awaiting.item as PolicyData).type, declared));
  const type = isAwaited ? (awaiting.item as PolicyData).type : (declared ?? identity.type);
  const name = nameOf(type);
  if (isAwaited)
    return `${name} has no policy of the application's, so its columns are no list. Add policy(${name}, (p) => {}), with a rule for each that must not pass`;
  const [standIn] = standInsIn(entries);
  if (standIn)
    return `${name} has no list of its members, but the model ${nameOf(standIn)} that was made from it has. Use that model as the type`;
  // `fields` is checked against the class's properties, and a `toJSON` may give any others.
  if (!isToken(type) && 'toJSON' in keyOf(type))
    return `${name} has no list of its members. Add policy(${name}, (p) => p.fields({ … })) or, if its toJSON gives other keys, converter(${name}, { via: objectOf({ ${fields} }), serialize: (one) => one.toJSON() })`;
  const isUnregistered = isToken(type) && !entries.some(({ key }) => key === type);
  const hint = isUnregistered
    ? '. If you have, register it, and see that the module is loaded only once'
    : '';
  return `${name} has no list of its members. Add policy(${name}, (p) => p.fields({ ${fields} }))${hint}`;
}

export function lackOfType(member: Member): string {
  const { subject, name } = member;
  if (member.isUnknown) return notUnderstood(member);
  return `${subject} can be read, and has no type. Add p.property('${name}').as(…), or p.property('${name}').ignore('deserialize')`;
}

export function notUnderstood({ subject, name }: Member): string {
  return `${subject} is of a type that its adapter does not know. Add p.property('${name}').as(…), or p.property('${name}').ignore()`;
}
