import type { Callback } from '../../policy/callbacks.js';
import { RecordedPolicy } from '../../policy/recorded-policy.js';
import type { ItemData, PolicyData } from '../../policy/rules.js';
import { hasTemplate, isSameTemplate, toTemplate } from '../../policy/template.js';
import { none } from '../../support/objects.js';
import { WeakTrie } from '../../support/weak-trie.js';
import type { Layer } from './layer.js';

/** Past this many, the cache starts again: combinations of long-lived policies have no end. */
const maxScopes = 256;
const maxTemplates = 32;

/** A scope, and the callbacks for the parameters of its templates. */
export interface Bound<Scope> {
  readonly scope: Scope;
  readonly callbacks: readonly Callback[];
  readonly isTemplated: boolean;
}

interface Templated<Scope> {
  readonly options: string;
  readonly items: readonly ItemData[];
  readonly isTemplate: readonly boolean[];
  readonly scope: Scope;
}

/**
 * Finds the scope that an equal layer got before, so that overrides written inline stay on compiled
 * code. Items that recur are found by identity. A policy that is new is found by its template, in a
 * short list of its own, where it cannot push out the others.
 */
export class ScopeCache<Scope> {
  #byOptions = new Map<string, WeakTrie<Bound<Scope>>>();
  #size = 0;
  readonly #templated: Templated<Scope>[] = [];

  constructor(readonly build: (layer: Layer) => Scope) {}

  /** A template has no identity, so it may be used only if no layer can follow. */
  get(layer: Layer, isLast: boolean): Bound<Scope> {
    const options = optionsKey(layer);
    const keys = objectKeys(layer);
    let node = this.#byOptions.get(options);
    for (const key of keys) node = node?.find(key);
    if (node?.value) return node.value;
    const isNew = keys.map(RecordedPolicy.isFirstSight);
    if (!isNew.includes(true)) return this.#keep(options, keys, layer);
    // An item that was met before may be in an earlier layer too, so it keeps its identity.
    const fitsTemplate = (item: ItemData, at: number): boolean => !isNew[at] || hasTemplate(item);
    if (!isLast || keys !== layer.items || !layer.items.every(fitsTemplate))
      return this.#bound(layer);
    const callbacks: Callback[] = [];
    const items = layer.items.map((item, at) =>
      isNew[at] ? toTemplate(item as PolicyData, callbacks) : item,
    );
    const scope = this.#byTemplate(options, { options: layer.options, items }, isNew);
    return { scope, callbacks, isTemplated: true };
  }

  #bound(layer: Layer): Bound<Scope> {
    return { scope: this.build(layer), callbacks: none, isTemplated: false };
  }

  #keep(options: string, keys: readonly object[], layer: Layer): Bound<Scope> {
    if (++this.#size > maxScopes) {
      this.#byOptions = new Map();
      this.#size = 1;
    }
    let node = this.#byOptions.get(options);
    if (!node) this.#byOptions.set(options, (node = new WeakTrie()));
    for (const key of keys) node = node.at(key);
    return (node.value = this.#bound(layer));
  }

  #byTemplate(options: string, layer: Layer, isTemplate: readonly boolean[]): Scope {
    const { items } = layer;
    const known = this.#templated.find(
      (other) =>
        other.options === options &&
        other.items.length === items.length &&
        items.every((item, at) =>
          isTemplate[at] && other.isTemplate[at]
            ? isSameTemplate(item as PolicyData, other.items[at] as PolicyData)
            : item === other.items[at],
        ),
    );
    if (known) return known.scope;
    const scope = this.build(layer);
    if (this.#templated.push({ options, items, isTemplate, scope }) > maxTemplates) {
      this.#templated.shift();
    }
    return scope;
  }
}

function optionsKey({ options }: Layer): string {
  let key = '';
  for (const name in options) {
    const value = options[name as keyof typeof options];
    const text = typeof value === 'function' ? '' : String(value);
    key += `${name} ${typeof value} ${text.length} ${text}`;
  }
  return key;
}

function objectKeys({ options, items }: Layer): readonly object[] {
  const hasFunction =
    typeof options?.naming === 'function' ||
    typeof options?.keyNaming === 'function' ||
    options?.onDoubt;
  if (!hasFunction) return items;
  return [...Object.values(options).filter((value) => typeof value === 'function'), ...items];
}
