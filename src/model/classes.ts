import { attempt, inheritedDescriptors, none, type Members } from '../support/objects.js';
import { isTokenKey, type Constructor } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import type { Contract } from './contract.js';
import type { Settability } from './input.js';
import type { Scope } from './scope.js';

export function settabilityOf({ value, writable, set }: PropertyDescriptor): Settability {
  if (typeof value === 'function') return 'reserved';
  return writable || set ? 'writable' : 'readOnly';
}

/** Whether input can set each accessor and method that a class declares. */
export function settabilityIn(prototype: object): Map<string, Settability> {
  const declared = [...inheritedDescriptors(prototype)].filter(
    ([, { get, set, value }]) => get || set || typeof value === 'function',
  );
  return new Map(declared.map(([name, descriptor]) => [name, settabilityOf(descriptor)]));
}

/** The same for all the classes that an object has, whether by its prototype or by declaration. */
export function settabilityOfType({ identity }: Contract): Map<string, Settability> {
  const prototypes = identity.keys.filter((key) => !isTokenKey(key)).reverse();
  return new Map(prototypes.flatMap((one) => [...settabilityIn(one)]));
}

/** What `new T()` gives. */
export interface Trial {
  /** Absent if the constructor threw `failure`. */
  readonly sample: Members | undefined;
  readonly failure?: unknown;
}

const trials = new WeakMap<Constructor, Trial>();

/** Constructs the class once, without arguments. */
export function trialOf(type: Constructor): Trial {
  if (!trials.has(type)) {
    try {
      trials.set(type, { sample: new type() as Members });
    } catch (failure) {
      trials.set(type, { sample: undefined, failure });
    }
  }
  return trials.get(type)!;
}

/** The types whose guards accept an instance that has no input yet. A guard may well fail on it. */
export function typesOfFresh(sample: Members, scope: Scope): readonly PolicyTarget[] {
  return (attempt(() => scope.typesOf(sample, none)) ?? none) as readonly PolicyTarget[];
}

/** Whether a class is a built-in or a value, such as a decimal, that cannot be deserialized property by property. */
export function looksLikeValue(type: Constructor | undefined, { hasPolicy }: Contract): boolean {
  if (!type || hasPolicy) return false;
  return (
    'toJSON' in type.prototype ||
    Symbol.toStringTag in type.prototype ||
    String(type).includes('[native code]')
  );
}
