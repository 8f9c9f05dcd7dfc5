import * as mikroOrm from '@mikro-orm/core';
import { Collection, Reference, type EntityMetadata, type EntityProperty } from '@mikro-orm/core';
import { tupleOf, unionOf, type JsonType } from '../../index.js';
import { anyRelated } from '../shared/any-related.js';
import { bigIntsAsText, listOf } from '../shared/columns.js';
import { declare, type Model, type ModelClass, type Rules } from '../shared/declare.js';
import { isPolymorphic } from './insides.js';
import {
  assertHasTargetKey,
  assertKeepsItsType,
  assertKeepsKeys,
  managedBeside,
  replaceItems,
} from './links.js';
import { holdsDigits, typeOf } from './values.js';

const anyEntity = anyRelated(
  'A key does not tell the table of a polymorphic relation, so a body cannot set one',
);

function relatedBy(prop: EntityProperty): EntityMetadata | undefined {
  return prop.kind === mikroOrm.ReferenceKind.EMBEDDED ? undefined : prop.targetMeta;
}

function keyTypeOf(meta: EntityMetadata): JsonType {
  const types = meta.getPrimaryProps().map((prop) => {
    const related = relatedBy(prop);
    return (related ? keyTypeOf(related) : typeOf(prop)) ?? String;
  });
  return types.length > 1 ? tupleOf(...types) : types[0]!;
}

/** A key that was read, in the form that the entity keeps it in. */
function asHeld(meta: EntityMetadata, key: unknown): unknown {
  const props = meta.getPrimaryProps();
  const parts = props.map((prop, index) => {
    const part = props.length > 1 ? (key as unknown[])[index] : key;
    const related = relatedBy(prop);
    if (!related) return holdsDigits(prop) ? bigIntsAsText(part) : part;
    const isEntity = part instanceof (related.class as ModelClass);
    return isEntity ? mikroOrm.wrap(part, true).getPrimaryKeys() : asHeld(related, part);
  });
  const columns = parts.flat();
  return columns.length > 1 ? columns : columns[0];
}

function referenceTo(meta: EntityMetadata, key: unknown, Class = meta.class as ModelClass): Model {
  return Reference.createNakedFromPK(Class, asHeld(meta, key) as never) as Model;
}

function typeOfRelated(prop: EntityProperty): JsonType {
  if (isPolymorphic(prop)) return anyEntity;
  const other = prop.targetMeta!;
  return prop.mapToPk ? keyTypeOf(other) : unionOf(other.class as ModelClass, keyTypeOf(other));
}

export function declareRelation(
  p: Rules,
  prop: EntityProperty,
  all: readonly EntityMetadata[],
): void {
  const { name, kind } = prop;
  const other = prop.targetMeta!;
  const isManyToMany = kind === mikroOrm.ReferenceKind.MANY_TO_MANY;
  const isList = isManyToMany || kind === mikroOrm.ReferenceKind.ONE_TO_MANY;
  const type = typeOfRelated(prop);
  const isNullable = !isList && (Boolean(prop.nullable) || !prop.owner);
  const property = declare(p, name, isList ? listOf(type) : type, isNullable);
  if (prop.mapToPk) return void property.asRelation();

  const entityFor = (value: unknown): Model => {
    if (mikroOrm.Utils.isEntity(value)) return value as Model;
    if (!isPolymorphic(prop)) return referenceTo(other, value);
    throw new Error(`${name} is polymorphic, so it needs an entity and not a key`);
  };
  const entitiesFor = (owner: Model, values: readonly unknown[]): Model[] => {
    const read = values.map(entityFor);
    for (const one of read) {
      assertKeepsItsType(owner, one, !prop.owner && !isManyToMany, all);
      assertKeepsKeys(owner, one, prop);
    }
    const entities = read.map((one) => managedBeside(owner, one));
    for (const one of entities) assertHasTargetKey(one, prop);
    return entities;
  };
  property.asRelation({
    key: other.primaryKeys,
    existing(key, Class) {
      const parts = other.primaryKeys.map((part) => key[part]);
      return referenceTo(other, parts.length > 1 ? parts : parts[0], Class as ModelClass);
    },
  });
  property.accessUsing({
    get(model) {
      const held = model[name];
      if (held instanceof Collection)
        return held.isInitialized() ? held.getItems(false) : undefined;
      return held instanceof Reference ? held.unwrap() : held;
    },
    set(model, value) {
      if (isList) return replaceItems(model, name, entitiesFor(model, value as unknown[]));
      const [entity = null] = entitiesFor(model, value === null ? [] : [value]);
      model[name] = prop.ref && entity ? Reference.create(entity) : entity;
    },
  });
}
