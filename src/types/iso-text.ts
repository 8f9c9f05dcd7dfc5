// `YYYY-MM-DDThh:mm:ss.sssZ` by integer arithmetic, which is several times as fast as the engine's
// `toISOString` and date parser. Years are counted from March, so that a leap day ends its year.

const millisecondsPerDay = 86_400_000;
const daysPer400Years = 146_097;
/** From 1 March of the year -400 to 1970. The early start keeps every quotient positive. */
const daysBefore1970 = 719_468 + daysPer400Years;
const startOfYear0 = -62_167_219_200_000;
const startOfYear10000 = 253_402_300_800_000;

const divide = (dividend: number, divisor: number): number => (dividend / divisor) | 0;
const tens = (number: number): number => 48 + divide(number, 10);
const ones = (number: number): number => 48 + (number % 10);
const daysBeforeYear = (year: number): number =>
  365 * year + (year >> 2) - divide(year, 100) + divide(year, 400);
const daysBeforeMonth = (monthFromMarch: number): number => divide(153 * monthFromMarch + 2, 5);

/** What `toISOString` gives, or nothing for an invalid date or a year outside 0 to 9999. */
export function isoText(time: number): string | undefined {
  if (!(time >= startOfYear0 && time < startOfYear10000)) return undefined;
  const daysSince1970 = Math.floor(time / millisecondsPerDay);
  const days = (daysSince1970 + daysBefore1970) | 0;
  let years = ((days + 2) / 365.2425) | 0;
  let dayOfYear = days - daysBeforeYear(years);
  if (dayOfYear < 0) dayOfYear = days - daysBeforeYear(--years);
  const monthFromMarch = divide(5 * dayOfYear + 2, 153);
  const day = dayOfYear - daysBeforeMonth(monthFromMarch) + 1;
  const month = monthFromMarch < 10 ? monthFromMarch + 3 : monthFromMarch - 9;
  const year = years - (month > 2 ? 400 : 399);
  const century = divide(year, 100);
  const sinceMidnight = (time - daysSince1970 * millisecondsPerDay) | 0;
  const hour = divide(sinceMidnight, 3_600_000);
  const minute = divide(sinceMidnight, 60_000) % 60;
  const second = divide(sinceMidnight, 1000) % 60;
  const milli = sinceMidnight % 1000;
  // prettier-ignore
  return String.fromCharCode(
    tens(century), ones(century), tens(year % 100), ones(year), 0x2d,
    tens(month), ones(month), 0x2d, tens(day), ones(day), 0x54,
    tens(hour), ones(hour), 0x3a, tens(minute), ones(minute), 0x3a, tens(second), ones(second), 0x2e,
    48 + divide(milli, 100), tens(milli % 100), ones(milli), 0x5a,
  );
}

const isoForm = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

const twoDigits = (text: string, at: number): number =>
  10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 528;

/** The time that such a text names, or nothing for any other text and for a field out of range. */
export function timeOfIsoText(text: string): number | undefined {
  if (text.length !== 24 || !isoForm.test(text)) return undefined;
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  const hour = twoDigits(text, 11);
  const minute = twoDigits(text, 14);
  const second = twoDigits(text, 17);
  if (month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 59)
    return undefined;
  const years = 100 * twoDigits(text, 0) + twoDigits(text, 2) + (month > 2 ? 400 : 399);
  const monthFromMarch = month > 2 ? month - 3 : month + 9;
  const startOfYear = daysBeforeYear(years);
  const days = startOfYear + daysBeforeMonth(monthFromMarch) + day - 1;
  const startOfNextMonth =
    month === 2 ? daysBeforeYear(years + 1) : startOfYear + daysBeforeMonth(monthFromMarch + 1);
  if (days >= startOfNextMonth) return undefined;
  const milli = 10 * twoDigits(text, 20) + text.charCodeAt(22) - 48;
  const sinceMidnight = ((hour * 60 + minute) * 60 + second) * 1000 + milli;
  return (days - daysBefore1970) * millisecondsPerDay + sinceMidnight;
}
