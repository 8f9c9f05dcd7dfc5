import { Fault } from '../support/fault.js';
import type { StrictText } from './lenient.js';
import { scan, type Expectation, type Flaw } from './scanner.js';

const reasons: Record<Expectation, string> = {
  value: 'Expected a JSON value',
  key: 'Expected a key in double quotes',
  colon: 'Expected a colon after the key',
  comma: 'Expected a comma or a closing bracket',
  end: 'Expected the end of the input after one value; NDJSON needs deserializeStream',
  digit: 'Expected a digit',
  text: 'A string holds a line break or control character that must be escaped',
  escape: 'A string holds a backslash that starts no valid escape',
};

const unfinishedToken = /^(t|tr|tru|f|fa|fal|fals|n|nu|nul|\\|\\u[\da-f]{0,3})?\s*$/i;

/** Explains why `JSON.parse` refused, whose own message quotes the input and varies by engine. */
export function syntaxError(original: string, strict: StrictText, isLenient: boolean): Fault {
  const flaw = scan(strict.text);
  if (!flaw)
    return new Fault('limit_exceeded', 'The data is too deep or too large for this engine');
  const reason =
    wholeInputCause(strict.text) ?? causeOf(flaw, strict.text, isLenient) ?? reasons[flaw.expected];
  const position = strict.originalPosition(flaw.position);
  return new Fault('invalid_json', reason, placeOf(original, position));
}

/** What the start of a text shows it to be, if that is no JSON at all. */
export function wholeInputCause(text: string): string | undefined {
  const start = text.trimStart().slice(0, 4);
  if (start === '') return 'The input is empty';
  if (start.startsWith('<')) return 'The input is HTML or XML, such as an error page, and not JSON';
  if (start.startsWith('```')) return 'The input is Markdown. Remove the fence around the JSON';
  if (start.includes('\0') || /^(\ufffd|\xef\xbb\xbf|\xff\xfe)/.test(start)) {
    return 'The text was decoded with the wrong encoding, and may be UTF-16. Pass its bytes instead';
  }
  return undefined;
}

function causeOf(
  { position, expected }: Flaw,
  text: string,
  isLenient: boolean,
): string | undefined {
  const rest = text.slice(position);
  const isCutShort = unfinishedToken.test(rest) || (isLenient && rest.startsWith('/*'));
  if (isCutShort && expected !== 'end') {
    return 'The input is truncated: it ends before the JSON is complete';
  }
  if (/^[\u2018\u2019\u201c-\u201e]/.test(rest)) return 'Found a typographic quote. Use "';
  if (/^(NaN|Infinity|undefined)/.test(rest)) return 'JSON has no NaN, Infinity or undefined';
  if (isLenient) return undefined;
  const needsLenient = (found: string): string => `Found ${found}, which needs { lenient: true }`;
  if (/^\/[/*]/.test(rest)) return needsLenient('a comment');
  if (rest.startsWith("'")) return needsLenient('a string in single quotes');
  if (/^[\]}]/.test(rest) && text.slice(0, position).trimEnd().endsWith(',')) {
    return needsLenient('a trailing comma');
  }
  const isBareKey = expected === 'key' && /^[\p{L}_$]/u.test(rest);
  return isBareKey ? needsLenient('a key without quotes') : undefined;
}

function placeOf(text: string, position: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (const { index, 0: lineEnd } of text.slice(0, position).matchAll(/\r\n?|\n/g)) {
    line++;
    lineStart = index + lineEnd.length;
  }
  return { line, column: position - lineStart + 1 };
}
