import type { Model as Definition, Schema, SchemaType } from 'mongoose';
import { literal, policy, typeToken, type Policy, type TypeToken } from '../../index.js';
import { listOf } from '../shared/columns.js';
import {
  declare,
  declareUnknown,
  keepOnceStored,
  type Model,
  type ModelClass,
  type Property,
  type Rules,
} from '../shared/declare.js';
import {
  basePathOf,
  documentOf,
  hasNoGetters,
  isAlias,
  isLive,
  isSelected,
  storedAt,
  tagOf,
} from './insides.js';
import type { MongooseOptions } from './options.js';
import { originOfNestedPath, type Origin } from './origins.js';
import {
  asBigInt,
  asBytes,
  asUuid,
  isHidden,
  isUnknown,
  leafOf,
  mapLeaves,
  typeOf,
} from './path-types.js';
import {
  anyDocument,
  referenceIn,
  relate,
  relatedType,
  typeLeanRows,
  type Reference,
  type Site,
  type Source,
} from './references.js';
import { declareSetter, type PathKind } from './setting.js';

const convertersByInstance: Record<string, (value: unknown) => unknown> = {
  BigInt: asBigInt,
  Buffer: asBytes,
  UUID: asUuid,
};

function kindOf(path: SchemaType): PathKind {
  if (leafOf(path).instance === 'Mixed') return 'mixed';
  return path.instance === 'Map' || path.instance === 'Embedded' ? 'object' : 'other';
}

interface Virtual {
  readonly options?: Reference & { count?: boolean; justOne?: boolean };
  readonly setters: readonly unknown[];
}

/** The policies for one schema's class, and for the tokens of its nested paths. */
export class SchemaPolicies {
  readonly #items: Policy[] = [];
  readonly #tokensByPrefix = new Map<string, TypeToken<Model>>();

  constructor(
    readonly Class: ModelClass,
    readonly schema: Schema,
    readonly source: Source,
    readonly options: MongooseOptions,
  ) {}

  toPolicies(origin: Origin): Policy[] {
    const { Class } = this;
    const own = policy(Class, (p) => {
      p.generated({ list: 'named', needsApproval: 'modelName' in Class, ...origin });
      this.#declareLevel(p, '');
      this.#declareDiscriminators(p, Class);
    });
    return [own, ...this.#items];
  }

  #declareLevel(p: Rules, prefix: string): void {
    const below = Object.keys(this.schema.paths).filter((path) => path.startsWith(prefix));
    for (const name of new Set(below.map((path) => path.slice(prefix.length).split('.')[0]!))) {
      const path = this.schema.paths[prefix + name];
      if (path) this.#declarePath(p, name, prefix, path);
      else
        declareSetter(
          declare(p, name, this.#nested(prefix + name), true),
          name,
          prefix + name,
          'object',
        );
    }
    for (const [path, virtual] of Object.entries(this.schema.virtuals as Record<string, Virtual>)) {
      const name = path.slice(prefix.length);
      if (path.startsWith(prefix) && !name.includes('.'))
        this.#declareVirtual(p, name, prefix, virtual);
    }
  }

  #nested(path: string): TypeToken<Model> {
    const token = typeToken<Model>(path);
    this.#tokensByPrefix.set(`${path}.`, token);
    this.#items.push(
      policy(token, (p) => {
        p.generated({ list: 'named', ...originOfNestedPath(this.schema, path, this.options) });
        this.#declareLevel(p.unknownMembers('ignore'), `${path}.`);
      }),
    );
    return token;
  }

  #declarePath(p: Rules, name: string, prefix: string, path: SchemaType): void {
    const reference = referenceIn(path);
    const type = typeOf(path, reference && (relatedType(reference, this.source) ?? anyDocument));
    const isNullable = path.options.required !== true && path.path !== '_id';
    const property = isUnknown(path)
      ? declareUnknown(p, name, isNullable)
      : declare(p, name, type, isNullable);
    // Writing looks at each related document and its key, to pair it with what `toJSON` made of it.
    const isPaired = path.path === '_id' || (reference && path.instance === 'Array');
    if (isPaired && !prefix && hasNoGetters(path))
      property.accessUsing({ get: (model) => storedAt(model, name) });
    property.accessUsing({ isLoaded: (model) => isSelected(model, prefix + name) });
    if (reference) {
      const site = this.#siteOf(name, prefix, (value, change) => mapLeaves(path, value, change));
      this.#relate(property, reference, site);
    }
    if (isHidden(path)) property.ignore('serialize');
    if (path.path === '_id' || path.options.immutable === true) this.#keep(property, name, prefix);
    if (path.path === this.schema.get('versionKey')) property.ignore('deserialize');
    const { instance } = leafOf(path);
    const convert = convertersByInstance[instance];
    if (convert) {
      const serialize = (value: unknown): never => mapLeaves(path, value, convert) as never;
      property.convertUsing({ via: type!, serialize });
    }
    declareSetter(property, name, prefix + name, reference ? 'other' : kindOf(path));
  }

  #keep(property: Property, name: string, prefix: string): void {
    // The nested path of a new document is read as a plain object, which cannot tell that it is new.
    const isStored = (model: Model): boolean =>
      prefix && !isLive(model) ? model[name] !== undefined : !documentOf(model).isNew;
    const isEmbedded = prefix !== '' || !('modelName' in this.Class);
    if (!isEmbedded || name === '_id') return keepOnceStored(property, isStored);
    // An update that replaces the holder would wipe this path out. `partialOf` refuses that for any rule that is not generated.
    const holder = this.#tokensByPrefix.get(prefix) ?? this.Class;
    this.#items.push(policy(holder, (p) => keepOnceStored(p.property(name), isStored)));
  }

  #declareVirtual(p: Rules, name: string, prefix: string, { options, setters }: Virtual): void {
    // Under its second name, a path would pass by its rules.
    if (isAlias(this.schema, prefix + name)) p.property(name).ignore();
    else if (options?.count) relate(declare(p, name, Number, true));
    else if (options?.ref ?? options?.refPath) {
      const related = relatedType(options, this.source) ?? anyDocument;
      const property = declare(p, name, options.justOne ? related : listOf(related), true);
      const site = this.#siteOf(name, prefix, (value, change) =>
        Array.isArray(value) ? value.map(change) : change(value),
      );
      this.#relate(property, options, site);
    } else if (setters.length === 0 || name === 'id') p.property(name).ignore('deserialize');
  }

  #siteOf(name: string, prefix: string, mapLeaves: Site['mapLeaves']): Site {
    const above = 'modelName' in this.Class ? '' : `${basePathOf(this.Class)}.`;
    return { name, prefix: above + prefix, isNested: prefix !== '', mapLeaves };
  }

  #relate(property: Property, reference: Reference, site: Site): void {
    relate(property);
    if (!relatedType(reference, this.source)) typeLeanRows(property, reference, site, this.source);
  }

  #declareDiscriminators(p: Rules, Class: ModelClass): void {
    const subclasses = Object.hasOwn(Class, 'discriminators')
      ? Object.values((Class as unknown as Definition<Model>).discriminators ?? {})
      : [];
    if (subclasses.length === 0) return;
    const key = this.schema.get('discriminatorKey')!;
    const pairs = (subclasses as unknown as ModelClass[]).map((one) => [tagOf(one), one] as const);
    // A document of the base model has no tag.
    p.subtypes(pairs, { discriminator: key, fallback: Class });
    p.property(key).as(literal(...pairs.map(([tag]) => tag)));
  }
}
