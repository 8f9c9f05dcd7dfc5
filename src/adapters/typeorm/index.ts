/**
 * Policies from TypeORM's metadata.
 *
 * @module json-policy/typeorm
 */
import type { DataSource, EntityMetadata } from 'typeorm';
import {
  jsonValue,
  modifier,
  policy,
  PolicyError,
  typeToken,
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
import { assertKnownStores, storesOf, valueStoreOf } from './insides.js';

type Column = EntityMetadata['columns'][number];
type Relation = EntityMetadata['relations'][number];
type Embedded = EntityMetadata['embeddeds'][number];

/**
 * Declares the columns, embedded models, relations and subclasses of every entity. List it before
 * your own policies, once the data source is initialised.
 */
export function typeormPolicies(dataSource: DataSource): Policy {
  if (dataSource && 'isConnected' in dataSource && !('isInitialized' in dataSource))
    throw new PolicyError('typeormPolicies() supports TypeORM 0.3 and 1, and this is TypeORM 0.2.');
  if (!dataSource?.isInitialized) {
    throw new PolicyError(
      'typeormPolicies() needs an initialised DataSource. Await initialize() first.',
    );
  }
  const entities = dataSource.entityMetadatas.filter(({ target }) => typeof target === 'function');
  const embeddeds = entities.flatMap(({ allEmbeddeds }) => allEmbeddeds);
  for (const { target, lazyRelations } of entities)
    for (const { propertyName, embeddedMetadata } of lazyRelations)
      if (!embeddedMetadata) assertKnownStores(target as ModelClass, propertyName);
  const answer = (Class: unknown): Policy[] | undefined => {
    const holder =
      entities.find(({ target }) => target === Class) ??
      embeddeds.find((one) => classOf(one) === Class);
    return holder && policiesFor(Class as ModelClass, holder, dataSource);
  };
  const hidden = [...entities, ...embeddeds].flatMap((holder) => {
    const Class = 'target' in holder ? (holder.target as ModelClass) : classOf(holder);
    const names = partsOf(holder)
      .columns.filter(({ isSelect }) => !isSelect)
      .map(({ propertyName }) => propertyName);
    return Class ? [[Class, names] as const] : [];
  });
  return adapter('typeorm', answer, hidden);
}

/** An embedded `EntitySchema` may have no class. */
function classOf({ type }: Embedded): ModelClass | undefined {
  return typeof type === 'function' && type !== Object ? (type as ModelClass) : undefined;
}

function partsOf(
  holder: EntityMetadata | Embedded,
): Pick<Embedded, 'columns' | 'relations' | 'embeddeds'> {
  const isEntity = 'target' in holder;
  // The root of a single table lists the columns of its subclasses too.
  const isOwn = ({ embeddedMetadata, target }: Column | Relation): boolean =>
    !isEntity ||
    (!embeddedMetadata &&
      !(typeof target === 'function' && target.prototype instanceof (holder.target as ModelClass)));
  const relations = holder.relations.filter(isOwn);
  const isProperty = ({ isVirtual, propertyName }: Column): boolean =>
    !isVirtual && !relations.some((relation) => relation.propertyName === propertyName);
  return {
    columns: holder.columns.filter(isOwn).filter(isProperty),
    relations,
    embeddeds: holder.embeddeds,
  };
}

function policiesFor(
  type: ModelClass | ReturnType<typeof typeToken<Model>>,
  holder: EntityMetadata | Embedded,
  dataSource: DataSource,
): Policy[] {
  const { columns, relations, embeddeds } = partsOf(holder);
  const items: Policy[] = [];
  const own = policy(type, (p) => {
    listColumns(p, 'target' in holder ? 'model' : 'embedded');
    for (const column of columns) declareColumn(p, column, dataSource);
    for (const relation of relations) declareRelation(p, relation);
    for (const embedded of embeddeds) {
      const inner = classOf(embedded) ?? typeToken<Model>(embedded.propertyName);
      if (typeof inner !== 'function') items.push(...policiesFor(inner, embedded, dataSource));
      declare(p, embedded.propertyName, embedded.isArray ? listOf(inner) : inner, false);
    }
    if (!('target' in holder)) return;
    for (const { propertyName } of holder.relationIds)
      p.property(propertyName).ignore('deserialize');
    declareSubclasses(p, holder);
  });
  const stores = relations
    .filter(({ isLazy }) => isLazy)
    .flatMap(({ propertyName }) => storesOf(propertyName));
  if (stores.length > 0)
    items.push(modifier((property) => void (stores.includes(property.name) && property.ignore())));
  return [own, ...items];
}

function typeOf(column: Column, { driver }: DataSource): JsonType | undefined {
  // What a transformer gives is the application's to declare.
  if (column.transformer) return undefined;
  if (column.type === 'simple-json') return jsonValue;
  if (column.type === 'simple-array') return listOf(String);
  const type =
    oneOf(column.enum) ??
    (column.type === Boolean
      ? Boolean
      : typeOfSql(typeof column.type === 'string' ? column.type : driver.normalizeType(column)));
  return column.isArray || column.type === 'set' ? listOf(type) : type;
}

function declareColumn(p: Rules, column: Column, dataSource: DataSource): void {
  const { propertyName: name } = column;
  const type = typeOf(column, dataSource);
  const property = declare(p, name, type, column.isNullable || column.isVirtualProperty);
  if (type && /^(bigint|int8)$/.test(String(column.type))) {
    property.accessUsing({ set: (model, value) => void (model[name] = bigIntsAsText(value)) });
  }
  if (column.isVirtualProperty) property.ignore('deserialize');
  if (column.relationMetadata) {
    property
      .asRelation()
      .accessUsing({ set: (model, value) => setForeignKey(model, column, value) });
  }
  if (column.isPrimary) keepOnceStored(property, (model) => Boolean(model[name]));
}

/** `save()` prefers a loaded relation to its column, so one that leads elsewhere has to go. */
function setForeignKey(model: Model, column: Column, value: unknown): void {
  const { propertyName: name, isLazy } = column.relationMetadata!;
  const loaded = model[isLazy ? valueStoreOf(name) : name];
  model[column.propertyName] = bigIntsAsText(value);
  const linked: unknown = loaded && column.referencedColumn!.getEntityValue(loaded as Model);
  if (String(linked) !== String(value))
    for (const key of isLazy ? storesOf(name) : [name]) delete model[key];
}

function declareRelation(p: Rules, relation: Relation): void {
  const { propertyName: name, inverseEntityMetadata: other } = relation;
  const isList = relation.isOneToMany || relation.isManyToMany;
  const type = typeof other.target === 'function' ? (other.target as ModelClass) : Object;
  const property = declare(p, name, isList ? listOf(type) : type, !isList && relation.isNullable);
  property.asRelation({
    key: [...new Set(other.primaryColumns.map(({ propertyPath }) => propertyPath.split('.')[0]!))],
    existing(key, Class) {
      const model = new Class() as Model;
      // A cascading save would write the initial values over the row's.
      for (const { propertyPath } of [...other.columns, ...other.relations])
        delete model[propertyPath.split('.')[0]!];
      for (const [part, value] of Object.entries(key)) model[part] = bigIntsAsText(value);
      return model;
    },
  });
  // The property's own getter would start a query.
  if (relation.isLazy) {
    property.accessUsing({
      get: (model) => model[valueStoreOf(name)],
      set: (model, value) => void (model[name] = value),
    });
  }
}

function declareSubclasses(p: Rules, entity: EntityMetadata): void {
  const { discriminatorColumn, childEntityMetadatas } = entity;
  if (
    !discriminatorColumn ||
    entity.tableType === 'entity-child' ||
    childEntityMetadatas.length === 0
  )
    return;
  const pairs = [entity, ...childEntityMetadatas].map(
    ({ discriminatorValue, target }) => [discriminatorValue!, target as ModelClass] as const,
  );
  p.subtypes(pairs, { discriminator: discriminatorColumn.propertyName });
}
