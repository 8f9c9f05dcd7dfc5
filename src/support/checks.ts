import leven from 'leven';
import { PolicyError } from '../errors.js';
import { kindOf } from './fault.js';
import { namingConventions } from './naming.js';
import { isObject } from './objects.js';

/** Says what is wrong with a configured value, or nothing if it is right. */
export type Check = (value: unknown) => string | undefined;

export function didYouMean(wrong: string, valid: readonly string[]): string {
  const distance = (name: string): number => leven(wrong.toLowerCase(), name.toLowerCase());
  const nearest = valid.reduce((best, name) =>
    (distance(name) - distance(best) || leven(wrong, name) - leven(wrong, best)) < 0 ? name : best,
  );
  return `Did you mean '${nearest}'?`;
}

/** Whether one name looks like a misspelling of the other. The longer they are, the more they may differ. */
export function isNearMiss(a: string, b: string): boolean {
  const length = Math.min(a.length, b.length);
  if (a === b || Math.abs(a.length - b.length) > 2) return false;
  const hasSameLetters = [...a].sort().join() === [...b].sort().join();
  return leven(a, b) <= (length >= 8 || (hasSameLetters && length >= 3) ? 2 : length >= 4 ? 1 : 0);
}

export function expecting(expected: string, accepts: (value: unknown) => boolean): Check {
  return (value) => (accepts(value) ? undefined : `expected ${expected}, not ${kindOf(value)}.`);
}

export function oneOf(...choices: string[]): Check {
  return (value) => {
    if (choices.includes(value as string)) return undefined;
    const expected = `expected one of '${choices.join("', '")}'`;
    return typeof value === 'string'
      ? `${expected}, not '${value}'. ${didYouMean(value, choices)}`
      : `${expected}, not ${kindOf(value)}.`;
  };
}

export function optional(check: Check): Check {
  return (value) => (value === undefined ? undefined : check(value));
}

/** An object with no members but the given optional ones. */
export function objectWith(checks: Record<string, Check>): Check {
  return (value) => {
    if (!isObject(value)) return `expected an object, not ${kindOf(value)}.`;
    for (const [key, member] of Object.entries(value)) {
      const check = Object.hasOwn(checks, key) ? checks[key] : undefined;
      if (!check) return `'${key}' is unknown. ${didYouMean(key, Object.keys(checks))}`;
      const problem = optional(check)(member);
      if (problem) return `${key}: ${problem}`;
    }
    return undefined;
  };
}

export const aFunction = expecting('a function', (value) => typeof value === 'function');
export const aBoolean = expecting('true or false', (value) => typeof value === 'boolean');
export const aString = expecting('a string', (value) => typeof value === 'string');
const aConvention = oneOf(...namingConventions);
export const aNaming: Check = (value) =>
  typeof value === 'function' ? undefined : aConvention(value);
export const anUnknownMembersMode = oneOf('ignore', 'keep', 'reject');

export function ensure(check: Check, value: unknown, subject: string): void {
  const problem = check(value);
  if (problem) throw new PolicyError(`${subject}: ${problem}`);
}

/** Whether an argument too many was meant to say something. `map` and `forEach` pass an index. */
export function isSurplus(argument: unknown): boolean {
  return argument !== undefined && typeof argument !== 'number';
}
