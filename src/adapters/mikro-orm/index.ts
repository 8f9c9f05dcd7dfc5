/**
 * Policies from MikroORM's metadata.
 *
 * @module json-policy/mikro-orm
 */
// An import by name would fail on an old version, before that could be refused by its name.
import * as mikroOrm from '@mikro-orm/core';
import {
  Collection,
  Reference,
  wrap,
  type EntityMetadata,
  type EntityProperty,
  type MikroORM,
} from '@mikro-orm/core';
import {
  jsonValue,
  policy,
  PolicyError,
  tupleOf,
  unionOf,
  type JsonType,
  type Policy,
} from '../../index.js';
import { bigIntsAsText, listOf, oneOf, typeOfSql } from '../shared/columns.js';
import {
  adapter,
  declare,
  keepOnceStored,
  listColumns,
  type Model,
  type ModelClass,
  type Rules,
} from '../shared/declare.js';
import { isAddedInverse, isStored, managerOf, metadataOf } from './insides.js';

/**
 * Declares the properties, embeddables, relations and subclasses of every entity. List it before
 * your own policies, once the ORM has discovered its entities.
 */
export function mikroOrmPolicies(orm: Pick<MikroORM, 'getMetadata'>): Policy {
  if (!('ReferenceKind' in mikroOrm))
    throw new PolicyError(
      'mikroOrmPolicies() supports MikroORM 6 and 7, and this is MikroORM 5 or older.',
    );
  const found = typeof orm?.getMetadata === 'function' ? orm.getMetadata() : undefined;
  if (!found) {
    throw new PolicyError(
      'mikroOrmPolicies() needs an initialised ORM. Await MikroORM.init() first.',
    );
  }
  const all = (): EntityMetadata[] => [...found].filter((meta) => meta.class && !meta.pivotTable);
  const answer = (Class: ModelClass): Policy | undefined => {
    const meta = all().find((one) => one.class === Class);
    return meta && policy(Class, (p) => declareEntity(p, meta, all()));
  };
  const hidden = all().map(
    (meta) =>
      [
        meta.class as ModelClass,
        propertiesOf(meta)
          .filter(({ hidden }) => hidden)
          .map(({ name }) => name),
      ] as const,
  );
  return adapter('mikro-orm', answer, hidden);
}

/** Without what the ORM adds itself, the columns of embeddables, and those that a single table has from its subclasses. */
function propertiesOf(meta: EntityMetadata): EntityProperty[] {
  return Object.values(meta.properties).filter(
    (prop) =>
      !prop.embedded &&
      prop.userDefined !== false &&
      !isAddedInverse(prop.name) &&
      !(prop.inherited && meta.root === meta),
  );
}

function declareEntity(p: Rules, meta: EntityMetadata, all: readonly EntityMetadata[]): void {
  listColumns(p, meta.embeddable ? 'embedded' : 'model');
  for (const prop of propertiesOf(meta)) {
    const isRelation =
      prop.kind !== mikroOrm.ReferenceKind.SCALAR && prop.kind !== mikroOrm.ReferenceKind.EMBEDDED;
    if (isRelation) declareRelation(p, prop, all);
    else declareValue(p, prop, meta);
    const property = p.property(prop.name);
    if (prop.serializedName)
      property.rename(prop.serializedName).accessUsing({ shownAs: prop.serializedName });
    if (prop.primary) keepOnceStored(property, isStored);
    if (prop.formula) property.ignore('deserialize');
  }
  const { discriminatorColumn, discriminatorValue } = meta;
  if (meta.root !== meta || !discriminatorColumn) return;
  const family = all.filter((one) => one.root === meta && one.discriminatorValue !== undefined);
  const pairs = family.map((one) => [one.discriminatorValue!, one.class as ModelClass] as const);
  if (pairs.some(([tag]) => tag !== discriminatorValue))
    p.subtypes(pairs, { discriminator: discriminatorColumn });
}

const typesByRuntimeName: Record<string, JsonType> = {
  string: String,
  number: Number,
  boolean: Boolean,
  bigint: BigInt,
  Date,
};

function typeOf(prop: EntityProperty): JsonType | undefined {
  if (prop.kind === mikroOrm.ReferenceKind.EMBEDDED) {
    const type = prop.embeddable as ModelClass;
    return prop.array ? listOf(type) : type;
  }
  const listed = oneOf(prop.items);
  if (listed) return prop.array ? listOf(listed) : listed;
  const stored = typeOfSql(prop.columnTypes?.[0] ?? '');
  const custom = prop.customType?.constructor.name;
  if (custom === 'JsonType') return jsonValue;
  if (custom === 'ArrayType') return listOf(/^number/.test(prop.runtimeType) ? Number : undefined);
  // What a custom type gives is the application's to declare.
  if (
    custom &&
    !/^(BigInt|Decimal|Double|Blob|Uint8Array|Date|DateTime|Time|Uuid|Text|String)Type$/.test(
      custom,
    )
  )
    return undefined;
  const held = typesByRuntimeName[prop.runtimeType];
  const isNumeric =
    held === Number &&
    (custom === 'BigIntType' || custom === 'DecimalType' || custom === 'DoubleType');
  return isNumeric || held === Boolean || held === Date ? held : (stored ?? held);
}

function declareValue(p: Rules, prop: EntityProperty, meta: EntityMetadata): void {
  const { name } = prop;
  const type = typeOf(prop);
  const property = declare(p, name, type, Boolean(prop.nullable) || prop.persist === false);
  const isText = type === BigInt && prop.runtimeType === 'string';
  if (isText || prop.ref) {
    property.accessUsing({
      get: (model) =>
        model[name] instanceof mikroOrm.ScalarReference ? model[name].unwrap() : model[name],
      set(model, value) {
        const held = isText ? bigIntsAsText(value) : value;
        model[name] = prop.ref ? new mikroOrm.ScalarReference(held, true) : held;
      },
    });
  }
  const sharesColumn = ({ kind, owner, fieldNames }: EntityProperty): boolean =>
    kind !== mikroOrm.ReferenceKind.MANY_TO_MANY &&
    owner &&
    fieldNames?.some((field) => prop.fieldNames?.includes(field));
  if (meta.relations.some(sharesColumn)) property.asRelation();
}

function keyTypeOf(meta: EntityMetadata): JsonType {
  const types = meta
    .getPrimaryProps()
    .map(
      (prop) =>
        (prop.targetMeta && prop.kind !== mikroOrm.ReferenceKind.EMBEDDED
          ? keyTypeOf(prop.targetMeta)
          : typeOf(prop)) ?? String,
    );
  return types.length > 1 ? tupleOf(...types) : types[0]!;
}

function declareRelation(p: Rules, prop: EntityProperty, all: readonly EntityMetadata[]): void {
  const { name } = prop;
  const other = prop.targetMeta!;
  const Other = other.class as ModelClass;
  const isList =
    prop.kind === mikroOrm.ReferenceKind.ONE_TO_MANY ||
    prop.kind === mikroOrm.ReferenceKind.MANY_TO_MANY;
  const type = prop.mapToPk ? keyTypeOf(other) : unionOf(Other, keyTypeOf(other));
  const property = declare(
    p,
    name,
    isList ? listOf(type) : type,
    !isList && (Boolean(prop.nullable) || !prop.owner),
  );
  if (prop.mapToPk) return void property.asRelation();
  const referenceTo = (key: unknown, Class = Other): Model =>
    Reference.createNakedFromPK(
      Class,
      (other.getPrimaryProps()[0]!.runtimeType === 'bigint' ? key : bigIntsAsText(key)) as never,
    ) as Model;
  const entitiesFor = (owner: Model, values: readonly unknown[]): Model[] => {
    const read = values.map((value) => (value instanceof Other ? value : referenceTo(value)));
    for (const one of read)
      assertKeepsItsType(
        owner,
        one,
        !prop.owner && prop.kind !== mikroOrm.ReferenceKind.MANY_TO_MANY,
        all,
      );
    return read.map((one) => managedBeside(owner, one));
  };
  property.asRelation({
    key: other.primaryKeys,
    existing: (key, Class) =>
      referenceTo(
        other.compositePK ? other.primaryKeys.map((part) => key[part]) : key[other.primaryKeys[0]!],
        Class as ModelClass,
      ),
  });
  property.accessUsing({
    get(model) {
      const held = model[name];
      if (held instanceof Collection)
        return held.isInitialized() ? held.getItems(false) : undefined;
      return held instanceof Reference ? held.unwrap() : held;
    },
    set(model, value) {
      if (!isList) {
        const [entity = null] = entitiesFor(model, value === null ? [] : [value]);
        model[name] = prop.ref && entity ? Reference.create(entity) : entity;
        return;
      }
      replaceItems(model, name, entitiesFor(model, value as unknown[]));
    },
  });
}

function replaceItems(owner: Model, name: string, items: Model[]): void {
  owner[name] ??= Collection.create(owner, name, undefined, false);
  const collection = owner[name] as Collection<Model>;
  // One that is not loaded looks empty already, so `set` would see no change.
  if (items.length === 0) collection.removeAll();
  else collection.set(items);
}

/** An update of an unloaded row would write the discriminator of the class that it is taken for. */
function assertKeepsItsType(
  owner: Model,
  read: Model,
  holdsLink: boolean,
  all: readonly EntityMetadata[],
): void {
  const wrapped = wrap(read, true);
  const { className, discriminatorValue, primaryKeys, root } = metadataOf(read);
  if (wrapped.isInitialized() || discriminatorValue === undefined) return;
  const hasSubclasses = all.some(
    (one) => one.root === root && one.prototype instanceof read.constructor,
  );
  const isUpdated =
    holdsLink ||
    Object.keys(read).some(
      (name) => !primaryKeys.includes(name) && name !== root.discriminatorColumn,
    );
  const known = managerOf(owner)
    ?.getUnitOfWork()
    .getById(className, wrapped.getPrimaryKey() as never);
  if (hasSubclasses && isUpdated && !(known && wrap(known).isInitialized())) {
    throw new Error(`This ${className} may be of a subclass, so load it before a body changes it`);
  }
}

/** One row has one entity in a unit of work, so what was read about a stored row goes to that one. */
function managedBeside(owner: Model, read: Model): Model {
  const em = managerOf(owner);
  const wrapped = wrap(read, true);
  if (!em || managerOf(read) || wrapped.isInitialized()) return read;
  const entity = em.getReference(
    read.constructor as ModelClass,
    wrapped.getPrimaryKey() as never,
  ) as Model;
  const { primaryKeys, root } = metadataOf(read);
  for (const [name, value] of Object.entries(read)) {
    if (value === undefined || primaryKeys.includes(name) || name === root.discriminatorColumn)
      continue;
    if (value instanceof Collection) replaceItems(entity, name, value.getItems(false));
    else entity[name] = value;
  }
  return entity;
}
