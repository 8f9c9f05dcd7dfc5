// Each realm, such as a test runner's sandbox or an iframe, has built-in classes of its own. The
// rest of the engine meets only ours, so that it can tell types apart by reference.

type BuiltIn = { readonly name: string; readonly prototype: object };

// prettier-ignore
const ours = new Map<string, BuiltIn>([
  Object, Function, Array, String, Number, Boolean, BigInt, Date, RegExp, Map, Set, Promise,
  ArrayBuffer, Uint8Array, Error, AggregateError, EvalError, RangeError, ReferenceError,
  SyntaxError, TypeError, URIError,
].map((builtIn) => [builtIn.name, builtIn]));

const localTypes = new WeakMap<object, object>();

/** Our counterpart of another realm's built-in class. Any other value stands for itself. */
export function localType<T>(type: T): T {
  // Fake timers put a class of their own in the place of `Date`.
  if (type === globalThis.Date) return ours.get('Date') as T;
  if (typeof type !== 'function' || type instanceof Object) return type;
  const foreign = type as BuiltIn;
  if (!localTypes.has(foreign)) {
    const isNative = /{\s*\[native code]\s*}$/.test(Function.prototype.toString.call(foreign));
    localTypes.set(foreign, (isNative && ours.get(foreign.name)) || foreign);
  }
  return localTypes.get(foreign) as T;
}

/** The same for the prototype of such a class. */
export function localPrototype(prototype: object): object {
  if (prototype === Object.prototype || prototype instanceof Object) return prototype;
  const owner = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value as
    BuiltIn | undefined;
  return owner?.prototype === prototype ? localType(owner).prototype : prototype;
}
