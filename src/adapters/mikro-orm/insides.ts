// What the adapter needs of an entity's state, which MikroORM keeps in private members.
import {
  wrap,
  type EntityManager,
  type EntityMetadata,
  type EntityProperty,
} from '@mikro-orm/core';

export function isStored(entity: object): boolean {
  const wrapped = wrap(entity, true);
  return wrapped.isManaged() || wrapped.__originalEntityData !== undefined;
}

/** The entity manager whose unit of work has the entity, if any. */
export function managerOf(entity: object): EntityManager | undefined {
  return wrap(entity, true).__em;
}

export function metadataOf(entity: object): EntityMetadata {
  return wrap(entity, true).__meta;
}

/** Whether the ORM has added the property, as the other side of a one-way relation. */
export function isAddedInverse(name: string): boolean {
  return name.endsWith('__inverse');
}

/** Whether a relation of MikroORM 7 leads to several tables. */
export function isPolymorphic(prop: EntityProperty): boolean {
  return 'polymorphTargets' in prop && prop.polymorphTargets !== undefined;
}

/** The property that a relation of MikroORM 7 refers to in place of the key. */
export function targetKeyOf(prop: EntityProperty): string | undefined {
  return (prop as { targetKey?: string }).targetKey;
}
