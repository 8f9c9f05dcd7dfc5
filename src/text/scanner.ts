/** What the grammar wanted where the text went wrong. */
export type Expectation = 'value' | 'key' | 'colon' | 'comma' | 'end' | 'digit' | 'text' | 'escape';

export interface Flaw {
  readonly position: number;
  readonly expected: Expectation;
}

/** Hears of a text's parts in order. A key's range includes its quotes. */
export interface Listener {
  open(isArray: boolean): void;
  close(): void;
  key(start: number, end: number): void;
  scalar(start: number, end: number): void;
}

const space = /[ \t\r\n]*/y;
// eslint-disable-next-line no-control-regex -- these are what a JSON string may not hold
const plainCharacters = /[^"\\\0-\x1f]*/y;
const escape = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const keyword = /true|false|null/y;
/** As much as can start a number. It is one if it ends in a digit. */
const numberStart = /-?(?:0|[1-9]\d*)(?:\.(?!\d)|(?:\.\d+)?(?:[eE][+-]?\d*)?)|-/y;

/** Where a sticky pattern that is tried at `start` ends; `start` if it does not match. */
export function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

export function numberAt(text: string, start: number): string {
  return text.slice(start, endOf(numberStart, text, start));
}

/** Walks JSON text up to its first flaw. It builds no values, and so needs next to no memory. */
export function scan(text: string, listener?: Listener): Flaw | undefined {
  const closers: string[] = [];
  let expected: Expectation = 'value';
  let mayClose = false;
  for (let at = 0; ;) {
    if (text.charCodeAt(at) <= 0x20) at = endOf(space, text, at);
    const char = text[at];
    const isEmpty = mayClose;
    mayClose = false;
    if (expected === 'end') return char === undefined ? undefined : { position: at, expected };
    let end: number | Flaw = at + 1;
    if ((isEmpty || expected === 'comma') && char === closers.at(-1)) {
      closers.pop();
      listener?.close();
      expected = closers.length > 0 ? 'comma' : 'end';
    } else if (expected === 'comma' && char === ',') {
      expected = closers.at(-1) === '}' ? 'key' : 'value';
    } else if (expected === 'colon' && char === ':') {
      expected = 'value';
    } else if (expected === 'key' && char === '"') {
      if (typeof (end = endOfString(text, at)) !== 'number') return end;
      listener?.key(at, end);
      expected = 'colon';
    } else if (expected !== 'value') {
      return { position: at, expected };
    } else if (char === '[' || char === '{') {
      closers.push(char === '[' ? ']' : '}');
      listener?.open(char === '[');
      expected = char === '[' ? 'value' : 'key';
      mayClose = true;
    } else {
      end = char === '"' ? endOfString(text, at) : endOfBareValue(text, at);
      if (typeof end !== 'number') return end;
      listener?.scalar(at, end);
      expected = closers.length > 0 ? 'comma' : 'end';
    }
    at = end;
  }
}

/** One pattern for a whole string would keep a place to return to for each escape. */
function endOfString(text: string, start: number): number | Flaw {
  for (let at = start + 1; ;) {
    const position = endOf(plainCharacters, text, at);
    if (text[position] === '"') return position + 1;
    if (text[position] !== '\\') return { position, expected: 'text' };
    at = endOf(escape, text, position);
    if (at === position) return { position, expected: 'escape' };
  }
}

function endOfBareValue(text: string, start: number): number | Flaw {
  const end = endOf(numberStart, text, start);
  if (end > start) {
    const last = text[end - 1]!;
    return last >= '0' && last <= '9' ? end : { position: end, expected: 'digit' };
  }
  const position = endOf(keyword, text, start);
  return position > start ? position : { position, expected: 'value' };
}
