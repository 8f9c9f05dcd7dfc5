// A document names its models, and keeps no way back to their classes. They are found in the
// metadata that the controllers lead to, under whatever key.
import { addToList, attempt, inheritedDescriptors, isPlainObject } from '../../../internals.js';
import { metadata, pluginMetadataOf } from '../insides.js';

type ModelClass = new () => object;

/** The classes by the names that a document may give them. */
export function classesByName(roots: Iterable<object>): Map<string, ModelClass[]> {
  const found = new Map<string, ModelClass[]>();
  const reached = new Set<unknown>(roots);
  const reachMetadata = (target: object, property?: string): unknown[] => {
    const values = metadata
      .getMetadataKeys(target, property)
      .map((key) => metadata.getMetadata(key, target, property));
    for (const value of values) reached.add(value);
    return values;
  };
  for (const one of reached) {
    if (Array.isArray(one)) for (const item of one) reached.add(item);
    else if (isPlainObject(one)) {
      for (const value of Object.values(one)) reached.add(value);
      // A type that may not exist yet is given as `() => Type`.
      if (typeof one.type === 'function' && !one.type.prototype)
        reached.add(attempt(one.type as () => unknown));
    } else if (typeof one === 'function') {
      const options = reachMetadata(one).flat().filter(isPlainObject);
      if (!one.prototype) continue;
      const names = [one.name, ...options.map(({ name }) => name)].filter(
        (name) => typeof name === 'string',
      );
      for (const name of new Set(names)) addToList(found, name, one as ModelClass);
      const prototype = one.prototype as object;
      // Swagger lists a class's properties as `:name`, and its compiler plug-in in a static method.
      const listed = reachMetadata(prototype)
        .flat()
        .filter((name) => typeof name === 'string');
      for (const name of [...listed, ...inheritedDescriptors(prototype).keys()])
        reachMetadata(prototype, name.replace(/^:/, ''));
      reached.add(attempt(() => pluginMetadataOf(one)));
    }
  }
  return found;
}
