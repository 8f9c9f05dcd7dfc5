// Checks of values that fit a column's type, and that the database would still store as other values.
import type { Property } from './declare.js';

/** Is asked about a column's value, or about each item of its lists. */
export interface ValueCheck {
  readonly code: string;
  readonly message: string;
  holds(item: unknown): boolean;
}

const dayInMilliseconds = 86_400_000;

/** A column for days would cut off the time, and an offset can make that another day. */
export const wholeDay: ValueCheck = {
  code: 'day',
  message: 'Expected a day with no time, such as 2024-03-04',
  holds: (item) => !(item instanceof Date) || item.getTime() % dayInMilliseconds === 0,
};

export const noNullItems: ValueCheck = {
  code: 'items',
  message: 'Expected no null in this list',
  holds: (item) => item !== null,
};

/** A database takes words such as `yesterday` too, and drops the offset in a column with no zone. */
export function timestampText(hasZone: boolean): ValueCheck {
  const zone = hasZone ? '[+-][\\d:]+' : '\\+00(:?00)?';
  const form = new RegExp(`^(-?infinity|\\d{4,}-\\d\\d-\\d\\d([ T][\\d:.]+(Z|${zone})?)?( BC)?)$`);
  const message = `Expected a time such as 2024-03-04 10:00:00${hasZone ? '+01' : ', with no offset'}`;
  return {
    code: 'timestamp',
    message,
    holds: (item) => typeof item !== 'string' || form.test(item),
  };
}

export function addChecks(property: Property, checks: readonly ValueCheck[]): void {
  function validate(value: unknown): object {
    const items = value === null ? [] : [value].flat(Infinity);
    const failed = checks.filter((check) => !items.every((item) => check.holds(item)));
    return failed.length === 0
      ? { value }
      : { issues: failed.map(({ code, message }) => ({ code, message })) };
  }
  if (checks.length > 0) property.parseWith({ '~standard': { validate } });
}
