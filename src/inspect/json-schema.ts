import type { Call } from '../contract/call.js';
import type { Contract } from '../contract/contract.js';
import type { Direction } from '../policy/builder-types.js';
import type { Callback } from '../policy/rules.js';
import { rootPlace } from '../read/place.js';
import { fittingSubtypes } from '../read/subtypes.js';
import { wireSchemas } from '../types/converters.js';
import type { JsonType } from '../types/type.js';
import { ObjectSchemas, type TypeSchemas } from './object-schemas.js';
import { anyOf, enumSchema, orNull, scalarSchema, type Schema } from './value-schemas.js';

export function jsonSchema(type: JsonType, direction: Direction, call: Call): Schema {
  return new SchemaBuilder(call, direction).build(type);
}

/** Builds one document, with each model defined once. */
class SchemaBuilder implements TypeSchemas {
  /** The `$ref` of each model, and of each collection type that contains itself. */
  readonly #references = new Map<object, string>();
  readonly #definitions = new Map<string, Schema>();
  readonly #openCollections = new Set<object>();
  #isAtRoot = true;

  constructor(
    readonly call: Call,
    readonly direction: Direction,
  ) {}

  build(type: JsonType): Schema {
    const root = this.schemaOf(type);
    return {
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      ...root,
      ...(this.#definitions.size > 0 && { $defs: Object.fromEntries(this.#definitions) }),
    };
  }

  get #preserves(): boolean {
    return this.call.scope.settings.cycles === 'preserve';
  }

  get #masksEntries(): boolean {
    const entries = this.direction === 'serialize' ? this.call.scope.dataKeys?.entries : undefined;
    return entries?.some(({ item }) => 'rule' in item && item.rule.kind === 'redact') ?? false;
  }

  schemaOf(type: JsonType | undefined): Schema {
    const { direction } = this;
    const { scope } = this.call;
    const convert = this.converterOf(type);
    if (!type || convert) return { ...(convert && wireSchemas.get(convert)) };
    const { info } = rootPlace(scope, type);
    switch (info.form) {
      case 'scalar':
        return scalarSchema(info.name, direction, scope.settings);
      case 'enum':
        return enumSchema(info.names, direction);
      case 'model':
        return this.#ofModel(scope.contractOf(info.target));
      case 'array':
      case 'set':
      case 'map':
      case 'record':
        return this.#orReference(() => this.#ofCollection(type, info.form, info.element));
      default:
        return {};
    }
  }

  converterOf(type: JsonType | undefined): Callback | undefined {
    return type && rootPlace(this.call.scope, type).conversion?.[this.direction];
  }

  #ofCollection(type: JsonType, form: string, element: JsonType | undefined): Schema {
    const make = (): Schema => {
      const items = orNull(this.schemaOf(element));
      if (form === 'map' || form === 'record') {
        return {
          type: 'object',
          ...(this.#preserves && { properties: { $id: { type: 'string' } } }),
          additionalProperties: this.#masksEntries ? anyOf(items, { type: 'string' }) : items,
        };
      }
      const array = { type: 'array', items };
      if (!this.#preserves) return array;
      const wrapped = { type: 'object', properties: { $values: array }, required: ['$values'] };
      return this.direction === 'serialize' ? wrapped : anyOf(wrapped, array);
    };
    this.#isAtRoot = false;
    if (this.#openCollections.has(type)) return this.#define(type, 'Collection', make);
    this.#openCollections.add(type);
    const schema = make();
    this.#openCollections.delete(type);
    return schema;
  }

  #orReference(make: () => Schema): Schema {
    if (!this.#preserves) return make();
    this.#isAtRoot = false;
    return anyOf(
      { type: 'object', properties: { $ref: { type: 'string' } }, required: ['$ref'] },
      make(),
    );
  }

  #ofModel(declared: Contract): Schema {
    const { scope } = this.call;
    const define = (contract: Contract): Schema =>
      contract.conversion[this.direction]
        ? {}
        : this.#define(contract, contract.typeName, () =>
            new ObjectSchemas(this.call, this.direction, this).schemaOf(contract),
          );
    return this.#orReference(() => {
      const listed = [...fittingSubtypes(declared, scope)].map(([, type]) =>
        scope.contractOf(type, [declared.identity.type]),
      );
      const contracts = [...new Set(listed)];
      if (contracts.length === 0) return define(declared);
      this.#isAtRoot = false;
      // Reading needs no tag for the declared type itself, so its definition cannot demand one.
      const withTag = (contract: Contract): Schema =>
        this.direction === 'deserialize' && contract !== declared
          ? { ...define(contract), type: 'object', required: [contract.subtypes!.discriminator] }
          : define(contract);
      return anyOf(...contracts.map(withTag));
    });
  }

  /** The root stands in the document itself, and all else under `$defs`. */
  #define(key: object, title: string, make: () => Schema): Schema {
    const known = this.#references.get(key);
    if (known) return { $ref: known };
    if (this.#isAtRoot) {
      this.#isAtRoot = false;
      this.#references.set(key, '#');
      return make();
    }
    const stem = title.replace(/[^\w.-]/g, '_');
    let name = stem;
    for (let count = 2; this.#definitions.has(name); count++) name = `${stem}${count}`;
    this.#references.set(key, `#/$defs/${name}`);
    this.#definitions.set(name, {}).set(name, make());
    return { $ref: `#/$defs/${name}` };
  }
}
