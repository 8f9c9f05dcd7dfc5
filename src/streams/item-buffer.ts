import { decodeChunk, tooLong } from '../text/decode.js';
import type { Chunk } from './chunks.js';

/** A place in the whole input, counted from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Item {
  readonly text: string;
  readonly start: Position;
}

/** Finds where items begin and end. Whether an item is valid is left to the parser. */
export interface Splitter {
  split(chunk: Chunk): Iterable<Item>;
  end(): Iterable<Item>;
  /** What the framing says about an item's syntax error, where that is more to the point. */
  causeOf?(item: Item, reason: string): string | undefined;
}

/**
 * Gathers one item's text from the chunks that it lies in, and knows where in the input it is.
 * Bytes are decoded item by item, so that a bad one spoils no item before it.
 */
export class ItemBuffer {
  position: Position = { line: 1, column: 1 };
  #text = '';
  #length = 0;
  readonly #decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

  constructor(readonly maxLength: number) {}

  add(chunk: Chunk, start: number, end: number): void {
    this.#length += end - start;
    if (this.#length > this.maxLength) throw tooLong(this.maxLength);
    this.#text += this.#decode(chunk, start, end);
  }

  /** Passes over what stands between items. */
  skip(chunk: Chunk, start: number, end: number): void {
    if (start < end) this.#advance(this.#decode(chunk, start, end));
  }

  take(): Item {
    const item = { text: this.#text, start: this.position };
    this.#advance(this.#text);
    this.#text = '';
    this.#length = 0;
    return item;
  }

  /** Refuses an input that ends inside a character. */
  end(): void {
    decodeChunk(this.#decoder, new Uint8Array(), false);
  }

  #decode(chunk: Chunk, start: number, end: number): string {
    if (typeof chunk === 'string') return chunk.slice(start, end);
    // Only a chunk's end can cut a character.
    return decodeChunk(this.#decoder, chunk.subarray(start, end), end === chunk.length);
  }

  #advance(text: string): void {
    let { line, column } = this.position;
    let lineStart = 0;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', lineStart)) {
      line++;
      column = 1;
      lineStart = at + 1;
    }
    this.position = { line, column: column + text.length - lineStart };
  }
}
