import { isDeepStrictEqual } from 'node:util';
import { setOwn } from '../../../internals.js';
import { referencesIn, withReferences, type Schema } from './schemas.js';

/** One way to see the documented models. Undefined for a name that it does not have. */
export type View = (name: string) => Schema | undefined;

/** The components of the new document. A model that two views see alike, with all that it refers to, stands once. */
export class Components {
  readonly schemas: Record<string, Schema> = {};
  readonly #variants = new Map<string, { view: View; name: string }[]>();

  /** @param taken The names of the document's own components. */
  constructor(readonly taken: readonly string[]) {}

  /** A part of the document, referring to the models as `view` sees them. A new variant's name ends in `suffix`. */
  adopt<Part>(part: Part, view: View, suffix: string): Part {
    return withReferences(part, (name) => this.#nameOf(name, view, suffix));
  }

  has(name: string): boolean {
    return this.#variants.has(name);
  }

  #nameOf(model: string, view: View, suffix: string): string {
    const schema = view(model);
    if (!schema) return model;
    const variants = this.#variants.get(model) ?? [];
    const known = variants.find((one) => one.view === view || agree(one.view, view, model));
    if (known) return known.name;
    const isTaken = (name: string): boolean =>
      this.taken.includes(name) || Object.hasOwn(this.schemas, name);
    let name = variants.length > 0 ? model + suffix : model;
    for (let count = 2; variants.length > 0 && isTaken(name); count++)
      name = `${model}${suffix}${count}`;
    this.#variants.set(model, [...variants, { view, name }]);
    setOwn(this.schemas, name, {});
    setOwn(this.schemas, name, this.adopt(schema, view, suffix));
    return name;
  }
}

function agree(one: View, other: View, model: string): boolean {
  const reached = new Set([model]);
  for (const name of reached) {
    if (!isDeepStrictEqual(one(name), other(name))) return false;
    for (const next of referencesIn(one(name))) reached.add(next);
  }
  return true;
}
