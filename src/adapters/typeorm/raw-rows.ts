// The rows of `query()` have the columns' own names, and those of `getRawMany()` have an alias before each.
import type { EntityMetadata } from 'typeorm';
import { modifier, type Policy } from '../../index.js';
import { lettersOf } from '../shared/columns.js';
import type { ModelClass } from '../shared/declare.js';
import { partsOf } from './metadata.js';

/** The entity, and all that a query can join to it. */
function joinableTo(entity: EntityMetadata): EntityMetadata[] {
  const reached = new Set([entity]);
  for (const { relations } of reached)
    for (const { inverseEntityMetadata } of relations) reached.add(inverseEntityMetadata);
  return [...reached];
}

function hiddenNamesOf({ columns }: EntityMetadata): string[] {
  return columns.filter(({ isSelect }) => !isSelect).map(({ databaseName }) => databaseName);
}

/** Hides the columns with `select: false` under the names that they have in raw rows. */
export function hidingInRawRows(entity: EntityMetadata): Policy[] {
  const own = hiddenNamesOf(entity);
  const endings = joinableTo(entity)
    .flatMap(hiddenNamesOf)
    // eslint-disable-next-line no-restricted-syntax -- this follows an alias, and names no member
    .map((name) => `_${name}`);
  if (endings.length === 0) return [];
  const { columns, relations, embeddeds } = partsOf(entity);
  // Another spelling of a property has that property's rules.
  const properties = [...columns, ...relations, ...embeddeds].map(({ propertyName }) =>
    lettersOf(propertyName),
  );
  const shown = entity.columns.filter(({ isSelect }) => isSelect).map((one) => one.databaseName);
  const isHidden = (key: string): boolean => {
    if (properties.includes(lettersOf(key)) || shown.includes(key)) return false;
    return own.includes(key) || endings.some((ending) => key.endsWith(ending));
  };
  const isRaw = (_value: unknown, owner: object): boolean =>
    !(owner instanceof (entity.target as ModelClass));
  return [modifier((property) => void (isHidden(property.name) && property.ignoreIf(isRaw)))];
}
