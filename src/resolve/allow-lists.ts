import { isSameOrSubclass, type Subtypes } from '../model/subtypes.js';
import type { PolicyData, Rule } from '../policy/rules.js';
import type { PolicyTarget } from '../types/type.js';
import type { Entry } from './layers/layer.js';

/** Whether `only` or `fields` lets a name pass. A `computed` or `extensionData` in the same policy passes without being listed. */
export function allows(list: readonly string[], { rules }: PolicyData, name: string): boolean {
  return (
    list.includes(name) ||
    rules.some(
      ({ kind, selection, value }) =>
        (kind === 'computed' && selection?.[0] === name) ||
        (kind === 'extensionData' && value === name),
    )
  );
}

/**
 * Whether the list of a base class, a subclass or a listed subtype has a name that this `fields`
 * lacks. Only each type's first list adds up with the others. A later one narrows them all.
 */
export function isListedInFamily(
  rule: Rule,
  name: string,
  entries: readonly Entry[],
  levels: readonly Subtypes[],
): boolean {
  const firsts = new Map<PolicyTarget, [PolicyData, Rule & { kind: 'fields' }]>();
  for (const { item } of entries) {
    if (item.kind !== 'json-policy/policy' || firsts.has(item.type)) continue;
    const first = item.rules.find((one) => one.kind === 'fields');
    if (first) firsts.set(item.type, [item, first]);
  }
  const own = [...firsts].find(([, [, first]]) => first === rule)?.[0];
  const family = levels.flatMap(({ owners, byTag, fallback }) => [
    ...owners,
    ...byTag.values(),
    fallback?.type,
  ]);
  const isInFamily = (other: PolicyTarget): boolean =>
    isSameOrSubclass(other, own!) ||
    isSameOrSubclass(own!, other) ||
    (family.includes(own) && family.includes(other));
  return (
    own !== undefined &&
    [...firsts].some(
      ([type, [policy, list]]) => isInFamily(type) && allows(list.value, policy, name),
    )
  );
}
