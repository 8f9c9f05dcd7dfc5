// Finds the properties that `sealed` lets pass: from the application's lists, or else from an adapter's.
import { keysOf } from '../model/identity.js';
import { isSameOrSubclass } from '../model/subtypes.js';
import type { Direction } from '../policy/builder-types.js';
import { isInclude } from '../policy/rule-traits.js';
import { type PolicyData, type Rule } from '../policy/rules.js';
import { inheritsFrom, none } from '../support/objects.js';
import { isToken, keyOf, nameOf } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import { generationOf, namesIn } from './generated/generation.js';
import { isDecidedByOriginal, standInsIn, withStandIns } from './generated/originals.js';
import { rulesOf, withoutRules, type Entry } from './layers/layer.js';
import type { TypeEntries } from './property-rules.js';

/** The listed names, and the entries by which to resolve their members. Undefined if there is no list. */
export function findList(
  contract: TypeEntries,
  direction: Direction,
  declared: PolicyTarget | undefined,
): { names: readonly string[]; entries: readonly Entry[] } | undefined {
  const { identity, entries } = contract;
  // An integration may declare a token of its own that has no list. The object's own types then decide.
  const isPlaceholder = ({ item, key }: Entry): boolean =>
    key === declared && generationOf(item) !== undefined && !generationOf(item)!.list;
  const types =
    declared && !entries.some(isPlaceholder)
      ? withStandIns(declared, entries, (type) => withNamedSubtypes(type, contract))
      : [identity.type, ...identity.extra];
  const keys = types.flatMap(keysOf);
  const own = entries.filter(
    ({ item, key, hidingOnly }) => 'rules' in item && !hidingOnly && keys.includes(key!),
  );
  const nearest = types.filter(
    (type) => !types.some((other) => inheritsFrom(keyOf(other), keyOf(type))),
  );
  const names = applicationsList(own, direction) ?? generatedList(own, nearest, direction);
  if (!names) return undefined;
  // A subclass or a guard's type may hide more than the declared type does, but never less.
  const withoutOtherIncludes = entries.map((entry) =>
    entry.hidingOnly || keys.includes(entry.key!)
      ? entry
      : withoutRules(entry, ['include', 'includeFor']),
  );
  return { names: [...new Set(names)], entries: withoutOtherIncludes };
}

/** A declared type, and those of the object's types that its `subtypes` lead to. */
function withNamedSubtypes(
  declared: PolicyTarget,
  { levels, identity }: TypeEntries,
): PolicyTarget[] {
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
function applicationsList(entries: readonly Entry[], direction: Direction): string[] | undefined {
  const rules = entries.flatMap(rulesOf);
  const lists = entries
    .filter(({ item }) => !generationOf(item)?.list)
    .flatMap(rulesOf)
    .filter((rule) => rule.kind === 'fields' || rule.kind === 'only');
  const adding = rules.filter(
    (rule) =>
      rule.kind === 'computed' || rule.kind === 'extensionData' || isInclude(rule, direction),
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
  const rules = decided.flatMap(rulesOf);
  const namedFor = (test: (rule: Rule) => boolean): string[] => rules.filter(test).flatMap(namesIn);
  // Any rule adds its property to the list, except that `include('serialize')` adds it for output alone.
  const includedHere = namedFor((rule) => isInclude(rule, direction));
  const otherWayOnly = namedFor((rule) => isInclude(rule)).filter(
    (name) => !includedHere.includes(name),
  );
  const added = rules.flatMap(namesIn).filter((name) => !otherWayOnly.includes(name));
  const names = [...lists.flat(), ...added];
  return names.filter((name) => !withheld.includes(name));
}

function withheldIn(entries: readonly Entry[]): readonly string[] {
  const included = entries
    .flatMap(rulesOf)
    .filter((rule) => isInclude(rule, 'serialize'))
    .flatMap(namesIn);
  return entries
    .flatMap(({ item }) => generationOf(item)?.withheld ?? none)
    .filter((name) => !included.includes(name));
}

export function describeMissingList(
  { entries, identity }: TypeEntries,
  declared: PolicyTarget | undefined,
  fields: string,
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
