import type { Members } from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { inlined, type Graph, type View } from '../state.js';
import { NarrowedView } from './narrowed-views.js';

/** Remembers something for each object and view. */
export class ViewMap<V> {
  readonly #bySource = new Map<object, { view: View; value: V }[]>();

  has(source: object): boolean {
    return this.#bySource.has(source);
  }

  get(source: object, view: View): V | undefined {
    return this.#bySource.get(source)?.find((known) => isSameView(known.view, view))?.value;
  }

  set(source: object, view: View, value: V): void {
    this.#bySource.set(source, [...(this.#bySource.get(source) ?? []), { view, value }]);
  }
}

function isSameView(a: View, b: View): boolean {
  if (a instanceof NarrowedView && b instanceof NarrowedView)
    return a.narrowing === b.narrowing && isSameView(a.whole, b.whole);
  return a === b || (a instanceof Declaration && b instanceof Declaration && a.equals(b));
}

/**
 * The `$id`, `$ref` and `$values` form of .NET. An object that comes again under other rules is
 * written anew, so that no `$ref` shows more than its own place allows.
 */
export class References implements Graph {
  readonly reservedNames = ['$id', '$ref', '$values'];
  readonly #ids = new ViewMap<string>();
  #count = 0;

  has(source: object): boolean {
    return this.#ids.has(source);
  }

  recall(source: object, view: View): object | undefined {
    const id = this.#ids.get(source, view);
    return id === undefined ? undefined : { $ref: id };
  }

  open(source: object, view: View, output: Members | unknown[]): object {
    if (view === inlined) return output;
    const id = String(++this.#count);
    this.#ids.set(source, view, id);
    if (Array.isArray(output)) return { $id: id, $values: output };
    output.$id = id;
    return output;
  }
}
