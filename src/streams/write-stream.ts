import type { Call } from '../model/call.js';
import { Fault, kindOf, locate, publicError } from '../support/fault.js';
import { isObject } from '../support/objects.js';
import { chain, type Eventual } from '../support/promises.js';
import { writeEventually } from '../write/async/write-async.js';
import { toText } from '../write/stringify.js';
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
  given: Call,
  isAsync = false,
): ReadableStream<Uint8Array> {
  const call: Call = { ...given, stream: {} };
  const iterator = iteratorOf(items);
  // A promise may be rejected long before its turn.
  if (isAsync && Array.isArray(items))
    for (const item of items) if (item instanceof Promise) void withoutUnhandled(item);
  const frame = framing(format, call);
  const encoder = new TextEncoder();
  let count = 0;
  let isCancelled = false;
  let isWaiting = false;
  /** One for each item that is being written, since many listeners on one signal are taken for a leak. */
  let running: AbortController[] = [];
  const abort = (): void => running.forEach((one) => one.abort());
  /** Held back until the good items before it are read: an errored stream drops its queue. */
  let failure: { error: unknown } | undefined;

  return new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        if (failure) throw failure.error;
        running = [];
        let text = '';
        let isDone = false;
        /** The items that wait, and all after the first of them. They have all started, so that they share their batches. */
        const pending: Promise<string>[] = [];
        try {
          for (let taken = 0; taken < maxChunkItems && text.length < maxChunkLength; taken++) {
            const next = iterator.next();
            isWaiting = 'then' in next;
            const result = 'then' in next ? await next : next;
            isWaiting = false;
            if (isCancelled) return;
            isDone = result.done === true;
            const item = isDone ? '' : textOf(result.value, count + pending.length);
            if (item instanceof Promise || (pending.length > 0 && !isDone))
              pending.push(withoutUnhandled(item));
            else if (!isDone) text += frame.item(item, count++);
            if (isDone || result !== next) break;
          }
        } catch (error) {
          failure = { error };
        }
        try {
          for (const item of pending) text += frame.item(await item, count++);
        } catch (error) {
          failure = { error };
          abort();
        }
        if (isCancelled) return;
        if (failure && text === '') throw failure.error;
        isDone &&= !failure;
        if (isDone) text += frame.end(count);
        if (text !== '') controller.enqueue(encoder.encode(text));
        if (isDone) controller.close();
      },
      async cancel(): Promise<void> {
        isCancelled = true;
        abort();
        const closing = close();
        // A generator closes only after the item that it is waiting for, which may never come.
        if (!isWaiting) await closing;
      },
    },
    { highWaterMark: 0 },
  );

  function textOf(item: unknown, index: number): Eventual<string> {
    const controller = isAsync ? new AbortController() : undefined;
    if (controller) running.push(controller);
    const fail = (thrown: unknown): never => {
      if (!controller?.signal.aborted) void close();
      throw publicError(locate(thrown, index), call.scope.settings);
    };
    try {
      if (!controller) return writeText(item, call);
      const text = chain(
        writeEventually(item, call, true, controller.signal),
        ({ output, state }) => toText(output, state),
      );
      return text instanceof Promise ? text.catch(fail) : text;
    } catch (thrown) {
      return fail(thrown);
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

/** An item may fail while an earlier one is still being waited for. */
function withoutUnhandled(item: Eventual<string>): Promise<string> {
  const promise = Promise.resolve(item);
  promise.catch(() => undefined);
  return promise;
}

function iteratorOf(items: unknown): Iterator<unknown> | AsyncIterator<unknown> {
  if (isObject(items)) {
    if (Symbol.asyncIterator in items)
      return (items as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    if (Symbol.iterator in items) return (items as Iterable<unknown>)[Symbol.iterator]();
  }
  throw new Fault('unsupported_value', `Expected an iterable of items, but found ${kindOf(items)}`);
}
