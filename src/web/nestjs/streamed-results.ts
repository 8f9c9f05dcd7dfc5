// NestJS 12 sends each item of a result that is a stream as a line of JSON, past the platform's response.
import { Readable } from 'node:stream';
import { isObject, isPlainObject } from '../../internals.js';
import type { Exchange } from '../shared/exchange.js';

type Writer = Pick<Exchange, 'write'>;

/** The result, with the objects that it yields going through the policies. Nest also finds a stream in an envelope. */
export function withItemsWritten(result: unknown, exchange: Writer): unknown {
  if (!isPlainObject(result) || Symbol.asyncIterator in result) return written(result, exchange);
  const streams = Object.entries(Object.getOwnPropertyDescriptors(result))
    .map(([key, { value }]) => [key, written(value, exchange), value])
    .filter(([, stream, value]) => !Object.is(stream, value));
  return streams.length > 0 ? { ...result, ...Object.fromEntries(streams) } : result;
}

function written(source: unknown, exchange: Writer): unknown {
  if (!isObject(source) || !(Symbol.asyncIterator in source)) return source;
  const writeItem = async (item: unknown): Promise<unknown> => {
    if (!isObject(item) || ArrayBuffer.isView(item) || item instanceof ArrayBuffer) return item;
    return (await exchange.write(item)).data(String);
  };
  if (source instanceof Readable) return source.readableObjectMode ? source.map(writeItem) : source;
  if (source instanceof ReadableStream) {
    const transform = async (
      item: unknown,
      next: TransformStreamDefaultController,
    ): Promise<void> => next.enqueue(await writeItem(item));
    return source.locked ? source : source.pipeThrough(new TransformStream({ transform }));
  }
  if (typeof source.pipe === 'function' && !source.readableObjectMode) return source;
  async function* items(): AsyncGenerator<unknown> {
    for await (const item of source as unknown as AsyncIterable<unknown>)
      yield await writeItem(item);
  }
  // An older NestJS writes such an object as any other, so all else about it stays.
  return new Proxy(source, {
    get(_source, name): unknown {
      if (name === Symbol.asyncIterator) return items;
      const value: unknown = Reflect.get(source, name);
      return typeof value === 'function' && name !== 'constructor' ? value.bind(source) : value;
    },
  });
}
