import {
  attempt,
  decode,
  defaultSettings,
  Fault,
  isJsonInput,
  parse,
  scan,
  type PathSegment,
} from '../internals.js';
import { Place } from './forms.js';

const settings = { ...defaultSettings, lenient: true };

/** A document's data, from its text or bytes. Data stays as it is. */
export function dataOf(source: unknown, root: Place): unknown {
  if (!isJsonInput(source)) return source;
  const { parse: parseOther } = root.vocabulary;
  try {
    const text = decode(source, settings.maxInputLength);
    if (text.trim() === '') throw new Error('The text is empty');
    if (parseOther) return parseWithLineEnds(text, parseOther);
    const parsed = parse(text, settings);
    const repeated = repeatedKeyIn(parsed.text);
    if (!repeated) return parsed.json;
    throw new Place(root.vocabulary, repeated).error(
      'this key is repeated, and the first would be lost.',
    );
  } catch (cause) {
    const { message, name } = Object(cause) as Error;
    if (name === 'PolicyError') throw cause;
    const { line, column } = cause instanceof Fault ? cause.details : ({} as Fault['details']);
    const reason = (message ?? String(cause)).replace(
      'NDJSON needs deserializeStream',
      'YAML needs the option parse',
    );
    throw root.error(`${reason}${line ? ` (line ${line}, column ${column})` : ''}`, cause);
  }
}

/** A parser that takes no lone CR for a line end reads all that follows a comment as part of it. */
function parseWithLineEnds(text: string, parseOther: (text: string) => unknown): unknown {
  const withLineFeeds = text.replace(/\r(?!\n)/g, '\n');
  if (withLineFeeds === text) return parseOther(text);
  const meant = parseOther(withLineFeeds);
  const data = attempt(() => parseOther(text));
  if (JSON.stringify(data) === JSON.stringify(meant)) return data;
  throw new Error(
    'Lines end in CR alone, which this parser does not take for line ends. Save the file with LF or CRLF',
  );
}

/** `JSON.parse` keeps the last without a word. */
function repeatedKeyIn(text: string): PathSegment[] | undefined {
  const open: { keys: Set<string>; at: PathSegment }[] = [];
  let repeated: PathSegment[] | undefined;
  const startValue = (): void => {
    const holder = open.at(-1);
    if (typeof holder?.at === 'number') holder.at++;
  };
  scan(text, {
    open(isArray) {
      startValue();
      open.push({ keys: new Set(), at: isArray ? -1 : '' });
    },
    close: () => open.pop(),
    scalar: startValue,
    key(start, end) {
      const holder = open.at(-1)!;
      const key = (holder.at = JSON.parse(text.slice(start, end)) as string);
      if (holder.keys.has(key)) repeated ??= open.map(({ at }) => at);
      holder.keys.add(key);
    },
  });
  return repeated;
}
