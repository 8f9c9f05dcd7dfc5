import type { EntityMetadata } from 'typeorm';
import { bigIntsAsText, listOf } from '../shared/columns.js';
import {
  declare,
  type Model,
  type ModelClass,
  type Property,
  type Rules,
} from '../shared/declare.js';
import { asLink, demandReferenced } from '../shared/links.js';
import { changesKey, noteStored } from './keys.js';
import { loadedOn, type Column, type Relation } from './metadata.js';

const propertyOf = ({ propertyPath }: Column | Relation): string => propertyPath.split('.')[0]!;

export function declareRelation(p: Rules, relation: Relation): void {
  const { propertyName: name, inverseEntityMetadata: other } = relation;
  const isList = relation.isOneToMany || relation.isManyToMany;
  const type = typeof other.target === 'function' ? (other.target as ModelClass) : Object;
  const property = declare(p, name, isList ? listOf(type) : type, !isList && relation.isNullable);
  property.asRelation({
    key: [...new Set(other.primaryColumns.map(propertyOf))],
    existing: (key, Class) => linkTo(other, key, new Class() as Model),
  });
  const referenced = referencedBy(relation).filter(({ isPrimary }) => !isPrimary);
  demandReferenced(
    property,
    new Map(referenced.map((column) => [propertyOf(column), (one) => column.getEntityValue(one)])),
  );
  if (relation.isLazy) {
    property.accessUsing({
      get: (model) => loadedOn(model, relation),
      set: (model, value) => void (model[name] = value),
    });
  }
  if (!isList && relation.joinColumns.some(({ isPrimary }) => isPrimary))
    keepKey(property, relation);
}

function linkTo(entity: EntityMetadata, key: Model, model: Model): Model {
  // A cascading save would write the initial values over the row's.
  for (const part of [...entity.columns, ...entity.relations]) delete model[propertyOf(part)];
  for (const [name, value] of Object.entries(key)) model[name] = bigIntsAsText(value);
  noteStored(model, entity.primaryColumns);
  return asLink(model);
}

/** The columns of the related entity that are stored to make the link. */
function referencedBy(relation: Relation): Column[] {
  const { isManyToMany, isOwning, joinColumns, inverseJoinColumns, inverseRelation } = relation;
  const junctionColumns = isOwning ? inverseJoinColumns : (inverseRelation?.joinColumns ?? []);
  const columns = isManyToMany ? junctionColumns : joinColumns;
  return columns.flatMap(({ referencedColumn }) => referencedColumn ?? []);
}

/** For a relation that has a column of its owner's key. The related object can still be edited. */
function keepKey(property: Property, relation: Relation): void {
  const { propertyName: name, joinColumns } = relation;
  // To ignore the input would lose what it says about the columns outside the key.
  const refuseIfShared = (): void => {
    if (joinColumns.every(({ isPrimary }) => isPrimary)) return;
    throw new Error(`Setting ${name} here could change the key. Set its other columns instead`);
  };
  property.accessUsing({
    set(model, value) {
      if (value === loadedOn(model, relation)) return;
      if (changesKey(model, relation, value)) refuseIfShared();
      else model[name] = value;
    },
    setInUpdate: refuseIfShared,
  });
}
