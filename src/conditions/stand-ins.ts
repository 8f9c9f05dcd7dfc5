// A stand-in is a proxy that behaves as its object does, and notes a read of a missing property.
// The stand-ins for nested objects are made as the condition reaches them, so unread data costs nothing.
import { isMap, isObject, isSet, type Members } from '../support/objects.js';
import { Checklist, isMissing, type Contents, type Expectation } from './checklist.js';

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** Names that libraries and the language look for on any object. */
const probedName = /^([_$]|then$|toJSON$)/;

/** Makes the stand-ins for one run of a condition. */
export class StandIns {
  /** The path of the first missing property that was read, such as `settings.isPrivate`. */
  missing: string | undefined = undefined;
  /** How many getters, or methods of an ORM, are running. Those also look for internals that need not exist. */
  internalDepth = 0;
  /** Each object has one stand-in, so that a condition can tell that it has come round a cycle. */
  #first: Handler | undefined;
  #second: Handler | undefined;
  #others: Map<object, Handler> | undefined;

  /** @param path Leads to the value, and ends with a dot. Empty for the condition's owner. */
  forValue(value: unknown, expectation: Expectation, path: string): unknown {
    if (expectation.isComplete(value)) return value;
    return this.forObject(value as Members, expectation.contentsOf(value as Members)!, path);
  }

  forObject(object: Members, contents: Contents, path: string): Members {
    const known =
      this.#others?.get(object) ?? (this.#second?.object === object ? this.#second : this.#first);
    if (known?.object === object && known.contents === contents) return known.proxy;
    const handler = new Handler(object, contents, path, this);
    // Most runs need one or two stand-ins, and a Map would cost more than those do.
    if (!this.#first) this.#first = handler;
    else if (!this.#second) this.#second = handler;
    else (this.#others ??= new Map()).set(object, handler);
    return handler.proxy;
  }
}

const realObject = Symbol('real object');

function unwrapped(value: unknown): unknown {
  return (
    (isObject(value) && realObject in value && (value as Record<symbol, unknown>)[realObject]) ||
    value
  );
}

/**
 * The proxy's own target is not the object, since a proxy of a frozen object could not hand out
 * stand-ins. The target takes whatever the condition assigns, so that no change is made twice.
 */
class Handler implements ProxyHandler<object> {
  readonly proxy: Members;
  #isChanged = false;

  constructor(
    readonly object: Members,
    readonly contents: Contents,
    readonly path: string,
    readonly run: StandIns,
  ) {
    this.proxy = new Proxy(Array.isArray(object) ? [] : {}, this) as Members;
  }

  get(target: object, name: string | symbol): unknown {
    const { object, contents, path, run } = this;
    if (name === realObject) return object;
    if (this.#isChanged && name !== 'length' && Object.hasOwn(target, name))
      return Reflect.get(target, name);
    const value = this.#load(name);
    if (typeof value === 'function')
      return name === 'constructor' ? value : this.#methodFor(value as Method, name);
    if (typeof name !== 'string') return value;
    if (!(contents instanceof Checklist)) return run.forValue(value, contents, path);
    if (value === undefined && this.#isMissing(name, contents)) run.missing ??= path + name;
    // A getter has read through this stand-in, and so may return another one.
    if (!isObject(value) || realObject in value) return value;
    return run.forValue(value, contents.expectationOf(name), `${path}${name}.`);
  }

  /** A getter reads through the stand-in, unless it needs the real object for a `#private` field. */
  #load(name: string | symbol): unknown {
    const { object, contents, run } = this;
    if (!(contents instanceof Checklist)) return Reflect.get(object, name);
    run.internalDepth++;
    try {
      return Reflect.get(object, name, this.proxy);
    } catch {
      return Reflect.get(object, name);
    } finally {
      run.internalDepth--;
    }
  }

  #isMissing(name: string, checklist: Checklist): boolean {
    const { contract, isOpen } = checklist;
    const isInternal = this.run.internalDepth > 0 || probedName.test(name);
    const isExpected =
      contract.named.includes(name) || (!isInternal && (isOpen || checklist.has(name)));
    return isExpected && isMissing(contract.member(name), this.object);
  }

  #methodFor(method: Method, name: string | symbol): Method {
    const { object, contents, proxy, run } = this;
    if (isMap(object) || isSet(object))
      return (...args) => this.#callOnCollection(method, name, args);
    if (!(contents instanceof Checklist) || Object.hasOwn(object, name)) return method;
    const depth = contents.contract.isAdapterModel ? 1 : 0;
    return (...args) => {
      run.internalDepth += depth;
      try {
        return method.apply(proxy, args);
      } catch {
        return method.apply(object, args.map(unwrapped));
      } finally {
        run.internalDepth -= depth;
      }
    };
  }

  /** The methods of a Map or a Set work on the real object only, so the items get their stand-ins on the way out. */
  #callOnCollection(method: Method, name: string | symbol, args: unknown[]): unknown {
    const { object, contents, path, run } = this;
    const watched = (item: unknown): unknown => run.forValue(item, contents as Expectation, path);
    if (name === 'forEach')
      return method.call(object, (item: unknown, key: unknown) =>
        (args[0] as Method).call(args[1], watched(item), key, this.proxy),
      );
    const result = method.apply(object, args.map(unwrapped));
    if (name === 'get') return watched(result);
    const givesPairs = name === 'entries' || (name === Symbol.iterator && isMap(object));
    if (givesPairs)
      return mapped(result as Iterable<unknown[]>, ([key, item]) => [key, watched(item)]);
    return name === 'values' || name === Symbol.iterator
      ? mapped(result as Iterable<unknown>, watched)
      : result;
  }

  has(target: object, name: string | symbol): boolean {
    return name === realObject || name in this.object || Object.hasOwn(target, name);
  }

  ownKeys(target: object): (string | symbol)[] {
    return [...new Set([...Reflect.ownKeys(this.object), ...Reflect.ownKeys(target)])];
  }

  getOwnPropertyDescriptor(target: object, name: string | symbol): PropertyDescriptor | undefined {
    const own = Reflect.getOwnPropertyDescriptor(this.object, name);
    // A proxy must describe what its own target has, such as an array's length, as that target does.
    return (
      Reflect.getOwnPropertyDescriptor(target, name) ?? (own && { ...own, configurable: true })
    );
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.object);
  }

  set(target: object, name: string | symbol, value: unknown): boolean {
    this.#isChanged = true;
    return Reflect.set(target, name, value);
  }

  defineProperty(target: object, name: string | symbol, descriptor: PropertyDescriptor): boolean {
    this.#isChanged = true;
    return Reflect.defineProperty(target, name, descriptor);
  }
}

function* mapped<Item>(items: Iterable<Item>, change: (item: Item) => unknown): Iterable<unknown> {
  for (const item of items) yield change(item);
}
