import { PolicyError } from '../errors.js';
import { Fault, mismatch } from '../support/fault.js';

type Options = Intl.NumberFormatOptions;

export function numberFormat(locale: string, options: Options = {}): Intl.NumberFormat {
  // Intl rounds to three decimals unless told otherwise, which would lose digits unasked.
  const choosesDigits =
    options.style === 'currency' ||
    Object.keys(options).some((name) => /^maximum|Significant|^rounding/.test(name));
  try {
    if (Intl.NumberFormat.supportedLocalesOf(locale).length > 0) {
      const digits = choosesDigits ? {} : { maximumFractionDigits: 20 };
      return new Intl.NumberFormat(locale, { ...digits, ...options });
    }
  } catch (cause) {
    throw new PolicyError(`localeNumber('${locale}'): Intl refuses these arguments.`, { cause });
  }
  throw new PolicyError(`localeNumber('${locale}'): unknown locale. Give a tag such as 'nl-BE'.`);
}

/** People type a plain space, hyphen and apostrophe where Intl prints typographic ones. */
function asTyped(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/\s/g, ' ')
    .replaceAll('\u2212', '-')
    .replaceAll('\u2019', "'");
}

/** Intl has no parser, so this one learns the locale's symbols from what `format` prints. */
export function numberParser(format: Intl.NumberFormat): (json: unknown) => number {
  const { locale, numberingSystem, style, notation } = format.resolvedOptions();
  const plain = new Intl.NumberFormat(locale, { numberingSystem });
  const digits = Array.from({ length: 10 }, (_, digit) => plain.format(digit));
  const normalize = (text: string): string =>
    asTyped(text).replace(/\P{ASCII}/gu, (char) =>
      digits.includes(char) ? String(digits.indexOf(char)) : char,
    );
  const sample = [...format.formatToParts(1234567890.5), ...plain.formatToParts(1234567890.5)];
  const symbol = (type: string): string =>
    normalize(sample.find((part) => part.type === type)?.value ?? '');
  const [group, decimal] = [symbol('group'), symbol('decimal')];
  // A currency may be grouped in another way than a plain number.
  const innerGroups = [plain, format].map((one) => {
    const groups = one.formatToParts(-1234567890).filter(({ type }) => type === 'integer');
    return `(_\\d{${groups.length > 2 ? [...groups.at(-2)!.value].length : 3}})*`;
  });
  const grouped = new RegExp(`^(\\d+|[1-9]\\d{0,2}(${innerGroups.join('|')})_\\d{3})$`);
  const splitNumber = (text: string): [affixes: string, number: string] => {
    const number = /\d(?:.*\d)?/s.exec(text)?.[0] ?? '';
    return [text.replace(number, '#').replaceAll(' ', ''), number];
  };
  const signs = new Map([
    ['#', ''],
    ['+#', ''],
    ['-#', '-'],
  ]);
  for (const value of [-1, -2, -5, -0.5, 0, 1, 2, 5, 0.5]) {
    const [affixes] = splitNumber(normalize(format.format(value)));
    signs.set(affixes, value < 0 ? '-' : '');
  }

  return (json) => {
    if (typeof json !== 'string') throw mismatch(`a number as a string in ${locale}`, json);
    if (notation !== 'standard') {
      throw new PolicyError(`localeNumber('${locale}') reads the 'standard' notation only.`);
    }
    const [affixes, number] = splitNumber(normalize(json));
    const [whole = '', fraction = '0', ...rest] = number.split(decimal);
    const sign = signs.get(affixes);
    const isWellFormed =
      rest.length === 0 &&
      /^\d+$/.test(fraction) &&
      !whole.includes('_') &&
      grouped.test(whole.split(group).join('_'));
    if (sign === undefined || !isWellFormed) {
      throw new Fault(
        'type_mismatch',
        `Expected a number as ${locale} writes it, with '${decimal}' before the decimals and '${group}' between groups, but found a string in another format`,
      );
    }
    const exponent = style === 'percent' ? 'e-2' : '';
    return Number(`${sign}${whole.split(group).join('')}.${fraction}${exponent}`);
  };
}
