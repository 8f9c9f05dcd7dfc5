/**
 * Policies from Mongoose's schemas.
 *
 * @module json-policy/mongoose
 */
import type {
  Connection,
  Document,
  Model as Definition,
  Mongoose,
  Schema,
  SchemaType,
} from 'mongoose';
import {
  converter,
  integer,
  jsonValue,
  lazy,
  literal,
  mapOf,
  policy,
  PolicyError,
  typeToken,
  unionOf,
  type JsonType,
  type Policy,
  type TypeToken,
} from '../../index.js';
import { decimalText, listOf, objectIdText, oneOf, uuidText } from '../shared/columns.js';
import {
  adapter,
  declare,
  keepOnceStored,
  listColumns,
  type Model,
  type ModelClass,
  type Property,
  type Rules,
} from '../shared/declare.js';
import { elementOf, isAlias, ownSchemaOf, subdocumentClassOf, tagOf } from './insides.js';

const documentOf = (model: Model): Document => model as unknown as Document;

const typesByInstance: Record<string, JsonType> = {
  String,
  Number,
  Boolean,
  Date,
  Buffer,
  BigInt,
  Int32: integer,
  Double: Number,
  Decimal128: decimalText,
  ObjectId: objectIdText,
  UUID: uuidText,
  Mixed: jsonValue,
};

/**
 * Declares the paths, subdocuments, references and discriminators of every model. List it before
 * your own policies. It needs no open connection.
 */
export function mongoosePolicies(source: Mongoose | Connection): Policy {
  if (typeof source?.model !== 'function' || typeof source.models !== 'object') {
    throw new PolicyError(
      'mongoosePolicies() needs mongoose or a connection, and not a promise of one.',
    );
  }
  const base = 'Types' in source ? source : source.base;
  const answer = (Class: ModelClass): Policy | Policy[] | undefined => {
    if ((Class as unknown) === base.Types.Decimal128)
      return converter(Class, { serialize: String });
    const schema = ownSchemaOf(Class);
    return schema && new SchemaPolicies(schema, source).of(Class);
  };
  const hidden = Object.values(source.models).flatMap((model) => {
    const paths = Object.keys(model.schema.paths).filter((path) =>
      isHidden(model.schema.path(path)),
    );
    const nested = paths
      .filter((path) => path.includes('.'))
      .map((path) => path.split('.').at(-1)!);
    return [
      [model as unknown as ModelClass, paths.filter((path) => !path.includes('.'))] as const,
      // A nested path has no class, so by itself it is like a copy.
      [typeToken<Model>(`a nested path of ${model.modelName}`), nested] as const,
    ];
  });
  return adapter('mongoose', answer, hidden);
}

function isHidden(path: SchemaType): boolean {
  return path.options.select === false || elementOf(path)?.options?.select === false;
}

/** The options of the path, or of its elements, if it refers to other documents. */
function referenceIn(path: SchemaType | undefined): SchemaType['options'] | undefined {
  if (!path?.options || path.schema) return undefined;
  return (path.options.ref ?? path.options.refPath) ? path.options : referenceIn(elementOf(path));
}

/** `toJSON` gives bytes in the form that Node.js has for them. */
function withBytes(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withBytes);
  const { type, data } = Object(value) as Model;
  return type === 'Buffer' && Array.isArray(data) ? Uint8Array.from(data) : value;
}

/** The policies for one schema's class, and for the tokens of its nested paths. */
class SchemaPolicies {
  readonly #items: Policy[] = [];

  constructor(
    readonly schema: Schema,
    readonly source: Mongoose | Connection,
  ) {}

  of(Class: ModelClass): Policy[] {
    const own = policy(Class, (p) => {
      listColumns(p, 'modelName' in Class ? 'model' : 'embedded');
      this.#declareLevel(p, '');
      this.#declareVirtuals(p);
      this.#declareDiscriminators(p, Class);
    });
    return [own, ...this.#items];
  }

  #declareLevel(p: Rules, prefix: string): void {
    const below = Object.keys(this.schema.paths).filter((path) => path.startsWith(prefix));
    for (const name of new Set(below.map((path) => path.slice(prefix.length).split('.')[0]!))) {
      const path = this.schema.paths[prefix + name];
      if (path) this.#declarePath(p, name, path);
      else declare(p, name, this.#nested(prefix + name), true);
    }
  }

  #nested(path: string): TypeToken<Model> {
    const token = typeToken<Model>(path);
    this.#items.push(
      policy(token, (p) => {
        listColumns(p, 'embedded');
        this.#declareLevel(p.unknownMembers('ignore'), `${path}.`);
      }),
    );
    return token;
  }

  #declarePath(p: Rules, name: string, path: SchemaType): void {
    const reference = referenceIn(path);
    const related = reference && this.#related(reference.ref);
    const property = declare(
      p,
      name,
      this.#typeOf(path, related),
      path.options.required !== true && path.path !== '_id',
    );
    if (reference) relate(property);
    if (isHidden(path)) property.ignore('serialize');
    if (path.path === '_id' || path.options.immutable === true)
      keepOnceStored(property, (model) => !documentOf(model).isNew);
    if (path.path === this.schema.get('versionKey')) property.ignore('deserialize');
    const leaf = elementOf(path) ?? path;
    if (leaf.instance === 'Buffer' && path.instance !== 'Map')
      property.convertUsing({ via: this.#typeOf(path)!, serialize: withBytes as never });
    if (leaf.instance === 'Mixed') {
      property.accessUsing({
        set(model, value) {
          model[name] = value;
          // A nested path is a view of its document, and takes the whole path as that does.
          documentOf(model).markModified(path.path);
        },
      });
    }
  }

  #typeOf(path: SchemaType, related?: JsonType): JsonType | undefined {
    const { instance } = path;
    const Constructor = subdocumentClassOf(path);
    const element = elementOf(path);
    if (instance === 'Array')
      return listOf(Constructor ?? (element && this.#typeOf(element, related)));
    if (instance === 'Map')
      return mapOf(String, (element && this.#typeOf(element, related)) ?? jsonValue);
    const own =
      Constructor ??
      oneOf((path as { enumValues?: unknown[] }).enumValues) ??
      typesByInstance[instance];
    return related && own ? unionOf(related, own) : own;
  }

  /** A reference whose model depends on the document is read as an id only. */
  #related(ref: unknown): JsonType | undefined {
    if (typeof ref === 'function' && 'modelName' in ref) return ref as unknown as ModelClass;
    const model = typeof ref === 'string' ? this.source.models[ref] : undefined;
    return model && lazy(() => model as unknown as ModelClass);
  }

  #declareVirtuals(p: Rules): void {
    const { virtuals } = this.schema;
    for (const [name, { options, setters }] of Object.entries(
      virtuals as Record<string, { options?: Model; setters: unknown[] }>,
    )) {
      if (name.includes('.')) continue;
      // Under its second name, a path would pass by its rules.
      if (isAlias(this.schema, name)) p.property(name).ignore();
      else if (options?.ref ?? options?.refPath) {
        const related = options.count ? Number : (this.#related(options.ref) ?? Object);
        relate(
          declare(p, name, options.justOne || options.count ? related : listOf(related), true),
        );
      } else if (setters.length === 0 || name === 'id') p.property(name).ignore('deserialize');
    }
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

function relate(property: Property): void {
  property.asRelation({
    key: ['_id'],
    // A document that was selected with its id alone takes no defaults.
    existing: (key, Class) => (Class as unknown as Definition<Model>).hydrate(key, { _id: 1 }),
  });
}
