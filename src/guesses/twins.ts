import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { memoized } from '../support/memo.js';
import { anySpelling } from '../support/naming.js';
import { inheritedDescriptors, none } from '../support/objects.js';
import { isTokenKey, rivalOf } from '../types/runtime-type.js';

/** `anySpelling`, except that MongoDB's `_id` stands beside `id` as a property of its own. */
export function propertySpelling(name: string): string {
  return name === '_id' ? name : anySpelling(name);
}

/** The getters of a contract's classes, and by their spelling those and the names in its rules. */
const namesOf = memoized(({ identity, namesInRules }: Contract) => {
  const prototypes = identity.allKeys.filter((key) => !isTokenKey(key));
  const descriptors = prototypes.flatMap((prototype) => [...inheritedDescriptors(prototype)]);
  const accessors = new Set(
    descriptors.filter(([, { get, set }]) => get ?? set).map(([name]) => name),
  );
  const bySpelling = new Map<string, string[]>();
  for (const name of new Set([...namesInRules, ...accessors])) {
    bySpelling.set(anySpelling(name), [...(bySpelling.get(anySpelling(name)) ?? []), name]);
  }
  // An accessor such as `get role() { return this.props.role }` keeps its value in the field `props`.
  const stores = descriptors.flatMap(([name, { get, set }]) =>
    [...`${String(get)}${String(set)}`.matchAll(/this\.([\w$]+)\??\.([\w$]+)(?![\w$(])/g)]
      .filter(([, , inner]) => anySpelling(inner!) === anySpelling(name))
      .map(([, field]) => ({ field, name })),
  );
  return { accessors, bySpelling, stores };
});

/** The properties with hiding rules of which `key` may be another spelling, or the backing field. */
export function twinsOf(contract: Contract, key: string, object: object | undefined): string[] {
  if (!contract.hasRules) return [];
  const { accessors, bySpelling } = namesOf(contract);
  // A lazy accessor may keep notes about its value beside it, as `__has_posts__` does for `posts`.
  const noted = bySpelling.get(anySpelling(/^__[a-z]+_(.+)__$/.exec(key)?.[1] ?? '')) ?? [];
  return [
    ...(bySpelling.get(anySpelling(key)) ?? []),
    ...noted.filter((name) => accessors.has(name)),
  ].filter((name) => {
    if (name === key || accessors.has(key)) return false;
    const member = contract.member(key);
    if (
      (member.isIncluded && member.isIncludedForInput) ||
      member.hasChosenName ||
      !contract.member(name).isHiddenByName
    ) {
      return false;
    }
    const isAccessor =
      accessors.has(name) || (object && Object.getOwnPropertyDescriptor(object, name)?.get);
    return (
      isAccessor ||
      (!contract.named.includes(key) && propertySpelling(key) === propertySpelling(name))
    );
  });
}

/**
 * The rules for one key of an object. A key that stands for a hidden or restricted property, as
 * `_password` does for an accessor and `password_hash` in a raw row, has that one's hiding rules too.
 * Two fields that stand side by side are two properties. A field that stores the values of such
 * accessors has the type's hiding rules within.
 */
export function memberOn(contract: Contract, key: string, object: object | undefined): Member {
  const twins = twinsOf(contract, key, object).filter(
    (name) => !object || !('value' in (Object.getOwnPropertyDescriptor(object, name) ?? {})),
  );
  const isStore =
    contract.hasHidingRules &&
    namesOf(contract).stores.some(
      ({ field, name }) => field === key && contract.member(name).isHiddenByName,
    );
  if (twins.length === 0 && !isStore) return contract.member(key);
  return contract.memberHiddenAs(key, twins, isStore ? [rivalOf(contract.identity.type)] : none);
}
