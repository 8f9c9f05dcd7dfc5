import type { Call } from '../contract/call.js';
import type { Contract } from '../contract/contract.js';
import { subtypeTree, type SubtypeTree } from '../contract/subtype-tree.js';
import type { Direction } from '../policy/builder-types.js';
import type { Callback } from '../policy/rules.js';
import { rootPlace } from '../read/place.js';
import { exactly, loosely, type Manner } from '../read/reader.js';
import { jsonSchemaOf } from '../read/standard-schema.js';
import { wireSchemas } from '../types/converters.js';
import { infoOf, mayTakeNull, partsOf, type TypeInfo } from '../types/runtime-type.js';
import type { JsonType, StandardSchema } from '../types/type.js';
import { ObjectSchemas, type TypeSchemas } from './object-schemas.js';
import {
  anyOf,
  digitsSchema,
  enumSchema,
  notNull,
  orNull,
  scalarSchema,
  type Schema,
} from './value-schemas.js';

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
    const { isNullable } = infoOf(type);
    this.#isAtRoot = !isNullable;
    const root = isNullable ? orNull(this.schemaOf(type)) : this.schemaOf(type);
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

  schemaOf(type: JsonType | undefined, manner: Manner = loosely): Schema {
    const { direction } = this;
    const { scope } = this.call;
    if (!type) return {};
    const { convert, via } = this.converterOf(type);
    if (convert && !manner.bypassed.includes(convert)) {
      return via
        ? this.schemaOf(via, { isExact: true, bypassed: [...manner.bypassed, convert] })
        : { ...wireSchemas.get(convert) };
    }
    const { info } = rootPlace(scope, type);
    switch (info.form) {
      case 'scalar':
        return scalarSchema(info.name, direction, scope.settings, info.isWhole);
      case 'enum':
        return enumSchema(info.names, direction);
      case 'literal': {
        const isQuoted = direction === 'serialize' && scope.settings.numbersAsStrings;
        const values = info.values.map((value) =>
          isQuoted && typeof value === 'number' ? String(value) : value,
        );
        return values.length > 1 ? { enum: values } : { const: values[0] };
      }
      case 'digits':
        return digitsSchema(direction, scope.settings);
      case 'schema':
        return this.#ofStandardSchema(info.schema);
      case 'union':
        this.#isAtRoot = false;
        return anyOf(...info.members.map((member) => this.schemaOf(member, manner)));
      case 'model':
        return this.#ofModel(scope.contractOf(info.target), manner);
      case 'array':
      case 'set':
      case 'tuple':
      case 'map':
      case 'record':
        return this.#orReference(() =>
          this.#ofCollection(type, info, manner.isExact ? exactly : loosely),
        );
      default:
        return {};
    }
  }

  /** With null, where the place or the type allows it. */
  valueSchemaOf(type: JsonType | undefined, manner: Manner): Schema {
    const schema = this.schemaOf(type, manner);
    const { form, isNullable } = infoOf(type);
    if (isNullable || !type || (!manner.isExact && form !== 'schema')) return orNull(schema);
    return mayTakeNull(infoOf(type)) || this.direction === 'serialize' ? schema : notNull(schema);
  }

  converterOf(type: JsonType | undefined): {
    convert?: Callback | undefined;
    via?: JsonType | undefined;
  } {
    const converters = type && rootPlace(this.call.scope, type).conversion;
    return this.direction === 'serialize'
      ? { convert: converters?.serialize, via: converters?.writesVia }
      : { convert: converters?.deserialize, via: converters?.readsVia };
  }

  /** One that refers to its own parts is defined by itself, and its references then start there. */
  #ofStandardSchema(schema: StandardSchema): Schema {
    const { $schema: _draft, ...own } =
      jsonSchemaOf(schema, this.direction === 'serialize' ? 'output' : 'input') ?? {};
    const text = JSON.stringify(own);
    if (!text.includes('"$ref":"#')) return own;
    this.#isAtRoot = false;
    return this.#define(
      schema,
      'Schema',
      () =>
        JSON.parse(
          text.replaceAll('"$ref":"#', `"$ref":"${this.#references.get(schema)}`),
        ) as Schema,
    );
  }

  #ofCollection(type: JsonType, info: TypeInfo, manner: Manner): Schema {
    const make = (): Schema => {
      const parts = partsOf(info).map((part) =>
        this.valueSchemaOf(part, info.form === 'tuple' ? exactly : manner),
      );
      const [items = {}] = parts;
      if (info.form === 'map' || info.form === 'record') {
        return {
          type: 'object',
          ...(this.#preserves && { properties: { $id: { type: 'string' } } }),
          additionalProperties: this.#masksEntries ? anyOf(items, { type: 'string' }) : items,
        };
      }
      const array =
        info.form === 'tuple'
          ? {
              type: 'array',
              ...(parts.length > 0 && { prefixItems: parts }),
              minItems: parts.length,
              maxItems: parts.length,
            }
          : { type: 'array', items };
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

  #ofModel(declared: Contract, manner: Manner): Schema {
    const define = (contract: Contract): Schema => {
      const convert = contract.conversion[this.direction];
      if (convert && !manner.bypassed.includes(convert)) {
        return this.converterOf(contract.identity.type).via
          ? this.schemaOf(contract.identity.type, manner)
          : {};
      }
      return this.#define(contract, contract.typeName, () =>
        new ObjectSchemas(this.call, this.direction, this).schemaOf(contract),
      );
    };
    const choices = (tree: SubtypeTree, required: readonly string[]): Schema[] => {
      const { level, contract } = tree;
      if (!level || (tree.tags.length === 0 && !tree.fallback)) {
        return [
          required.length > 0
            ? { ...define(contract), type: 'object', required }
            : define(contract),
        ];
      }
      this.#isAtRoot = false;
      const { discriminator } = level;
      // Reading needs no tag for the declared type itself, so its definition cannot demand one.
      const demanded = (child: SubtypeTree): readonly string[] =>
        this.direction === 'deserialize' && child.contract !== contract
          ? [...required, discriminator]
          : required;
      const children = new Map(
        tree.tags.map((tag) => [tree.child(tag)!.contract, tree.child(tag)!]),
      );
      const listed = [...children.values()].flatMap((child) => choices(child, demanded(child)));
      const withTag = (schemas: Schema[], tag: Schema | false): Schema[] =>
        schemas.map((schema) => ({
          allOf: [schema],
          type: 'object',
          properties: { [discriminator]: tag },
        }));
      const unknown = {
        anyOf: ['string', 'number', 'boolean'].map((type) => ({ type })),
        ...(level.byTag.size > 0 && { not: { enum: [...level.byTag.keys()] } }),
      };
      const mayBeUntagged = !children.has(contract) && tree.needsNoTag;
      return [
        ...listed,
        ...(tree.fallback ? withTag(choices(tree.fallback, demanded(tree.fallback)), unknown) : []),
        ...(mayBeUntagged ? withTag(choices(tree.same, required), false) : []),
      ];
    };
    return this.#orReference(() =>
      anyOf(...choices(subtypeTree(declared, this.call.scope, 'input'), [])),
    );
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
