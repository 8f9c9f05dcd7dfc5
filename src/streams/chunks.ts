import { Fault, mismatch } from '../support/fault.js';
import { isObject, toBytes } from '../support/objects.js';
import { decodeChunk, decoderFor, isJsonInput } from '../text/decode.js';

/** A web stream, a Node.js stream, or any iterable of text or bytes. */
export type ChunkSource =
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>
  | Iterable<Uint8Array | string>;

/** Text, or UTF-8, in which no byte of a longer character looks like JSON's punctuation. */
export type Chunk = string | Uint8Array;

export function iterableOf(source: unknown): AsyncIterable<unknown> | Iterable<unknown> {
  if (isJsonInput(source)) return [source];
  if (isObject(source)) {
    if (Symbol.asyncIterator in source || Symbol.iterator in source)
      return source as Iterable<unknown>;
    if (typeof source.getReader === 'function') return readAll(source as unknown as ReadableStream);
  }
  throw mismatch('a stream or an iterable of text or bytes', source);
}

/** For browsers whose streams are not async iterables. */
async function* readAll(stream: ReadableStream<unknown>): AsyncGenerator<unknown> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}

/** Finds the encoding, drops a byte-order mark, and turns UTF-16 into text. */
export class ChunkDecoder {
  /** The first bytes, while they are too few to tell the encoding. */
  #start: Uint8Array | undefined = new Uint8Array();
  #utf16: TextDecoder | undefined;

  next(chunk: unknown): Chunk {
    if (typeof chunk === 'string') {
      if (!this.#start || chunk === '') return chunk;
      if (this.#start.length > 0)
        throw new Fault('invalid_encoding', 'The input mixes bytes and text');
      this.#start = undefined;
      return chunk.replace(/^\ufeff/, '');
    }
    if (!isJsonInput(chunk)) throw mismatch('chunks of text or bytes', chunk);
    let bytes = toBytes(chunk as ArrayBuffer);
    if (this.#start) {
      const joined = new Uint8Array(this.#start.length + bytes.length);
      joined.set(this.#start);
      joined.set(bytes, this.#start.length);
      bytes = this.#start = joined;
      if (bytes.length < (bytes[0] === 0xef ? 3 : 2)) return '';
      this.#start = undefined;
      const decoder = decoderFor(bytes);
      if (decoder.encoding !== 'utf-8') this.#utf16 = decoder;
      else if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf)
        bytes = bytes.subarray(3);
    }
    return this.#utf16 ? decodeChunk(this.#utf16, bytes, true) : bytes;
  }

  end(): Chunk {
    return this.#utf16 ? decodeChunk(this.#utf16, new Uint8Array(), false) : (this.#start ?? '');
  }
}
