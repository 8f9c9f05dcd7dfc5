import type { Call } from '../contract/call.js';
import { kindOf, Fault, locate, publicError } from '../support/fault.js';
import { isObject } from '../support/objects.js';
import { writeText } from '../write/write.js';
import type { StreamFormat } from './format.js';

/** Items that are at hand share a chunk, up to these sizes. An awaited item is sent at once. */
const maxChunkItems = 64;
const maxChunkLength = 16 * 1024;

interface Framing {
  item(text: string, index: number): string;
  end(count: number): string;
}

/** Frames items so that an array comes out as `JSON.stringify` would lay it out. */
function framing(format: StreamFormat, { scope }: Call): Framing {
  if (format === 'ndjson') return { item: (text) => `${text}\n`, end: () => '' };
  const gap = JSON.stringify([0], null, scope.settings.indent)
    .slice(1)
    .replace(/0\n?]$/, '');
  return {
    item: (text, index) =>
      (index === 0 ? '[' : ',') + gap + (gap ? text.replaceAll('\n', () => gap) : text),
    end: (count) => (count === 0 ? '[]' : gap ? '\n]' : ']'),
  };
}

export function writeStream(
  items: Iterable<unknown> | AsyncIterable<unknown>,
  format: StreamFormat,
  call: Call,
): ReadableStream<Uint8Array> {
  const iterator = iteratorOf(items);
  const frame = framing(format, call);
  const encoder = new TextEncoder();
  let count = 0;
  let isCancelled = false;
  let isWaiting = false;
  /** Held back until the good items before it are read: an errored stream drops its queue. */
  let failure: { error: unknown } | undefined;

  return new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        if (failure) throw failure.error;
        let text = '';
        let isDone = false;
        try {
          for (let taken = 0; taken < maxChunkItems && text.length < maxChunkLength; taken++) {
            const next = iterator.next();
            isWaiting = 'then' in next;
            const result = 'then' in next ? await next : next;
            isWaiting = false;
            if (isCancelled) return;
            isDone = result.done === true;
            text += isDone ? frame.end(count) : frame.item(textOf(result.value), count++);
            if (isDone || result !== next) break;
          }
        } catch (error) {
          failure = { error };
          if (text === '') throw error;
        }
        if (text !== '') controller.enqueue(encoder.encode(text));
        if (isDone) controller.close();
      },
      async cancel(): Promise<void> {
        isCancelled = true;
        const closing = close();
        // A generator closes only after the item that it is waiting for, which may never come.
        if (!isWaiting) await closing;
      },
    },
    { highWaterMark: 0 },
  );

  function textOf(item: unknown): string {
    try {
      return writeText(item, call);
    } catch (thrown) {
      void close();
      throw publicError(locate(thrown, count), call.scope.settings);
    }
  }

  /** As in a `for…of` that is left by an error, a failure to close is not the news. */
  async function close(): Promise<void> {
    try {
      await iterator.return?.();
    } catch {
      return;
    }
  }
}

function iteratorOf(items: unknown): Iterator<unknown> | AsyncIterator<unknown> {
  if (isObject(items)) {
    if (Symbol.asyncIterator in items)
      return (items as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    if (Symbol.iterator in items) return (items as Iterable<unknown>)[Symbol.iterator]();
  }
  throw new Fault('unsupported_value', `Expected an iterable of items, but found ${kindOf(items)}`);
}
