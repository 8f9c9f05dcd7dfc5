import type { Direction } from '../policy/builder-types.js';
import type { Dialect } from './schema-targets.js';
import type { Schema } from './value-schemas.js';

/** Definitions that lie deeper within each other wait, so that a long chain of types needs no deep stack. */
const maxNesting = 64;

/** The named parts of one schema document, each defined once. */
export class Definitions {
  /** Whether what is defined next is the document itself. */
  isAtRoot: boolean;
  readonly #references = new Map<object, string>();
  readonly #byName = new Map<string, Schema>();
  readonly #open = new Set<object>();
  readonly #waiting: (() => void)[] = [];
  #nesting = 0;

  constructor(
    readonly dialect: Dialect,
    readonly direction: Direction,
  ) {
    this.isAtRoot = dialect.inlinesRoot;
  }

  documentOf(root: Schema): Schema {
    for (const define of this.#waiting) define();
    return this.dialect.document(root, Object.fromEntries(this.#byName));
  }

  /** @param make Gets the `$ref` of what it makes. */
  define(key: object, title: string, make: (reference: string) => Schema): Schema {
    const known = this.#references.get(key);
    if (known) return { $ref: known };
    if (this.isAtRoot) {
      this.isAtRoot = false;
      // Fastify's Ajv cannot resolve `#`, so there a root that contains itself is defined once more.
      if (this.dialect.draft !== 'draft-07') this.#references.set(key, '#');
      return make('#');
    }
    const stem = this.dialect.nameOf(title.replace(/[^\w.-]/g, '_'), this.direction);
    let name = stem;
    for (let count = 2; this.#byName.has(name); count++) name = `${stem}${count}`;
    const $ref = this.dialect.definitionsAt + name;
    this.#references.set(key, $ref);
    this.#byName.set(name, {});
    const define = (): void => {
      this.#nesting++;
      this.#byName.set(name, make($ref));
      this.#nesting--;
    };
    if (this.#nesting < maxNesting) define();
    else this.#waiting.push(define);
    return { $ref };
  }

  /** Spells a schema out in its place. It gets a name only where it contains itself. */
  inline(key: object, title: string, make: () => Schema): Schema {
    this.isAtRoot = false;
    if (this.#open.has(key)) return this.define(key, title, make);
    this.#open.add(key);
    const schema = make();
    this.#open.delete(key);
    return schema;
  }
}
