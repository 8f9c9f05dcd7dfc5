import {
  attempt,
  isBytes,
  isMap,
  isObject,
  isPlainObject,
  isSet,
  type Members,
} from '../../support/objects.js';

// What a value has in common with its copies, those that were cloned or went through JSON included.

/** Stands for any instance, whose plain copies may have any form. */
export const anInstance = Symbol('an instance');
const instanceMark = '\u0001';

function isData(value: unknown): boolean {
  return Array.isArray(value) || isPlainObject(value);
}

/** Equal for a value and its copy. For plain data, it is the first primitive inside and the way there. */
export function likenessOf(value: unknown, depth = 0): unknown {
  if (!isObject(value)) return typeof value === 'bigint' ? String(value) : value;
  if (!isData(value)) {
    const json =
      typeof value.toJSON === 'function' && mayBeValue(value)
        ? attempt(() => (value.toJSON as () => unknown)())
        : value;
    if (typeof json === 'string' || typeof json === 'number') return json;
    return depth < 3 ? instanceMark + contentOf(value) : anInstance;
  }
  if (depth === 4) return anInstance;
  const firstKeys = Array.isArray(value) ? ['0'] : Object.keys(value).slice(0, 4);
  return firstKeys
    .map(
      (key) =>
        `\0${key}${String(
          likenessOf(
            attempt(() => value[key]),
            depth + 1,
          ),
        )}`,
    )
    .join();
}

/** The first fields or elements of an instance, which tell it from another one. No getter is called. */
function contentOf(instance: Members): string {
  const parts: string[] = [];
  const isCollection = isMap(instance) || isSet(instance) || isBytes(instance);
  for (const key of isCollection ? instance.keys() : Object.keys(instance)) {
    const value: unknown = isMap(instance)
      ? instance.get(key)
      : isSet(instance)
        ? key
        : Object.getOwnPropertyDescriptor(instance, key as string)!.value;
    if (parts.push(`${isObject(key) ? '' : String(key)} ${String(likenessOf(value, 3))}`) === 32)
      break;
  }
  return parts.join();
}

export function isInstanceLikeness(likeness: unknown): boolean {
  return typeof likeness === 'string' && likeness.startsWith(instanceMark);
}

/** A date, URL, id or decimal has a text of its own. A model's `toJSON` could go through a whole graph. */
function mayBeValue(value: Members): boolean {
  return value.toString !== Object.prototype.toString && !ArrayBuffer.isView(value);
}

/** The likenesses of what a value may be a copy of. A Map or a Buffer has many plain forms. */
export function likenessesOfOriginal(copy: unknown): unknown[] {
  const own = likenessOf(copy);
  return isObject(copy) && !isInstanceLikeness(own) ? [own, anInstance] : [own];
}

export function isAlike(copy: unknown, original: unknown): boolean {
  if (Object.is(copy, original)) return true;
  const likenesses = likenessesOfOriginal(copy);
  const likeness = likenessOf(original);
  return (
    likenesses.includes(likeness) ||
    (isInstanceLikeness(likeness) && likenesses.includes(anInstance))
  );
}
