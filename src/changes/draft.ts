import { registerDraft, undraft } from '../support/drafts.js';
import { isObject } from '../support/objects.js';

type Method = (this: unknown, ...args: unknown[]) => unknown;

const makers = new WeakMap<object, Drafts>();

/** The `Drafts` that an object belongs to, if it is a draft or a part of one. */
export function draftsBehind(draft: object): Drafts | undefined {
  return makers.get(draft);
}

/**
 * Makes the proxies of one draft. They only note assignments, which a comparison of states cannot
 * see when the value stays the same. All else happens on the real objects, so `#private` works.
 */
export class Drafts implements ProxyHandler<object> {
  #assigned = new WeakMap<object, Set<PropertyKey>>();
  readonly #proxies = new WeakMap<object, object>();
  readonly #methods = new WeakMap<Method, Method>();

  draftOf<T extends object>(target: T): T {
    let proxy = this.#proxies.get(target);
    if (!proxy) {
      this.#proxies.set(target, (proxy = new Proxy(target, this)));
      registerDraft(proxy, target);
      makers.set(proxy, this);
    }
    return proxy as T;
  }

  wasAssigned(target: object, name: string): boolean {
    return this.#assigned.get(target)?.has(name) ?? false;
  }

  noteAssigned(target: object, key: PropertyKey): void {
    this.#assigned.set(target, (this.#assigned.get(target) ?? new Set<PropertyKey>()).add(key));
  }

  forgetAssignments(): void {
    this.#assigned = new WeakMap();
  }

  get(target: object, key: string | symbol): unknown {
    const value: unknown = Reflect.get(target, key);
    if (typeof value === 'function') {
      const isMethod = key !== 'constructor' && !Object.hasOwn(target, key);
      return isMethod ? this.#onRealObjects(value as Method) : value;
    }
    // Arrays and built-ins stay real, so that they work wherever they are passed.
    if (!isObject(value) || Object.prototype.toString.call(value) !== '[object Object]')
      return value;
    if (key === '__proto__' && !Object.hasOwn(target, key)) return value;
    // A proxy must report a frozen property's own value.
    const own = Object.getOwnPropertyDescriptor(target, key);
    return own?.writable === false && !own.configurable ? value : this.draftOf(undraft(value));
  }

  set(target: object, key: string | symbol, value: unknown): boolean {
    if (!Reflect.set(target, key, undraft(value))) return false;
    this.noteAssigned(target, key);
    return true;
  }

  #onRealObjects(method: Method): Method {
    let wrapper = this.#methods.get(method);
    if (!wrapper) {
      wrapper = function (...args): unknown {
        const target = undraft(this);
        const result = method.apply(target, args.map(undraft));
        return result === target ? this : result;
      };
      this.#methods.set(method, wrapper);
    }
    return wrapper;
  }
}
