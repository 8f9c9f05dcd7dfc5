/** What may go into source text: more source text, or a string or number, which is quoted. */
type Part = Source | readonly Source[] | string | number;

/** JavaScript that only this module can make, and only from template literals in our own code. */
export class Source {
  private constructor(readonly text: string) {}

  static of(this: void, literal: TemplateStringsArray, ...parts: Part[]): Source {
    const text = literal.reduce((start, piece, index) => start + render(parts[index - 1]!) + piece);
    return new Source(text);
  }
}

function render(part: Part): string {
  if (part instanceof Source) return part.text;
  return Array.isArray(part) ? part.map(render).join('\n') : JSON.stringify(part);
}

/** A template tag for source text. A name that is put into it can never become code. */
export const js = Source.of;

/** A key in an object literal. Written plainly, `__proto__` would set the prototype. */
export function literalKey(key: string): Source {
  return key === '__proto__' ? js`[${key}]` : js`${key}`;
}

let builtCount = 0;

/** Builds one function. Run-time values enter it by reference, never as text. */
export class FunctionBuilder {
  readonly #values: unknown[] = [];

  ref(value: unknown): Source {
    const known = this.#values.indexOf(value);
    return js`ref${known < 0 ? this.#values.push(value) - 1 : known}`;
  }

  /** Runs the statements, and gives what they return. */
  build<F>(statements: Source): F {
    const constants = this.#values.map((_, index) => js`const ref${index} = refs[${index}];`);
    // V8 makes functions of equal text share what it learns of their types, which slows them all.
    const body = js`'use strict'; /* ${builtCount++} */ ${constants} ${statements}`;
    return (new Function('refs', body.text) as (refs: unknown[]) => F)(this.#values);
  }
}
