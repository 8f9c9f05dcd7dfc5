import type { Call } from '../model/call.js';
import { readText } from '../read/read.js';
import { Fault, locate, publicError } from '../support/fault.js';
import type { JsonType } from '../types/type.js';
import { ArraySplitter } from './array-splitter.js';
import { ChunkDecoder, iterableOf } from './chunks.js';
import type { StreamFormat } from './format.js';
import type { Item, Splitter } from './item-buffer.js';
import { LineSplitter } from './line-splitter.js';

/** Throws at once for a source that is none. An error of the source itself is passed on as it is. */
export function readStream(
  type: JsonType,
  source: unknown,
  format: StreamFormat,
  call: Call,
): AsyncIterable<unknown> {
  const chunks = iterableOf(source);
  const decoder = new ChunkDecoder();
  const splitter = new (format === 'array' ? ArraySplitter : LineSplitter)(call.scope.settings);
  let count = 0;

  function* valuesOf(items: () => Iterable<Item>): Generator<unknown> {
    try {
      for (const item of items()) {
        yield readItem(type, item, splitter, call);
        count++;
      }
    } catch (thrown) {
      throw publicError(locate(thrown, count), call.scope.settings);
    }
  }

  return (async function* (): AsyncGenerator<unknown> {
    for await (const chunk of chunks) {
      for (const value of valuesOf(() => splitter.split(decoder.next(chunk)))) yield value;
    }
    for (const value of valuesOf(() => splitter.split(decoder.end()))) yield value;
    for (const value of valuesOf(() => splitter.end())) yield value;
  })();
}

/** Gives a syntax error its line and column in the whole input. */
function readItem(type: JsonType, item: Item, splitter: Splitter, call: Call): unknown {
  const { text, start } = item;
  try {
    return readText(type, text, call);
  } catch (thrown) {
    if (!(thrown instanceof Fault) || thrown.details.line === undefined) throw thrown;
    const { line, column = 1 } = thrown.details;
    throw new Fault(thrown.code, splitter.causeOf?.(item, thrown.message) ?? thrown.message, {
      line: start.line + line - 1,
      column: line === 1 ? start.column + column - 1 : column,
    });
  }
}
