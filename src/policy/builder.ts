import { isSurplus } from '../support/checks.js';
import { isObject } from '../support/objects.js';
import { PropertyRuleBuilder } from './property-builder.js';
import type { Recorder } from './recorder.js';
import type { RuleKind, Selection } from './rules.js';
import { selectedName } from './selector.js';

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
  only(...names: unknown[]): Builder {
    return this.#addTypeRule('only', Object.freeze(names));
  }
  includeGetters(): Builder {
    return this.#addTypeRule('includeGetters');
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
  subtypes(types: unknown, options?: object): Builder {
    if (!isObject(types) || Array.isArray(types) || !isObject(options ?? {})) {
      throw this.#recorder.error(undefined, 'call subtypes({ tag: Type }, { discriminator }).');
    }
    const value = { ...options, types: Object.freeze({ ...types }) };
    return this.#addTypeRule('subtypes', Object.freeze(value));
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
  ignoreToJSON(): Builder {
    return this.#addTypeRule('ignoreToJSON');
  }
  passThrough(): Builder {
    return this.#addTypeRule('passThrough');
  }
}
