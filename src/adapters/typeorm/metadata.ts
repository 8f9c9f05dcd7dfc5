import type { EntityMetadata } from 'typeorm';
import type { Model, ModelClass } from '../shared/declare.js';
import { valueStoreOf } from './insides.js';

export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];
export type Embedded = EntityMetadata['embeddeds'][number];
/** What has columns. */
export type Holder = EntityMetadata | Embedded;

/** An embedded `EntitySchema` may have no class. */
export function classOf({ type }: Embedded): ModelClass | undefined {
  return typeof type === 'function' && type !== Object ? (type as ModelClass) : undefined;
}

/** What the holder's own objects have as properties. */
export function partsOf(holder: Holder): Pick<Embedded, 'columns' | 'relations' | 'embeddeds'> {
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

/** A relation's value, if that is loaded. The getter of a lazy one would start a query. */
export function loadedOn(model: Model, { propertyName, isLazy }: Relation): unknown {
  return model[isLazy ? valueStoreOf(propertyName) : propertyName];
}

/** What a join column gets from a related model. */
export function referencedOn(related: unknown, { referencedColumn }: Column): unknown {
  if (typeof related !== 'object' || related === null) return related;
  return referencedColumn!.getEntityValue(related);
}
