import { kindOfInstances, type Members } from '../support/objects.js';

/** Iterating an iterator would use it up, so only collections count. */
export function elementsOf(original: object, mode?: 'safely'): unknown[] | undefined {
  if (kindOfInstances(original) === 'map') return [...(original as Map<unknown, unknown>).values()];
  if (Array.isArray(original)) {
    // An ORM's array may be a proxy, through which iterating costs two traps for each element.
    const elements = new Array<unknown>(original.length);
    for (let index = 0; index < elements.length; index++) elements[index] = original[index];
    return elements;
  }
  const isCollection = Symbol.iterator in original && !('next' in original);
  if (!isCollection) return undefined;
  if (!mode || kindOfInstances(original) === 'set') return [...(original as Iterable<unknown>)];
  // A class's own iterator may never end, or refuse because its collection is not loaded.
  try {
    const { length, size } = original as Members;
    return typeof (length ?? size) === 'number' ? [...(original as Iterable<unknown>)] : undefined;
  } catch {
    return undefined;
  }
}
