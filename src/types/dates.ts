import { Fault, mismatch } from '../support/fault.js';
import { timeOfIsoText } from './iso-text.js';

const isoDate =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;
/** The offset only tells the sender's zone: the milliseconds are UTC already. */
const microsoftDate = /^\/Date\((-?\d+)(?:[+-]\d{4})?\)\/$/;
const localDate = /^\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}\b/;

function badDate(cause: string): Fault {
  return new Fault(
    'type_mismatch',
    `Expected an ISO 8601 date (YYYY-MM-DDThh:mm:ssZ), but found ${cause}`,
  );
}

export function dateFromMilliseconds(milliseconds: number): Date {
  const date = new Date(milliseconds);
  if (!Number.isNaN(date.getTime())) return date;
  throw new Fault('type_mismatch', 'Expected a time within the range of Date');
}

/** Unlike `Date.parse`, never consults the machine's zone, guesses a format or rolls a day over. */
export function parseDate(json: unknown): Date {
  if (typeof json !== 'string') throw mismatch('a date as an ISO 8601 string', json);
  const time = timeOfIsoText(json);
  if (time !== undefined) return new Date(time);
  const parts = isoDate.exec(json);
  if (parts) return fromIsoParts(parts);
  const milliseconds = microsoftDate.exec(json)?.[1];
  if (milliseconds) return dateFromMilliseconds(Number(milliseconds));
  throw badDate(
    localDate.test(json)
      ? 'a local format, in which the order of day and month is ambiguous; read it with a converter'
      : 'a string in another format; read it with a converter',
  );
}

function fromIsoParts(parts: RegExpExecArray): Date {
  const field = (index: number): number => Number(parts[index] ?? 0);
  const date = new Date(0);
  date.setUTCFullYear(field(1), field(2) - 1, field(3));
  if (date.getUTCMonth() !== field(2) - 1 || date.getUTCDate() !== field(3)) {
    throw badDate('a day that does not exist in the calendar');
  }
  if (field(4) > 23 || field(5) > 59 || field(6) > 59 || field(9) > 23 || field(10) > 59) {
    throw badDate('a time of day or an offset that is out of range');
  }
  const offset = (parts[8] === '-' ? -1 : 1) * (field(9) * 60 + field(10));
  const seconds = (field(4) * 60 + field(5) - offset) * 60 + field(6);
  const milliseconds = Number((parts[7] ?? '').slice(0, 3).padEnd(3, '0'));
  return dateFromMilliseconds(date.getTime() + seconds * 1000 + milliseconds);
}
