import type { Contract } from '../contract/contract.js';
import { isMap, isObject, type Members } from '../support/objects.js';
import { isContainer } from './containers.js';
import { siblingsIn } from './suggested-types.js';

export interface PresentFields {
  readonly byName: ReadonlyMap<string, unknown[]>;
  readonly siblings: readonly unknown[];
  readonly hasMaps: boolean;
}

/** The fields of some objects by name, and one entry of each sort among those that are dictionaries. */
export function fieldsOf(
  objects: readonly Members[],
  contractOf: (value: Members) => Contract,
): PresentFields {
  const byName = new Map<string, unknown[]>();
  for (const object of objects) {
    // A getter is not called, since it may load a relation.
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(object))) {
      if (!byName.get(name)?.push(value)) byName.set(name, [value]);
    }
  }
  const entries = objects.flatMap(siblingsIn).filter(isObject);
  const sorts = new Map(
    entries.map((entry) => [isContainer(entry) ? entry : contractOf(entry), entry]),
  );
  return { byName, siblings: [...sorts.values()], hasMaps: objects.some(isMap) };
}
