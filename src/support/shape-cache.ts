/** Keys can be data, so a cache keeps none that is longer. */
export const maxCachedKeyLength = 256;

const maxShapes = 256;
const maxKeys = 512;
/** Bounds the memory, whatever the size of each shape. */
const maxKeysInAll = 8192;
const maxShapesPerFirstKey = 48;

export function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

/** `sameItems(Object.keys(object), keys)` without the array. */
export function hasJustKeys(object: object, keys: readonly string[]): boolean {
  let count = 0;
  for (const key in object) {
    if (key !== keys[count++] || !Object.prototype.hasOwnProperty.call(object, key)) return false;
  }
  return count === keys.length;
}

export function isWorthKeeping(keys: readonly string[]): boolean {
  return keys.length <= maxKeys && keys.every((key) => key.length <= maxCachedKeyLength);
}

/** One item for each key of a shape. Only the first `maxKeys` are kept. A larger object is a dictionary, and its other items are made at each use. */
export class PerKey<Key, Item> {
  readonly length: number;
  readonly kept: readonly Item[];
  /** Undefined once all items are kept, since the function may hold on to an object of the caller's. */
  readonly #make: ((key: Key, isKept: boolean) => Item) | undefined;

  constructor(
    readonly keys: readonly Key[],
    make: (key: Key, isKept: boolean) => Item,
  ) {
    this.length = keys.length;
    this.#make = keys.length > maxKeys ? make : undefined;
    this.kept = keys.slice(0, maxKeys).map((key) => make(key, true));
  }

  at(index: number): Item {
    return index < maxKeys ? this.kept[index]! : this.#make!(this.keys[index]!, false);
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}

/** Keeps what was worked out for each sequence of keys. Bounded, since keys can be data. */
export class ShapeCache<Shape extends { readonly keys: readonly string[] }> {
  #first: Shape | undefined;
  #byFirstKey: Map<string | undefined, Shape[]> | undefined;
  #shapeCount = 0;
  #keyCount = 0;

  find(keys: readonly string[]): Shape | undefined {
    if (this.#first && sameItems(this.#first.keys, keys)) return this.#first;
    return this.#byFirstKey?.get(keys[0])?.find((shape) => sameItems(shape.keys, keys));
  }

  add(shape: Shape): Shape {
    const { keys } = shape;
    if (!isWorthKeeping(keys)) return shape;
    if (!this.#first) return (this.#first = shape);
    this.#keyCount += keys.length;
    if (!this.#byFirstKey || ++this.#shapeCount > maxShapes || this.#keyCount > maxKeysInAll) {
      this.#byFirstKey = new Map();
      this.#shapeCount = this.#keyCount = 0;
    }
    const earlier = this.#byFirstKey.get(keys[0]) ?? [];
    this.#byFirstKey.set(keys[0], [...earlier.slice(1 - maxShapesPerFirstKey), shape]);
    return shape;
  }
}
