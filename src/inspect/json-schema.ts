import type { Call } from '../model/call.js';
import type { Contract } from '../model/contract.js';
import { unnarrowed, type Narrowing } from '../model/narrowing.js';
import { subtypeTree, type SubtypeTree } from '../model/subtype-tree.js';
import type { Direction } from '../policy/builder-types.js';
import type { Callback } from '../policy/callbacks.js';
import { rootPlace } from '../read/place.js';
import { exactly, loosely, type Manner } from '../read/reader.js';
import { aBoolean, ensure, oneOf } from '../support/checks.js';
import { WeakTrie } from '../support/weak-trie.js';
import { wireSchemas } from '../types/converters.js';
import { jsonSchemaOf } from '../types/described-schemas.js';
import { partialOf } from '../types/exact-descriptors.js';
import { isFileType } from '../types/files.js';
import { infoOf, isObjectOf, mayTakeNull, partsOf, type TypeInfo } from '../types/runtime-type.js';
import type { JsonType, StandardSchema } from '../types/type.js';
import { Definitions } from './definitions.js';
import { ObjectSchemas, type TypeSchemas } from './object-schemas.js';
import { dialects, type SchemaOptions } from './schema-targets.js';
import {
  anyOf,
  digitsSchema,
  enumSchema,
  notNull,
  orNull,
  scalarSchema,
  type Schema,
} from './value-schemas.js';

export function jsonSchema(type: JsonType, options: SchemaOptions, call: Call): Schema {
  const direction = options.direction ?? 'serialize';
  const target = options.target ?? 'draft-2020-12';
  ensure(oneOf('serialize', 'deserialize'), direction, 'Option direction');
  ensure(oneOf(...Object.keys(dialects)), target, 'Option target');
  const typed = options.typed ?? false;
  ensure(aBoolean, typed, 'Option typed');
  return new SchemaBuilder(
    call,
    direction,
    new Definitions(dialects[target], direction),
    typed,
  ).build(type);
}

/** Builds one document. */
class SchemaBuilder implements TypeSchemas {
  /** Gives each type one key for each of its narrowings. */
  readonly #keys = new WeakTrie<never>();

  constructor(
    readonly call: Call,
    readonly direction: Direction,
    readonly definitions: Definitions,
    readonly isTyped: boolean,
  ) {}

  build(type: JsonType): Schema {
    const { isNullable } = infoOf(type);
    if (isNullable) this.definitions.isAtRoot = false;
    const narrowing = this.direction === 'serialize' ? this.call.narrowing : undefined;
    const root = this.schemaOf(type, this.isTyped ? exactly : loosely, narrowing);
    return this.definitions.documentOf(isNullable ? orNull(root) : root);
  }

  get #isOfToPlain(): boolean {
    return this.isTyped && this.direction === 'serialize';
  }

  get #preserves(): boolean {
    return this.call.scope.settings.cycles === 'preserve';
  }

  get #masksEntries(): boolean {
    return this.direction === 'serialize' && this.call.scope.masksDataKeys;
  }

  schemaOf(type: JsonType | undefined, manner: Manner = loosely, narrowing = unnarrowed): Schema {
    const { direction } = this;
    const { scope } = this.call;
    if (!type) return {};
    const { convert, via } = this.converterOf(type);
    if (convert && !manner.bypassed.includes(convert)) {
      return via
        ? this.schemaOf(via, { isExact: true, bypassed: [...manner.bypassed, convert] }, narrowing)
        : { ...wireSchemas.get(convert) };
    }
    const { info } = rootPlace(scope, type);
    switch (info.form) {
      case 'scalar': {
        const schema = scalarSchema(info.name, direction, scope.settings, info.isWhole);
        const mayStayBigInt =
          this.#isOfToPlain && info.name === 'BigInt' && schema.type === 'integer';
        return mayStayBigInt ? { ...schema, format: 'int64' } : schema;
      }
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
        return digitsSchema(direction, this.#isOfToPlain || scope.settings.numbersAsStrings);
      case 'schema':
        return narrowing === unnarrowed ? this.#ofStandardSchema(info.schema) : {};
      case 'union':
        this.definitions.isAtRoot = false;
        return anyOf(...info.members.map((member) => this.schemaOf(member, manner, narrowing)));
      case 'model':
        if (isFileType(info.target))
          return { type: 'string', contentMediaType: 'application/octet-stream' };
        return this.#ofModel(scope.contractOf(info.target), manner, narrowing, info.isPartial);
      case 'array':
      case 'set':
      case 'tuple':
      case 'map':
      case 'record':
        return this.#orReference(() =>
          this.#ofCollection(type, info, manner.isExact ? exactly : loosely, narrowing),
        );
      default:
        return {};
    }
  }

  /** With null, where the place or the type allows it. */
  valueSchemaOf(type: JsonType | undefined, manner: Manner, narrowing: Narrowing): Schema {
    const schema = this.schemaOf(type, manner, narrowing);
    const { form, isNullable, isOptional } = infoOf(type);
    // Only a member can be absent. Elsewhere `undefined` is written as null.
    if (isOptional && this.#isOfToPlain) return orNull(schema);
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
    const { definitions } = this;
    const side = this.direction === 'serialize' ? 'output' : 'input';
    const { $schema: _draft, ...own } = jsonSchemaOf(schema, side, definitions.dialect.draft) ?? {};
    const text = JSON.stringify(own);
    if (!text.includes('"$ref":"#')) return own;
    definitions.isAtRoot = false;
    return definitions.define(
      schema,
      'Schema',
      (start) => JSON.parse(text.replaceAll('"$ref":"#', `"$ref":"${start}`)) as Schema,
    );
  }

  #ofCollection(type: JsonType, info: TypeInfo, manner: Manner, narrowing: Narrowing): Schema {
    const make = (): Schema => {
      const isKeyed = info.form === 'map' || info.form === 'record';
      if (isKeyed && narrowing.goesOn) return { type: 'object' };
      const parts = partsOf(info).map((part) =>
        info.form === 'tuple'
          ? this.#ofPosition(part, narrowing)
          : this.valueSchemaOf(part, manner, narrowing),
      );
      const [items = {}] = parts;
      if (isKeyed) {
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
              ...(parts.length > 0 && { [this.definitions.dialect.tupleKey]: parts }),
              minItems: parts.length,
              maxItems: parts.length,
            }
          : { type: 'array', items };
      if (!this.#preserves) return array;
      const wrapped = {
        type: 'object',
        properties: { $id: { type: 'string' }, $values: array },
        required: ['$values'],
      };
      return this.direction === 'serialize' ? wrapped : anyOf(wrapped, array);
    };
    return this.definitions.inline(this.#keys.at(type).at(narrowing), 'Collection', make);
  }

  /** An object or an array that is left out of a tuple becomes null. */
  #ofPosition(type: JsonType | undefined, narrowing: Narrowing): Schema {
    const { cycles, truncateDepth } = this.call.scope.settings;
    const schema = this.valueSchemaOf(type, exactly, narrowing);
    const mayBeCut =
      this.direction === 'serialize' && (cycles === 'omit' || truncateDepth < Infinity);
    return mayBeCut && infoOf(type).form !== 'scalar' ? orNull(schema) : schema;
  }

  #orReference(make: () => Schema): Schema {
    if (!this.#preserves) return make();
    this.definitions.isAtRoot = false;
    return anyOf(
      { type: 'object', properties: { $ref: { type: 'string' } }, required: ['$ref'] },
      make(),
    );
  }

  #ofModel(declared: Contract, manner: Manner, narrowing: Narrowing, isPartial = false): Schema {
    const define = (contract: Contract): Schema => {
      const convert = contract.conversion[this.direction];
      if (convert && !manner.bypassed.includes(convert)) {
        return this.converterOf(contract.identity.type).via
          ? this.schemaOf(contract.identity.type, manner, narrowing)
          : {};
      }
      const make = (): Schema =>
        new ObjectSchemas(this.call, this.direction, this).schemaOf(contract, narrowing, isPartial);
      if (isPartial)
        return this.definitions.inline(
          this.#keys.at(contract).at(narrowing).at(partialOf),
          `${contract.typeName}Partial`,
          make,
        );
      const isAnonymous = isObjectOf(contract.identity.type);
      return narrowing === unnarrowed && !isAnonymous
        ? this.definitions.define(contract, contract.typeName, make)
        : this.definitions.inline(
            this.#keys.at(contract).at(narrowing),
            isAnonymous ? 'Object' : `${contract.typeName}Part`,
            make,
          );
    };
    const choices = (tree: SubtypeTree, required: readonly string[]): Schema[] => {
      const { level, contract } = tree;
      if (!level || (tree.tags.length === 0 && !tree.fallback)) {
        const schema = define(contract);
        if (required.length === 0) return [schema];
        // Draft 7 passes over whatever stands beside a `$ref`.
        const isApart = this.definitions.dialect.draft === 'draft-07';
        return [{ ...(isApart ? { allOf: [schema] } : schema), type: 'object', required }];
      }
      this.definitions.isAtRoot = false;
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
}
