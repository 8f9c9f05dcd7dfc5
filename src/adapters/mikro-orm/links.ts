// Puts what was read for a relation into the unit of work, and refuses a link that would change more than itself.
import * as mikroOrm from '@mikro-orm/core';
import { Collection, wrap, type EntityMetadata, type EntityProperty } from '@mikro-orm/core';
import type { Model, ModelClass } from '../shared/declare.js';
import { isStored, managerOf, metadataOf, targetKeyOf } from './insides.js';

export function replaceItems(owner: Model, name: string, items: Model[]): void {
  owner[name] ??= Collection.create(owner, name, undefined, false);
  const collection = owner[name] as Collection<Model>;
  // One that is not loaded looks empty already, so `set` would see no change.
  if (items.length === 0) collection.removeAll();
  else collection.set(items);
}

/** An update of an unloaded row would write the discriminator of the class that it is taken for. */
export function assertKeepsItsType(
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
    .getById(read.constructor as never, wrapped.getPrimaryKey() as never);
  if (hasSubclasses && isUpdated && !(known && wrap(known).isInitialized())) {
    throw new Error(`This ${className} may be of a subclass, so load it before a body changes it`);
  }
}

/** One row has one entity in a unit of work, so what was read about a stored row goes to that one. */
export function managedBeside(owner: Model, read: Model): Model {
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

/** The value of each column of an entity's key, as text. */
function keyColumnsOf(entity: Model): Map<string, string> {
  const columns = metadataOf(entity)
    .getPrimaryProps()
    .flatMap(({ fieldNames }) => fieldNames);
  const values = [wrap(entity, true).getPrimaryKeys() ?? []].flat(Infinity);
  return new Map(columns.map((column, index) => [column, String(values[index])]));
}

/** A foreign key may share columns with the key of the row that holds it, on either side of the relation. */
export function assertKeepsKeys(owner: Model, related: Model, prop: EntityProperty): void {
  if (prop.kind === mikroOrm.ReferenceKind.MANY_TO_MANY) return;
  const [holder, target] = prop.owner ? [owner, related] : [related, owner];
  const link = prop.owner ? prop : metadataOf(related).properties[prop.mappedBy];
  if (!link?.joinColumns || !isStored(holder)) return;
  const [held, given] = [keyColumnsOf(holder), keyColumnsOf(target)];
  const isChanged = (column: string, index: number): boolean =>
    held.has(column) && held.get(column) !== given.get(link.referencedColumnNames[index]!);
  if (link.joinColumns.some(isChanged))
    throw new Error(`This link would change the key of a stored ${metadataOf(holder).className}`);
}

/** A relation with a `targetKey` stores that property, which a row that is known by its key alone lacks. */
export function assertHasTargetKey(related: Model, prop: EntityProperty): void {
  const targetKey = targetKeyOf(prop);
  if (targetKey === undefined || related[targetKey] !== undefined) return;
  const { className } = metadataOf(related);
  throw new Error(
    `${prop.name} is linked by ${targetKey}, so load the ${className} before a body links it`,
  );
}
