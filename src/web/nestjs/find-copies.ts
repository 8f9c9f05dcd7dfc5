// An interceptor that stood outside ClassSerializerInterceptor got data with no secrets. Now it gets
// the instances, and a copy that it makes has lost their decorators. This file finds such copies.
import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import {
  addToList,
  isDate,
  isList,
  isMap,
  isObject,
  isPlainObject,
  kindOfInstances,
  prototypeOf,
  setOwn,
  type Members,
} from '../../internals.js';

/** All arrays and objects within a value. No getter is called, and no stream, socket or response is entered. */
export function objectsWithin(root: unknown): Set<Members> {
  const reached = new Set([root].filter(isObject));
  for (const one of reached) {
    if (ArrayBuffer.isView(one) || one instanceof EventEmitter) continue;
    const values =
      isList(one) || isMap(one) ? one.values() : fieldsOf(one).map(([, value]) => value);
    for (const value of values) if (isObject(value) && !isDate(value)) reached.add(value);
  }
  return reached;
}

export function fieldsOf(object: object): [string, unknown][] {
  return Object.keys(object)
    .map((key): [string, unknown] => [key, Object.getOwnPropertyDescriptor(object, key)!.value])
    .filter(([, value]) => value !== undefined && typeof value !== 'function');
}

/** Whether `copy` holds just what `original` does, after a clone, a round trip through JSON, or a wait for its promises. */
export function isCopyOf(
  copy: unknown,
  original: unknown,
  compared = new Map<unknown, unknown>(),
): boolean {
  if (Object.is(copy, original) || original instanceof Promise) return true;
  if (isDate(original) && typeof copy === 'string') return copy === original.toJSON();
  if (!isObject(copy) || !isObject(original)) return false;
  if (compared.get(copy) === original) return true;
  compared.set(copy, original);
  if (kindOfInstances(original) !== 'model' && !Array.isArray(original))
    return isDeepStrictEqual(copy, original);
  const fields = fieldsOf(original);
  return (
    Array.isArray(copy) === Array.isArray(original) &&
    fields.length === fieldsOf(copy).length &&
    fields.every(([key, value]) => isCopyOf(copy[key], value, compared))
  );
}

/** Alike for an object and its copy, so that few pairs need comparing. */
function printOf(object: object, keys: readonly string[]): string {
  return JSON.stringify(keys.map((key) => String((object as Members)[key])));
}

/** Finds the instance of which a plain object is a whole copy. Nothing where instances of two classes are alike. */
function finderAmong(instances: readonly Members[]): (copy: Members) => Members | undefined {
  const byKeys = new Map<
    string,
    Map<string, { primitives: string[]; byPrint: Map<string, Members[]> }>
  >();
  const keysOf = (object: object): string =>
    JSON.stringify(
      fieldsOf(object)
        .map(([key]) => key)
        .sort(),
    );
  for (const instance of instances) {
    const primitives = fieldsOf(instance).flatMap(([key, value]) => (isObject(value) ? [] : [key]));
    const sorts = byKeys.get(keysOf(instance)) ?? new Map();
    const sort = sorts.get(String(primitives)) ?? { primitives, byPrint: new Map() };
    byKeys.set(keysOf(instance), sorts.set(String(primitives), sort));
    addToList(sort.byPrint, printOf(instance, primitives), instance);
  }
  return (copy) => {
    const alike = [...(byKeys.get(keysOf(copy))?.values() ?? [])]
      .filter(({ primitives }) => !primitives.some((key) => isObject(copy[key])))
      .flatMap(({ primitives, byPrint }) => byPrint.get(printOf(copy, primitives)) ?? []);
    const found = alike.find((instance) => isCopyOf(copy, instance));
    const isRival = (other: Members): boolean =>
      prototypeOf(other) !== prototypeOf(found!) && isCopyOf(copy, other);
    return found && !alike.some(isRival) ? found : undefined;
  };
}

/** The response with each whole copy replaced by its original. It may be in a cache, and so is not changed. */
export function withOriginals(response: unknown, lost: readonly Members[]): unknown {
  const originalOf = finderAmong(lost);
  const restored = new Map<unknown, unknown>();
  function restore(value: unknown): unknown {
    if (!isObject(value) || !(Array.isArray(value) || kindOfInstances(value) === 'model'))
      return value;
    if (restored.has(value)) return restored.get(value);
    const original = isPlainObject(value) && originalOf(value);
    restored.set(value, original || value);
    if (original) return original;
    const changes = fieldsOf(value)
      .map(([key, member]) => [key, restore(member), member] as const)
      .filter(([, now, before]) => !Object.is(now, before));
    if (changes.length === 0) return value;
    const copy = Object.assign(
      Array.isArray(value) ? [] : Object.create(prototypeOf(value)),
      value,
    ) as Members;
    for (const [key, now] of changes) setOwn(copy, key, now);
    restored.set(value, copy);
    return copy;
  }
  return restore(response);
}
