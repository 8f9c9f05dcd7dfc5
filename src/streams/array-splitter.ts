import type { Settings } from '../model/options.js';
import { tooDeep } from '../support/depth.js';
import { Fault } from '../support/fault.js';
import { bracketLimit } from '../text/nesting.js';
import { wholeInputCause } from '../text/syntax-errors.js';
import type { Chunk } from './chunks.js';
import { ItemBuffer, type Item, type Splitter } from './item-buffer.js';

type Expecting = 'array' | 'first item' | 'item' | 'comma' | 'end';

export class ArraySplitter implements Splitter {
  readonly #buffer: ItemBuffer;
  #expecting: Expecting = 'array';
  #isInItem = false;
  #depth = 0;
  /** What ends the string or comment that the input is in. */
  #closer: '"' | "'" | '\n' | '*/' | undefined;
  /** The character before this one, unless it was escaped or used up. */
  #previous = '';

  constructor(readonly settings: Settings) {
    this.#buffer = new ItemBuffer(settings.maxInputLength);
  }

  *split(chunk: Chunk): Iterable<Item> {
    const buffer = this.#buffer;
    let start = 0;
    for (let index = 0; index < chunk.length; index++) {
      const char = typeof chunk === 'string' ? chunk[index]! : String.fromCharCode(chunk[index]!);
      const endsScalar =
        this.#isInItem && this.#depth === 0 && !this.#closer && ',] \t\r\n/'.includes(char);
      if (endsScalar) {
        buffer.add(chunk, start, index);
        start = index;
        yield this.#finishItem();
      }
      if (this.#isQuotedOrComment(char)) continue;
      if (!this.#isInItem) {
        if (this.#passesBetweenItems(char)) continue;
        buffer.skip(chunk, start, index);
        start = index;
        if (!this.#expecting.endsWith('item') || ',]/'.includes(char)) throw this.#unexpected(char);
        this.#isInItem = true;
      }
      if (this.#closesItem(char)) {
        buffer.add(chunk, start, index + 1);
        start = index + 1;
        yield this.#finishItem();
      }
    }
    if (this.#isInItem) buffer.add(chunk, start, chunk.length);
    else buffer.skip(chunk, start, chunk.length);
  }

  end(): Iterable<Item> {
    if (this.#expecting === 'end' && this.#closer !== '*/' && this.#previous !== '/') return [];
    this.#buffer.take();
    throw this.#invalid(
      this.#expecting === 'array'
        ? 'The input is empty'
        : 'The input is truncated: it ends before the array is complete',
    );
  }

  #finishItem(): Item {
    this.#isInItem = false;
    this.#expecting = 'comma';
    return this.#buffer.take();
  }

  /** Follows strings to their end, and comments from their start. */
  #isQuotedOrComment(char: string): boolean {
    const previous = this.#previous;
    const closer = this.#closer;
    this.#previous = char;
    if (closer) {
      const isEscaped = previous === '\\' && closer !== '\n' && closer !== '*/';
      const closes = !isEscaped && (closer === '*/' ? previous + char : char) === closer;
      if (closes) this.#closer = undefined;
      if (closes || isEscaped) this.#previous = '';
      return true;
    }
    if (!this.settings.lenient) return false;
    if (previous !== '/') return char === '/';
    if (char !== '/' && char !== '*') throw this.#invalid('Expected a comment after the slash');
    this.#closer = char === '/' ? '\n' : '*/';
    this.#previous = '';
    return true;
  }

  #passesBetweenItems(char: string): boolean {
    const expecting = this.#expecting;
    const mayClose =
      expecting === 'comma' ||
      expecting === 'first item' ||
      (expecting === 'item' && this.settings.lenient);
    if (char === '[' && expecting === 'array') this.#expecting = 'first item';
    else if (char === ',' && expecting === 'comma') this.#expecting = 'item';
    else if (char === ']' && mayClose) this.#expecting = 'end';
    else return ' \t\r\n'.includes(char);
    return true;
  }

  #closesItem(char: string): boolean {
    const { lenient, maxDepth } = this.settings;
    if (char === '"' || (char === "'" && lenient)) this.#closer = char;
    else if (char === '}' || char === ']') return --this.#depth <= 0;
    else if ((char === '{' || char === '[') && ++this.#depth > bracketLimit(this.settings))
      throw tooDeep(maxDepth);
    return false;
  }

  #unexpected(char: string): Fault {
    if (char === '/') return this.#invalid('Found a comment, which needs { lenient: true }');
    switch (this.#expecting) {
      case 'array':
        return this.#invalid(
          wholeInputCause(char === '`' ? '```' : char) ??
            "Expected a JSON array. For one value on each line, set format: 'ndjson'",
        );
      case 'comma':
        return this.#invalid('Expected a comma or a closing bracket');
      case 'end':
        return this.#invalid('Expected the end of the input after the array');
      default:
        return this.#invalid(
          char === ']'
            ? 'Found a trailing comma, which needs { lenient: true }'
            : 'Expected a JSON value',
        );
    }
  }

  #invalid(reason: string): Fault {
    return new Fault('invalid_json', reason, this.#buffer.position);
  }
}
