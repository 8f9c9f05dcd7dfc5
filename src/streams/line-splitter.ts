import type { Settings } from '../model/options.js';
import type { Chunk } from './chunks.js';
import { ItemBuffer, type Item, type Splitter } from './item-buffer.js';

export class LineSplitter implements Splitter {
  readonly #buffer: ItemBuffer;
  #isAtEnd = false;

  constructor(readonly settings: Settings) {
    this.#buffer = new ItemBuffer(settings.maxInputLength);
  }

  *split(chunk: Chunk): Iterable<Item> {
    for (let start = 0; start < chunk.length;) {
      const end = typeof chunk === 'string' ? chunk.indexOf('\n', start) : chunk.indexOf(10, start);
      this.#buffer.add(chunk, start, end < 0 ? chunk.length : end);
      if (end < 0) return;
      yield* this.#line();
      this.#buffer.skip('\n', 0, 1);
      start = end + 1;
    }
  }

  causeOf({ text }: Item, reason: string): string | undefined {
    if (/\r\s*\S/.test(text.trimStart()))
      return 'Lines end in CR alone, where NDJSON needs LF or CRLF';
    if (reason.includes('NDJSON')) return 'Expected the end of the line after one value';
    if (!reason.includes('truncated') || this.#isAtEnd) return undefined;
    return text.trimStart().startsWith('[')
      ? "A line holds no whole value. For one JSON array, set format: 'array'"
      : 'A line holds no whole value. NDJSON has each on one line, and so no indentation';
  }

  *end(): Iterable<Item> {
    this.#isAtEnd = true;
    this.#buffer.end();
    yield* this.#line();
  }

  #line(): Item[] {
    const item = this.#buffer.take();
    const text = item.text.trim();
    return text === '' || (this.settings.lenient && text.startsWith('//')) ? [] : [item];
  }
}
