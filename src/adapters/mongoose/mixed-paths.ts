// @nestjs/mongoose makes a Mixed path of a class that has no `@Schema()`, and keeps no trace of that class.
import type { Model, ModelClass } from '../shared/declare.js';
import { designTypeOf, nestClasses, nestProperties } from './insides.js';
import { isPlain } from './path-types.js';

/** Pairs of a path's name and a class with `@Prop()` that it may have been meant to hold. */
export function classesLostInMixed(
  definition: Model,
  owners: readonly unknown[],
): (readonly [name: string, Class: ModelClass])[] {
  const decorated = [...new Set(nestProperties().map(({ target }) => target))];
  const unused = decorated.filter((Class) =>
    nestClasses().every(({ target }) => target !== Class && !(target.prototype instanceof Class)),
  );
  return Object.keys(definition).flatMap((name) => {
    const designed = owners.map((owner) => designTypeOf(owner, name)).find(Boolean);
    const isVague = designed === undefined || designed === Array || designed === Object;
    if (isVague && !isEmptied(definition[name])) return [];
    const suspects = isVague ? unused : decorated.filter((Class) => Class === designed);
    return suspects.map((Class) => [name, Class] as const);
  });
}

/** Whether a path's type is the empty object that stands for a class with no schema. */
function isEmptied(options: unknown): boolean {
  if (Array.isArray(options)) return isEmptied(options[0]);
  if (!isPlain(options)) return false;
  return 'type' in options ? isEmptied(options.type) : Object.keys(options).length === 0;
}
