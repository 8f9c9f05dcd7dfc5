import { localPrototype } from './realms.js';

export type Members = Record<string, unknown>;

export const none: readonly never[] = [];

export function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null;
}

export function prototypeOf(value: object): object {
  return localPrototype((Object.getPrototypeOf(value) as object | null) ?? Object.prototype);
}

/** Also true for the `Object.prototype` of another realm, such as a test runner's sandbox. */
export function isRootPrototype(prototype: object): boolean {
  return (
    prototype === Object.prototype ||
    (Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf'))
  );
}

export function isPlainObject(value: unknown): value is Members {
  return isObject(value) && isRootPrototype(prototypeOf(value));
}

/** The chain from `prototype` upwards, nearest first. */
export function prototypeChain(prototype: object): object[] {
  const chain: object[] = [];
  for (let link: object | null = prototype; link; link = Object.getPrototypeOf(link)) {
    chain.push(chain.length === 0 ? link : localPrototype(link));
  }
  return chain;
}

export function inheritsFrom(value: object, prototype: object): boolean {
  if (Object.prototype.isPrototypeOf.call(prototype, value)) return true;
  return !(value instanceof Object) && prototypeChain(value).includes(prototype, 1);
}

/** `instanceof` for a built-in class, whichever realm the value is from. */
export function isInstance<T>(value: unknown, builtIn: { prototype: T }): value is T {
  return isObject(value) && inheritsFrom(value, builtIn.prototype as object);
}

/** What a class and its bases declare, base class first. An override replaces what it hides. */
export function inheritedDescriptors(prototype: object): Map<string, PropertyDescriptor> {
  const links = prototypeChain(prototype).filter((link) => !isRootPrototype(link));
  return new Map(
    links.reverse().flatMap((link) => Object.entries(Object.getOwnPropertyDescriptors(link))),
  );
}

/** Sets a member. In a plain object, `__proto__` and `constructor` become ordinary own keys. */
export function setOwn(target: Members, key: string, value: unknown): void {
  // Assigning to what a frozen `Object.prototype` has would throw.
  const isInherited = key in Object.prototype && (key === '__proto__' || isPlainObject(target));
  if (isInherited) defineOwn(target, key, value);
  else target[key] = value;
}

export function defineOwn(target: object, key: string, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** Engines list such keys before all others, whatever the order of insertion. */
export function isIntegerLike(key: string): boolean {
  return key.charCodeAt(0) <= 57 && /^(0|[1-9]\d*)$/.test(key);
}

/** Recognises a built-in from any realm, and its subclasses. */
function hasTag(value: unknown, tag: string): boolean {
  return isObject(value) && Object.prototype.toString.call(value) === `[object ${tag}]`;
}

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || hasTag(value, 'Map');
}

export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || hasTag(value, 'Set');
}

export function isList(value: unknown): value is unknown[] | Set<unknown> {
  return Array.isArray(value) || isSet(value);
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || hasTag(value, 'Date');
}

export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && hasTag(value, 'Uint8Array');
}

/** Undefined on an engine that has no `JSON.rawJSON`. */
export const { isRawJSON } = JSON as { isRawJSON?: (value: unknown) => boolean };

/** A plain view of the same memory. */
export function toBytes(input: ArrayBufferView | ArrayBuffer): Uint8Array {
  return ArrayBuffer.isView(input)
    ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
    : new Uint8Array(input);
}

/** A property's value, but nothing that every object inherits, such as `__proto__`. */
export function memberOf(object: object, name: string): unknown {
  const isInherited = name in Object.prototype && !Object.hasOwn(object, name);
  return isInherited ? undefined : (object as Members)[name];
}

/** The descriptor of an own or inherited property, and the object that has it. */
export function findProperty(
  object: object,
  name: string,
): (PropertyDescriptor & { holder: object }) | undefined {
  const holder = prototypeChain(object).find((link) => Object.hasOwn(link, name));
  return holder && { ...Object.getOwnPropertyDescriptor(holder, name), holder };
}

export type Kind = 'model' | 'array' | 'set' | 'map' | 'date' | 'bytes' | 'boxed' | 'promise';

const kinds = new WeakMap<object, Kind>();

/** The prototype decides, so that no odd sample can change how its whole class is treated. */
export function kindOfInstances(sample: object): Kind {
  const prototype = prototypeOf(sample);
  if (prototype === Object.prototype) return 'model';
  let kind = kinds.get(prototype);
  if (!kind) kinds.set(prototype, (kind = findKind(prototype, sample)));
  return kind;
}

function findKind(prototype: object, sample: object): Kind {
  if (isRootPrototype(prototype)) return 'model';
  if (prototypeChain(prototype).some(Array.isArray)) return 'array';
  // Reading `then` from a lazy-loading proxy could load it.
  if (typeof findProperty(prototype, 'then')?.value === 'function') return 'promise';
  if (isSet(sample)) return 'set';
  if (isMap(sample)) return 'map';
  if (isDate(sample)) return 'date';
  if (isBytes(sample)) return 'bytes';
  return [String, Number, Boolean, BigInt].some((box) => isInstance<unknown>(sample, box))
    ? 'boxed'
    : 'model';
}

/** Calls a user's getter or method whose failure only means that it has nothing to tell. */
export function attempt(get: () => unknown): unknown {
  try {
    return get();
  } catch {
    return undefined;
  }
}

/** Adds an item to a set, and says whether the set lacked it. */
export function addIfNew<Item>(set: Set<Item>, item: Item): boolean {
  if (set.has(item)) return false;
  set.add(item);
  return true;
}

/** Adds an item to the list that a map has under a key. */
export function addToList<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function isContainer(value: unknown): value is object {
  return isPlainObject(value) || isList(value) || isInstance(value, Map);
}

/** For the code that fills in an object before it is frozen. */
export type Writable<T> = { -readonly [Key in keyof T]: T[Key] };
