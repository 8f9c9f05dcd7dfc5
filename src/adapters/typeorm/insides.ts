// TypeORM has no public way to look at a lazy relation without loading it.
import { PolicyError } from '../../index.js';

/** The field that holds a lazy relation's value, once that is loaded. */
export function valueStoreOf(relation: string): string {
  return `__${relation}__`;
}

/** All the fields in which a lazy relation keeps its state. */
export function storesOf(relation: string): string[] {
  return [valueStoreOf(relation), `__has_${relation}__`, `__promise_${relation}__`];
}

/** Under another name, the value of a hidden relation would be written as a field. */
export function assertKnownStores(
  Class: { prototype: object; name: string },
  relation: string,
): void {
  const probe = Object.create(Class.prototype) as Record<string, unknown>;
  probe[relation] = null;
  const known = [relation, ...storesOf(relation)];
  if (Object.keys(probe).every((key) => known.includes(key))) return;
  throw new PolicyError(
    `typeormPolicies() supports TypeORM 0.3 and 1. This version keeps the lazy ${Class.name}.${relation} in another way.`,
  );
}
