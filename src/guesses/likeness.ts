import { isObject, isPlainObject, type Members } from '../support/objects.js';

// What a value has in common with its copies, those that were cloned or went through JSON included.

/** A getter or `toJSON` that fails has given the callback nothing either. */
export function attempt(get: () => unknown): unknown {
  try {
    return get();
  } catch {
    return undefined;
  }
}

const anInstance = Symbol('an instance');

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
    return typeof json === 'string' || typeof json === 'number' ? json : anInstance;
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

/** A date, URL, id or decimal has a text of its own. A model's `toJSON` could go through a whole graph. */
function mayBeValue(value: Members): boolean {
  return value.toString !== Object.prototype.toString && !ArrayBuffer.isView(value);
}

/** The likenesses of what a value may be a copy of. A Map or a Buffer has many plain forms. */
export function likenessesOfOriginal(copy: unknown): unknown[] {
  const own = likenessOf(copy);
  return isObject(copy) && own !== anInstance ? [own, anInstance] : [own];
}

export function isAlike(copy: unknown, original: unknown): boolean {
  return Object.is(copy, original) || likenessesOfOriginal(copy).includes(likenessOf(original));
}
