import { settabilityIn, settabilityOf, trialOf, type Trial } from '../../model/classes.js';
import type { Settability } from '../../model/input.js';
import {
  attempt,
  isObject,
  isPlainObject,
  prototypeChain,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import type { Constructor } from '../../types/runtime-type.js';

/** What an instance tells about its class. */
export interface ClassFacts extends Trial {
  readonly access: ReadonlyMap<string, Settability>;
  /** Whether it keeps its data behind accessors, as an ORM's record does. */
  readonly isRecord: boolean;
}

const factsByClass = new WeakMap<Constructor, ClassFacts>();

export function factsOfClass(type: Constructor): ClassFacts {
  if (!factsByClass.has(type)) {
    const trial = trialOf(type);
    factsByClass.set(type, { ...factsOf(type.prototype, trial.sample), ...trial });
  }
  return factsByClass.get(type)!;
}

export function factsOf(prototype: object, sample: Members | undefined): ClassFacts {
  const access = settabilityIn(prototype);
  const hasSetters = [...access.values()].includes('writable');
  const fields = Object.entries(Object.getOwnPropertyDescriptors(sample ?? {}));
  for (const [name, descriptor] of fields) {
    if (descriptor.enumerable || settabilityOf(descriptor) !== 'writable') {
      access.set(name, settabilityOf(descriptor));
    }
  }
  const internals = sample && hasSetters ? internalsOfRecord(sample) : undefined;
  for (const name of internals ?? []) access.delete(name);
  return { sample, access, isRecord: internals !== undefined };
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
  const shown = attempt(() => typeof sample.toJSON === 'function' && sample.toJSON());
  return isPlainObject(shown) ? shown : undefined;
}

/** A getter may well fail on an instance that has no data yet. */
export function initialValue({ sample }: ClassFacts, name: string): unknown {
  return attempt(() => sample?.[name]);
}
