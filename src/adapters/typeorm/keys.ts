// An entity does not say whether it is stored, and `save()` goes by its key. So one that has a key counts as stored.
import type { DataSource, EntitySubscriberInterface } from 'typeorm';
import type { Model, ModelClass } from '../shared/declare.js';
import { isSameKey } from '../shared/links.js';
import { loadedOn, referencedOn, type Column, type Embedded, type Relation } from './metadata.js';

const freshModels = new WeakMap<object, Model>();
/** The objects from the database whose key is 0 or empty. */
const storedWithBlankKey = new WeakSet<object>();

const isAbsent = (value: unknown): boolean => value === undefined || value === null;
const isBlank = (value: unknown): boolean => !value && !isAbsent(value);

function freshModelOf(Class: ModelClass): Model {
  if (!freshModels.has(Class)) {
    try {
      freshModels.set(Class, new Class());
    } catch {
      // A constructor that needs arguments shows no initial values.
      freshModels.set(Class, {});
    }
  }
  return freshModels.get(Class)!;
}

/** The entity itself, or the embedded object in it that has the column. */
function holderOf(entity: Model, { embeddedMetadata }: Column): Model | undefined {
  const path = embeddedMetadata?.parentPropertyNames ?? [];
  return path.reduce<Model | undefined>((outer, name) => outer?.[name] as Model, entity);
}

/** Notes that an object stands for a stored row. */
export function noteStored(entity: Model, keyColumns: readonly Column[]): void {
  for (const column of keyColumns) {
    const holder = holderOf(entity, column);
    if (holder && isBlank(holder[column.propertyName])) storedWithBlankKey.add(holder);
  }
}

const subscriber: EntitySubscriberInterface<Model> = {
  afterLoad: (entity, event) => noteStored(entity, event?.metadata.primaryColumns ?? []),
  afterInsert: ({ entity, metadata }) => noteStored(entity, metadata.primaryColumns),
};

/** Where a class starts with `id = 0`, only the data source can tell a new object from the row of that key. */
export function watchBlankKeys({ entityMetadatas, subscribers }: DataSource): void {
  const startsBlank = ({ embeddedMetadata, entityMetadata, propertyName }: Column): boolean => {
    const Class = embeddedMetadata ? embeddedMetadata.type : entityMetadata.target;
    return typeof Class === 'function' && isBlank(freshModelOf(Class as ModelClass)[propertyName]);
  };
  const isNeeded = entityMetadatas.some(({ primaryColumns }) => primaryColumns.some(startsBlank));
  if (isNeeded && !subscribers.includes(subscriber)) subscribers.push(subscriber);
}

/** What `save()` would take for one column of the key. Nothing for an object that has yet to get it. */
export function keyOn(model: Model, column: Column, relation = column.relationMetadata): unknown {
  const { propertyName: name } = column;
  const linked = relation && referencedOn(loadedOn(model, relation), column);
  const own = name === relation?.propertyName ? undefined : model[name];
  const isInitial =
    isBlank(own) &&
    !storedWithBlankKey.has(model) &&
    own === freshModelOf((model.constructor ?? Object) as ModelClass)[name];
  return (isInitial ? undefined : own) ?? linked ?? undefined;
}

/** Whether setting a relation would give a stored object another key. */
export function changesKey(model: Model, relation: Relation, related: unknown): boolean {
  return relation.joinColumns.some((column) => {
    const key = column.isPrimary ? keyOn(model, column, relation) : undefined;
    return key !== undefined && !isSameKey(key, referencedOn(related, column));
  });
}

/** Takes the key out of an embedded object, and says whether anything is left of it. */
export function dropKey(model: Model, { columns, relations, embeddeds }: Embedded): boolean {
  for (const { isPrimary, propertyName } of columns) if (isPrimary) delete model[propertyName];
  for (const { joinColumns, propertyName } of relations)
    if (joinColumns.some(({ isPrimary }) => isPrimary)) delete model[propertyName];
  for (const inner of embeddeds) {
    const value = model[inner.propertyName] as Model | undefined;
    if (value && !dropKey(value, inner)) delete model[inner.propertyName];
  }
  return Object.values(model).some((value) => value !== undefined);
}
