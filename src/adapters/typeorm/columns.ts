import type { DataSource } from 'typeorm';
import { bigIntsAsText } from '../shared/columns.js';
import {
  declare,
  declareUnknown,
  keepOnceStored,
  type Model,
  type Rules,
} from '../shared/declare.js';
import { isSameKey } from '../shared/links.js';
import { typeOf } from './column-types.js';
import { storesOf } from './insides.js';
import { keyOn } from './keys.js';
import { loadedOn, referencedOn, type Column } from './metadata.js';

export function declareColumn(p: Rules, column: Column, dataSource: DataSource): void {
  const { propertyName: name, transformer, isVirtualProperty } = column;
  const isNullable = column.isNullable || isVirtualProperty;
  // What a transformer gives is the application's to declare, and so is a query's result of no known type.
  const { type, toStored } = (transformer ? undefined : typeOf(column, dataSource)) ?? {};
  const property =
    type || transformer || isVirtualProperty
      ? declare(p, name, type, isNullable)
      : declareUnknown(p, name, isNullable);
  if (toStored) {
    const set = (model: Model, value: unknown): void => void (model[name] = toStored(value));
    property.accessUsing({ set, setInUpdate: set });
  }
  if (isVirtualProperty) property.ignore('deserialize');
  if (isForeignKey(column)) property.asRelation();
  if (column.relationMetadata)
    property.accessUsing({ set: (model, value) => setForeignKey(model, column, value) });
  if (column.isPrimary) keepOnceStored(property, (model) => keyOn(model, column) !== undefined);
}

/** Whether a relation, `@ForeignKey` or `@RelationId` says that the column leads to another row. */
function isForeignKey(column: Column): boolean {
  const { foreignKeys, relationIds } = column.entityMetadata;
  return (
    column.relationMetadata !== undefined ||
    foreignKeys.some(({ columnNames }) => columnNames.includes(column.databaseName)) ||
    relationIds.some(({ propertyName }) => propertyName === column.propertyPath)
  );
}

/** `save()` prefers a loaded relation to its column, so one that leads elsewhere has to go. */
function setForeignKey(model: Model, column: Column, value: unknown): void {
  const relation = column.relationMetadata!;
  const { propertyName: name, isLazy } = relation;
  const linked = referencedOn(loadedOn(model, relation), column);
  model[column.propertyName] = bigIntsAsText(value);
  if (!isSameKey(linked, value))
    for (const key of isLazy ? storesOf(name) : [name]) delete model[key];
}
