import { isSurplus, objectWith, oneOf } from '../support/checks.js';
import { kindOf } from '../support/fault.js';
import { isObject, isPlainObject, none, type Members } from '../support/objects.js';
import { hidden } from './field-types.js';
import { PropertyRuleBuilder } from './property-builder.js';
import type { Recorder } from './recorder.js';
import { completeLists, type RuleKind, type Selection } from './rules.js';
import { selectedName } from './selector.js';

const aRestOption = objectWith({ rest: oneOf('hidden') });

/**
 * Records a policy. `PolicyBuilder` is its typed face. Each choice of properties gets a builder of
 * its own, so that statements can hold several at once.
 */
export class Builder extends PropertyRuleBuilder {
  readonly #recorder: Recorder;

  constructor(recorder: Recorder, selection?: Selection) {
    super(recorder, selection);
    this.#recorder = recorder;
  }

  #select(names: unknown[], kind: RuleKind = 'select', value?: unknown): Builder {
    if (names.length === 0 || names.some((name) => typeof name !== 'string')) {
      throw this.#recorder.error(
        undefined,
        'choose a property by its name, or by one plain access such as (model) => model.name.',
      );
    }
    const selection = Object.freeze(names as string[]);
    this.#recorder.add(kind, selection, value);
    return new Builder(this.#recorder, selection);
  }

  #addTypeRule(kind: RuleKind, value?: unknown): Builder {
    this.#recorder.add(kind, undefined, value);
    return new Builder(this.#recorder);
  }

  #addBareTypeRule(kind: RuleKind, surplus: unknown): Builder {
    this.#recorder.assertNoArgument(kind, undefined, surplus);
    return this.#addTypeRule(kind);
  }

  property(choice: string | ((model: object) => unknown), surplus?: unknown): Builder {
    if (isSurplus(surplus)) {
      throw this.#recorder.error(
        undefined,
        'property() takes one name. For several, use properties().',
      );
    }
    return this.#select([typeof choice === 'function' ? selectedName(choice) : choice]);
  }
  properties(...names: unknown[]): Builder {
    return this.#select(names);
  }
  allProperties(): Builder {
    this.#recorder.add('select', 'all');
    return new Builder(this.#recorder, 'all');
  }
  computed(name: unknown, compute: unknown): Builder {
    return this.#select([name], 'computed', compute);
  }
  withContext(): Builder {
    return this.#addTypeRule('withContext');
  }
  withAsync(): Builder {
    return new Builder(this.#recorder);
  }
  only(...names: unknown[]): Builder {
    return this.#addTypeRule('only', Object.freeze(names));
  }
  includeGetters(surplus?: unknown): Builder {
    return this.#addBareTypeRule('includeGetters', surplus);
  }
  naming(naming: unknown): Builder {
    return this.#addTypeRule('naming', naming);
  }
  unknownMembers(handling: unknown): Builder {
    return this.#addTypeRule('unknownMembers', handling);
  }
  matches(guard: unknown): Builder {
    return this.#addTypeRule('matches', guard);
  }
  constructUsing(construct: unknown): Builder {
    return this.#addTypeRule('constructUsing', construct);
  }
  fields(list: unknown, options: unknown = {}): Builder {
    const problem = isPlainObject(list)
      ? aRestOption(options)
      : `expected an object of types, not ${kindOf(list)}.`;
    if (problem) throw this.#recorder.error(undefined, `fields(): ${problem}`);
    const entries = Object.entries(list as Members);
    const isHidden = (type: unknown): boolean => isObject(type) && type.kind === hidden.kind;
    for (const [name, type] of entries) {
      if (isHidden(type)) this.#recorder.add('ignore', Object.freeze([name]));
      else this.#recorder.add('field', Object.freeze([name]), type);
    }
    const names = Object.freeze(entries.map(([name]) => name));
    if ((options as { rest?: unknown }).rest === undefined) completeLists.add(names);
    return this.#addTypeRule('fields', names);
  }
  subtypes(types: unknown, options?: { fallback?: unknown }): Builder {
    if (
      !isObject(types) ||
      !isObject(options ?? {}) ||
      (Array.isArray(types) && !types.every(Array.isArray))
    ) {
      throw this.#recorder.error(
        undefined,
        'call subtypes({ tag: Type }, { discriminator }), or give pairs such as [[1, Type]].',
      );
    }
    const listed = Array.isArray(types)
      ? {
          types: {},
          pairs: Object.freeze(types.map((pair: unknown[]) => Object.freeze([...pair]))),
        }
      : { types: Object.freeze({ ...types }) };
    if ('pairs' in listed || options?.fallback) this.#recorder.add('newerForm', none);
    return this.#addTypeRule('subtypes', Object.freeze({ ...options, ...listed }));
  }
  generated(options: object = {}): Builder {
    return this.#addTypeRule(
      'generated',
      isObject(options) ? Object.freeze({ ...options }) : options,
    );
  }
  extensionData(name: unknown): Builder {
    return this.#addTypeRule('extensionData', name);
  }
  validateWith(schema: unknown): Builder {
    return this.#addTypeRule('validateWith', schema);
  }
  onSerializing(callback: unknown): Builder {
    return this.#addTypeRule('onSerializing', callback);
  }
  onSerialized(callback: unknown): Builder {
    return this.#addTypeRule('onSerialized', callback);
  }
  onDeserializing(callback: unknown): Builder {
    return this.#addTypeRule('onDeserializing', callback);
  }
  onDeserialized(callback: unknown): Builder {
    return this.#addTypeRule('onDeserialized', callback);
  }
  ignoreToJSON(surplus?: unknown): Builder {
    return this.#addBareTypeRule('ignoreToJSON', surplus);
  }
  passThrough(surplus?: unknown): Builder {
    return this.#addBareTypeRule('passThrough', surplus);
  }
}
