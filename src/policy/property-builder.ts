import { isSurplus } from '../support/checks.js';
import { isObject, isPlainObject, none } from '../support/objects.js';
import type { Recorder } from './recorder.js';
import type { RuleKind, Selection } from './rules.js';

/** Records property rules for one selection. `PropertyRules` is its typed face. */
export class PropertyRuleBuilder {
  readonly #recorder: Recorder;
  readonly #selection: Selection;

  constructor(recorder: Recorder, selection: Selection) {
    this.#recorder = recorder;
    this.#selection = selection;
  }

  #add(kind: RuleKind, value?: unknown, surplus?: unknown): this {
    if (isSurplus(surplus)) {
      throw this.#recorder.error(
        this.#selection,
        `${kind}() takes one argument. Call it once for each.`,
      );
    }
    if (this.#selection === undefined) {
      throw this.#recorder.error(undefined, `${kind}() needs a property. Call property() first.`);
    }
    this.#recorder.add(kind, this.#selection, value);
    return this;
  }

  #addBare(kind: RuleKind, surplus: unknown): this {
    this.#recorder.assertNoArgument(kind, this.#selection, surplus);
    return this.#add(kind);
  }

  ignore(direction?: unknown, surplus?: unknown): this {
    return this.#add('ignore', direction, surplus);
  }
  ignoreIf(condition: unknown, surplus?: unknown): this {
    return this.#add('ignoreIf', condition, surplus);
  }
  ignoreInputIf(condition: unknown, surplus?: unknown): this {
    return this.#add('ignoreInputIf', condition, surplus);
  }
  redact(mask: unknown = '***'): this {
    return this.#add('redact', Object.freeze({ when: undefined, mask }));
  }
  redactIf(condition: unknown, mask: unknown = '***'): this {
    return this.#add('redact', Object.freeze({ when: condition ?? null, mask }));
  }
  include(direction?: unknown): this {
    if (this.#selection !== 'all')
      return typeof direction === 'string'
        ? this.#add('includeFor', direction)
        : this.#addBare('include', direction);
    throw this.#recorder.error(
      undefined,
      'include() is not allowed on allProperties(). Name each property to reveal.',
    );
  }
  lock(surplus?: unknown): this {
    return this.#addBare('lock', surplus);
  }
  ignoreNull(surplus?: unknown): this {
    return this.#addBare('ignoreNull', surplus);
  }
  ignoreDefault(value?: unknown): this {
    return this.#add('ignoreDefault', value);
  }
  ignoreEmpty(surplus?: unknown): this {
    return this.#addBare('ignoreEmpty', surplus);
  }
  keepEmpty(surplus?: unknown): this {
    return this.#addBare('keepEmpty', surplus);
  }
  nullAs(value: unknown): this {
    return this.#add('nullAs', value);
  }
  convertUsing(serialize: unknown, deserialize?: unknown): this {
    const conversion = isObject(serialize)
      ? conversionOf(serialize)
      : Object.freeze({ serialize, deserialize });
    if ('via' in conversion) this.#recorder.add('newerForm', none);
    return this.#add('convertUsing', conversion);
  }
  rename(name: unknown): this {
    return Array.isArray(name)
      ? this.#add('nest', Object.freeze([...name]))
      : this.#add('rename', name);
  }
  flatten(surplus?: unknown): this {
    return this.#addBare('flatten', surplus);
  }
  alias(...names: unknown[]): this {
    return this.#add('alias', Object.freeze(names));
  }
  order(position: unknown): this {
    return this.#add('order', position);
  }
  as(type: unknown): this {
    return this.#add('as', type);
  }
  asRelation(options: object = {}): this {
    return this.#add('asRelation', isObject(options) ? Object.freeze({ ...options }) : options);
  }
  asUnknown(surplus?: unknown): this {
    return this.#addBare('asUnknown', surplus);
  }
  parseWith(schema: unknown, surplus?: unknown): this {
    return this.#add('parseWith', schema, surplus);
  }
  accessUsing(access: unknown): this {
    return this.#add('accessUsing', isObject(access) ? Object.freeze({ ...access }) : access);
  }
  adjustUsing(adjustment: unknown): this {
    return this.#add(
      'adjustUsing',
      isObject(adjustment) ? Object.freeze({ ...adjustment }) : adjustment,
    );
  }
  pick(...names: unknown[]): this {
    return this.#add('pick', Object.freeze(names));
  }
  onRequest(surplus?: unknown): this {
    return this.#addBare('onRequest', surplus);
  }
  required(surplus?: unknown): this {
    return this.#addBare('required', surplus);
  }
  notNull(surplus?: unknown): this {
    return this.#addBare('notNull', surplus);
  }
}

/** A frozen copy of `{ serialize, deserialize, via }`. A class instance keeps its `this`. */
export function conversionOf(source: Record<string, unknown>): object {
  if (
    isPlainObject(source) &&
    Object.keys(source).every((key) => /^((de)?serialize|via)$/.test(key))
  ) {
    return Object.freeze({ ...source });
  }
  const bound = (method: unknown): unknown =>
    typeof method === 'function' ? method.bind(source) : method;
  return Object.freeze({
    serialize: bound(source.serialize),
    deserialize: bound(source.deserialize),
    ...('via' in source && { via: source.via }),
  });
}
