// A library may make a class of its own from one of the application's, as Mongoose's models are made
// from decorated classes. The library's class is then a stand-in, and the application's its original.
import { PolicyError } from '../../errors.js';
import { keysOf, type Identity } from '../../model/identity.js';
import type { Member } from '../../model/member.js';
import type { PolicyData, RuleKind } from '../../policy/rules.js';
import { inheritsFrom, none } from '../../support/objects.js';
import { isFreeFormWithin } from '../../types/declaration.js';
import { keyOf } from '../../types/runtime-type.js';
import type { PolicyTarget } from '../../types/type.js';
import { withoutRules, type Entry } from '../layers/layer.js';
import { generationOf } from './generation.js';

/** An original's rules of these kinds do not apply to its stand-in. They would build the wrong class, or expose the library's internals. */
const instanceRules: readonly RuleKind[] = [
  'constructUsing',
  'subtypes',
  'ignoreToJSON',
  'passThrough',
];

const originalsOf = ({ item }: Entry): readonly PolicyTarget[] =>
  generationOf(item)?.standsFor ?? none;

export function originalsIn(entries: readonly Entry[]): PolicyTarget[] {
  return [...new Set(entries.flatMap(originalsOf))];
}

/** The classes that libraries have made from the types of these entries. */
export function standInsIn(entries: readonly Entry[]): PolicyTarget[] {
  return entries.flatMap(({ item }) => generationOf(item)?.madeInto ?? none);
}

/** The types that an object has because of those that it has already: originals, and for a plain object stand-ins. */
export function relativesIn(entries: readonly Entry[], isPlain: boolean): PolicyTarget[] {
  // A stand-in would take the place of the application's own subtypes, and so of their rules.
  const isDivided = ({ item }: Entry): boolean =>
    'rules' in item && !generationOf(item) && item.rules.some(({ kind }) => kind === 'subtypes');
  const standIns = isPlain && !entries.some(isDivided) ? standInsIn(entries) : none;
  return [...new Set([...originalsIn(entries), ...standIns])];
}

export function withoutInstanceRules(entries: Entry[]): Entry[] {
  const keys = originalsIn(entries).flatMap(keysOf);
  if (keys.length === 0) return entries;
  return entries.map((entry) =>
    keys.includes(entry.key!) ? withoutRules(entry, instanceRules) : entry,
  );
}

/** A declared type and its stand-ins, each widened by `expand`, and then the originals of all these types. */
export function withStandIns(
  declared: PolicyTarget,
  entries: readonly Entry[],
  expand: (type: PolicyTarget) => PolicyTarget[],
): PolicyTarget[] {
  const standIns = entries
    .filter((entry) => originalsOf(entry).includes(declared))
    .map(({ item }) => (item as PolicyData).type);
  const types = [declared, ...standIns].flatMap(expand);
  const keys = types.flatMap(keysOf);
  return [...types, ...originalsIn(entries.filter(({ key }) => keys.includes(key!)))];
}

/** Whether the application has a policy for the very original of a generated entry, or a decorator that hides. */
export function isDecidedByOriginal(generated: Entry, entries: readonly Entry[]): boolean {
  const keys = originalsOf(generated).map(keyOf);
  return entries.some(
    ({ item, key, fromFactory }) =>
      'rules' in item &&
      !fromFactory &&
      keys.includes(key!) &&
      (!generationOf(item) || item.rules.some(({ kind }) => kind === 'ignore')),
  );
}

/** A modifier that a factory gave for an original or its base is asked about that original, and not the stand-in. */
export function originalAskedAbout(
  { key, fromFactory }: Entry,
  entries: readonly Entry[],
): PolicyTarget | undefined {
  if (!fromFactory) return undefined;
  const below = originalsIn(entries).filter((type) => keysOf(type).includes(key!));
  return below.find((type) => !below.some((other) => inheritsFrom(keyOf(other), keyOf(type))));
}

/** Throws if a type that has a policy may be this one's original, whose rules would then be lost. */
export function assertNoLostOriginal(
  contract: { entries: readonly Entry[]; identity: Identity; member(name: string): Member },
  registered: readonly PolicyTarget[],
): void {
  const { entries, identity } = contract;
  const isFreeForm = (name: string): boolean => {
    const { type, isWritten, serialize } = contract.member(name);
    return isWritten && !serialize && isFreeFormWithin(type);
  };
  const others = registered.filter((type) => !identity.allKeys.includes(keyOf(type)));
  for (const { item } of entries) {
    const ask = generationOf(item)?.mayStandFor;
    const message = ask && others.map((type) => ask(type, isFreeForm)).find(Boolean);
    if (message) throw new PolicyError(message);
  }
}
