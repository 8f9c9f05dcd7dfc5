import { PolicyError } from '../errors.js';
import { Fault, mismatch } from '../support/fault.js';
import { applyNaming, spellingKey, type Naming } from '../support/naming.js';

type EnumValue = string | number;

/** Translates between an enum's values and their names on the wire. */
export class EnumNames {
  readonly valueByName = new Map<string, EnumValue>();
  readonly #nameByValue = new Map<unknown, string>();
  readonly #valueBySpelling = new Map<string, EnumValue | undefined>();

  readonly writesValues: boolean;
  readonly fallback: EnumValue | undefined;

  constructor(
    members: Record<string, EnumValue>,
    { naming, write, fallback }: { naming?: Naming; write?: string; fallback?: EnumValue },
  ) {
    this.writesValues = write === 'value';
    this.fallback = fallback;
    for (const [name, value] of Object.entries(members)) {
      const back = members[value];
      const isReverseMapping = typeof back === 'number' && String(back) === name;
      if (isReverseMapping && typeof value === 'string') continue;
      const wireName = applyNaming(naming, name);
      if ((this.valueByName.get(wireName) ?? value) !== value) {
        throw new PolicyError(`enumOf(): two members are named '${wireName}'. Change the naming.`);
      }
      this.valueByName.set(wireName, value);
      if (!this.#nameByValue.has(value)) this.#nameByValue.set(value, wireName);
      for (const spelling of new Set([name, wireName].map(spellingKey))) {
        // A spelling that fits two members stands for neither.
        this.#valueBySpelling.set(
          spelling,
          this.#valueBySpelling.has(spelling) ? undefined : value,
        );
      }
    }
    if (fallback !== undefined && !this.#nameByValue.has(fallback)) {
      throw new PolicyError('enumOf(): the fallback must be a member of the enum.');
    }
  }

  write(value: unknown): EnumValue {
    const name = this.#nameByValue.get(value);
    if (name !== undefined) return this.writesValues ? (value as EnumValue) : name;
    throw new Fault('unsupported_value', 'The value is no member of its declared enum');
  }

  read(json: unknown): EnumValue {
    if (this.writesValues && this.#nameByValue.has(json)) return json as EnumValue;
    const value =
      this.valueByName.get(json as string) ??
      (this.#nameByValue.has(json) ? (json as EnumValue) : undefined) ??
      (typeof json === 'string' ? this.#valueBySpelling.get(spellingKey(json)) : undefined);
    if (value !== undefined) return value;
    if (this.fallback !== undefined && (typeof json === 'string' || typeof json === 'number'))
      return this.fallback;
    if (this.writesValues)
      throw mismatch(`one of the values ${[...this.#nameByValue.keys()].join(', ')}`, json);
    throw mismatch(`one of the names ${[...this.valueByName.keys()].join(', ')}`, json);
  }
}
