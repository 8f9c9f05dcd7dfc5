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

/** How a column's text may end: in any offset, in that of UTC, or in none. */
export type Zone = 'any' | 'utc' | 'none';

const zonePatterns: Record<Zone, string> = {
  any: '(Z|[+-][\\d:]+)?',
  utc: '(Z|\\+00(:?00)?)?',
  none: '',
};

/** A database takes words such as `yesterday` too, and drops the offset in a column with no zone. */
export function timestampText(zone: Zone): ValueCheck {
  const day = '\\d{4,}-\\d\\d-\\d\\d';
  const pattern = `-?infinity|${day}([ T][\\d:.]+${zonePatterns[zone]})?( BC)?`;
  return textCheck('timestamp', pattern, '2024-03-04 10:00:00', zone);
}

/** MySQL takes `12` for twelve seconds. Its times may be spans, which are negative or longer than a day. */
export function timeText(zone: Zone): ValueCheck {
  const pattern = `-?\\d{1,3}:\\d\\d(:\\d\\d(\\.\\d+)?)?${zonePatterns[zone]}`;
  return textCheck('time', pattern, '10:00:00', zone);
}

function textCheck(code: string, pattern: string, example: string, zone: Zone): ValueCheck {
  const form = new RegExp(`^(${pattern})$`);
  return {
    code,
    message: `Expected a time such as ${example}${zone === 'any' ? '+01' : ', with no offset'}`,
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
