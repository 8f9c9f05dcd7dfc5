import {
  inheritedDescriptors,
  isObject,
  isPlainObject,
  prototypeChain,
  prototypeOf,
  type Members,
} from '../support/objects.js';
import type { Constructor } from '../types/runtime-type.js';

/** A `readOnly` property is known and skipped. A `reserved` name is no property at all. */
export type Access = 'writable' | 'readOnly' | 'reserved';

/** What an instance tells about its class. */
export interface ClassFacts {
  /** Absent if the constructor threw `failure`. */
  readonly sample: Members | undefined;
  readonly failure?: unknown;
  readonly access: ReadonlyMap<string, Access>;
  /** Whether it keeps its data behind accessors, as an ORM's record does. */
  readonly isRecord: boolean;
}

const factsByClass = new WeakMap<Constructor, ClassFacts>();

/** Constructs the class once, without arguments. */
export function factsOfClass(type: Constructor): ClassFacts {
  let facts = factsByClass.get(type);
  if (facts) return facts;
  try {
    facts = factsOf(type.prototype, new type() as Members);
  } catch (failure) {
    facts = { ...factsOf(type.prototype, undefined), failure };
  }
  factsByClass.set(type, facts);
  return facts;
}

export function factsOf(prototype: object, sample: Members | undefined): ClassFacts {
  const access = new Map<string, Access>();
  for (const [name, descriptor] of inheritedDescriptors(prototype)) {
    if (descriptor.get || descriptor.set || typeof descriptor.value === 'function') {
      access.set(name, accessOf(descriptor));
    }
  }
  const hasSetters = [...access.values()].includes('writable');
  const fields = Object.entries(Object.getOwnPropertyDescriptors(sample ?? {}));
  for (const [name, descriptor] of fields) {
    if (descriptor.enumerable || accessOf(descriptor) !== 'writable') {
      access.set(name, accessOf(descriptor));
    }
  }
  const internals = sample && hasSetters ? internalsOfRecord(sample) : undefined;
  for (const name of internals ?? []) access.delete(name);
  return { sample, access, isRecord: internals !== undefined };
}

function accessOf({ value, writable, set }: PropertyDescriptor): Access {
  if (typeof value === 'function') return 'reserved';
  return writable || set ? 'writable' : 'readOnly';
}

/**
 * An ORM's record shows its data through `toJSON` and takes it through setters. Its fields, such as
 * `_doc` or `dataValues`, are the store behind them: input that set one would pass by every rule.
 */
function internalsOfRecord(sample: Members): string[] | undefined {
  const shown = shownBy(sample);
  if (!shown) return undefined;
  const fields = Object.keys(sample);
  if (fields.some((name) => Object.hasOwn(shown, name) && !isObject(shown[name]))) return undefined;
  const [, ...bases] = prototypeChain(prototypeOf(sample));
  const ormBase = bases.findLast((base) => Object.hasOwn(base, 'toJSON')) ?? {};
  const stores = fields.filter((name) => !Object.getOwnPropertyDescriptor(sample, name)!.set);
  const names = [...stores, ...Object.getOwnPropertyNames(ormBase)];
  return names.filter((name) => !Object.hasOwn(shown, name));
}

/** What the sample's `toJSON` returns, if that is a plain object. */
export function shownBy(sample: Members): Members | undefined {
  try {
    const shown: unknown = typeof sample.toJSON === 'function' && sample.toJSON();
    return isPlainObject(shown) ? shown : undefined;
  } catch {
    return undefined;
  }
}

/** A getter may well fail on an instance that has no data yet. */
export function initialValue({ sample }: ClassFacts, name: string): unknown {
  try {
    return sample?.[name];
  } catch {
    return undefined;
  }
}
