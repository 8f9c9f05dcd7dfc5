/**
 * Policies from TypeORM's metadata.
 *
 * @module json-policy/typeorm
 */
import type { DataSource, EntityMetadata } from 'typeorm';
import {
  modifier,
  policy,
  PolicyError,
  typeToken,
  type Policy,
  type TypeToken,
} from '../../index.js';
import { listOf } from '../shared/columns.js';
import {
  adapter,
  declare,
  listColumns,
  type Model,
  type ModelClass,
  type Rules,
} from '../shared/declare.js';
import { driverValuePolicy } from '../shared/driver-values.js';
import { declareColumn } from './columns.js';
import { assertKnownStores, storesOf } from './insides.js';
import { dropKey, watchBlankKeys } from './keys.js';
import { classOf, partsOf, type Embedded, type Holder } from './metadata.js';
import { hidingInRawRows } from './raw-rows.js';
import { declareRelation } from './relations.js';

type Target = ModelClass | TypeToken<Model>;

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
  watchBlankKeys(dataSource);
  const answer = (Class: ModelClass): Policy | Policy[] | undefined => {
    const holder =
      entities.find(({ target }) => target === Class) ??
      embeddeds.find((one) => classOf(one) === Class);
    return holder ? policiesFor(Class, holder, dataSource) : driverValuePolicy(Class);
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

function policiesFor(type: Target, holder: Holder, dataSource: DataSource): Policy[] {
  const { columns, relations, embeddeds } = partsOf(holder);
  const items = 'target' in holder ? hidingInRawRows(holder) : [];
  const own = policy(type, (p) => {
    listColumns(p, 'target' in holder ? 'model' : 'embedded');
    for (const column of columns) declareColumn(p, column, dataSource);
    for (const relation of relations) declareRelation(p, relation);
    for (const embedded of embeddeds) {
      const inner = classOf(embedded) ?? typeToken<Model>(embedded.propertyName);
      if (typeof inner !== 'function') items.push(...policiesFor(inner, embedded, dataSource));
      declareEmbedded(p, embedded, inner);
    }
    if (!('target' in holder)) return;
    for (const { propertyName } of holder.relationIds)
      if (!columns.some((column) => column.propertyName === propertyName))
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

function declareEmbedded(p: Rules, embedded: Embedded, inner: Target): void {
  const { propertyName: name, isArray, columnsFromTree } = embedded;
  const property = declare(p, name, isArray ? listOf(inner) : inner, false);
  if (!columnsFromTree.some(({ isPrimary }) => isPrimary)) return;
  property.accessUsing({
    setInUpdate(update, value) {
      if (dropKey(value as Model, embedded)) update[name] = value;
    },
  });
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
