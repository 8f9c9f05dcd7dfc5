import type { Settings } from '../model/options.js';
import { tooDeep } from '../support/depth.js';
import { replaceEach, TextBuilder } from '../support/text-builder.js';
import { bracketLimit, stepOf } from './nesting.js';
import { endOf } from './scanner.js';

/** Strict JSON, and the way back from a position in it to one in the text that it was made from. */
export interface StrictText {
  readonly text: string;
  readonly originalPosition: (position: number) => number;
}

type Replace = (start: number, end: number, replacement: string) => void;

const space = /\s*/y;
const restOfLine = /.*/y;
const wordStart = /[\p{ID_Continue}$]{1,256}/uy;
const requoted: Record<string, string> = { "'": '"', '"': '\\"', "\\'": "'" };

/**
 * Respells comments, trailing commas, single quotes and bare keys, and judges only depth. `JSON.parse`
 * stays the one parser, so lenient input has the same limits, errors and exact integers.
 */
export function toStrict(lenient: string, settings: Settings): StrictText {
  const strict = new TextBuilder();
  let copiedUpTo = 0;
  respell(lenient, settings, (start, end, replacement) => {
    strict.add(lenient.slice(copiedUpTo, start));
    strict.add(replacement);
    copiedUpTo = end;
  });
  const originalPosition = (position: number): number => {
    let [shift, shiftAtPosition] = [0, 0];
    respell(lenient, settings, (start, end, replacement) => {
      shift += end - start - replacement.length;
      if (end - shift <= position) shiftAtPosition = shift;
    });
    return position + shiftAtPosition;
  };
  return { text: strict.toString() + lenient.slice(copiedUpTo), originalPosition };
}

function respell(text: string, settings: Settings, replace: Replace): void {
  let depth = 0;
  let previous = '';
  for (let at = nextToken(text, 0, replace); at < text.length;) {
    const char = text[at]!;
    depth += stepOf(char.charCodeAt(0));
    if (depth > bracketLimit(settings)) throw tooDeep(settings.maxDepth);
    // An unclosed comment runs to the end, where the parser will refuse it.
    if (text.startsWith('/*', at)) return;
    const wordEnd = endOfWord(text, at);
    const end = char === '"' || char === "'" ? endOfQuoted(text, at) : Math.max(wordEnd, at + 1);
    const next = text[nextToken(text, end)];
    if (char === "'") {
      const requote = (piece: string): string => requoted[piece] ?? piece;
      replace(at, end, replaceEach(text.slice(at, end), /\\[^]|["']/g, requote));
    } else if (wordEnd > at && next === ':') {
      replace(at, end, `"${text.slice(at, end)}"`);
    } else if (char === ',' && (next === '}' || next === ']') && !/[[{,:]/.test(previous)) {
      replace(at, end, ' ');
    }
    previous = char;
    at = nextToken(text, end, replace);
  }
}

/** Passes over white space and closed comments. */
function nextToken(text: string, start: number, replaceComment?: Replace): number {
  for (let end = start; ;) {
    const at = endOf(space, text, end);
    if (text[at] !== '/') return at;
    if (text[at + 1] === '/') end = endOf(restOfLine, text, at);
    else if (text[at + 1] !== '*' || (end = text.indexOf('*/', at + 2) + 2) < 2) return at;
    replaceComment?.(at, end, ' ');
  }
}

/** In pieces, since a Unicode pattern keeps a place to return to for each character. */
function endOfWord(text: string, start: number): number {
  let end = start;
  for (let next; (next = endOf(wordStart, text, end)) > end;) end = next;
  return end;
}

/** An unclosed string runs to the end, or to a last backslash that escapes nothing. */
function endOfQuoted(text: string, start: number): number {
  let at = start + 1;
  for (; at < text.length; at += text[at] === '\\' ? 2 : 1) {
    if (text[at] === text[start]) return at + 1;
  }
  return at > text.length ? text.length - 1 : at;
}
