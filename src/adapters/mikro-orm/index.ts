/**
 * Policies from MikroORM's metadata.
 *
 * @module json-policy/mikro-orm
 */
// An import by name would fail on an old version, before that could be refused by its name.
import * as mikroOrm from '@mikro-orm/core';
import type { EntityMetadata, EntityProperty, MikroORM } from '@mikro-orm/core';
import { policy, PolicyError, type Policy } from '../../index.js';
import {
  adapter,
  keepOnceStored,
  listColumns,
  type ModelClass,
  type Rules,
} from '../shared/declare.js';
import { isAddedInverse, isStored } from './insides.js';
import { declareRelation } from './relations.js';
import { declareInterval, declareValue, intervalClassOf } from './values.js';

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
  const all = (): EntityMetadata[] =>
    [...found].filter((meta) => meta.class && !meta.pivotTable && !meta.polymorphs);
  const answer = (Class: ModelClass): Policy | undefined => {
    const meta = all().find((one) => one.class === Class);
    if (meta) return policy(Class, (p) => declareEntity(p, meta, all()));
    const isInterval = all().some(({ props }) =>
      props.some((prop) => intervalClassOf(prop) === Class),
    );
    return isInterval ? policy(Class, declareInterval) : undefined;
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
    if (prop.primary || prop.serializedPrimaryKey) keepOnceStored(property, isStored);
    if (prop.formula) property.ignore('deserialize');
  }
  const { discriminatorColumn, discriminatorValue } = meta;
  if (meta.root !== meta || !discriminatorColumn) return;
  const family = all.filter((one) => one.root === meta && one.discriminatorValue !== undefined);
  const pairs = family.map((one) => [one.discriminatorValue!, one.class as ModelClass] as const);
  if (pairs.some(([tag]) => tag !== discriminatorValue))
    p.subtypes(pairs, { discriminator: discriminatorColumn });
}
