import type { Model as Row } from 'sequelize';
import { bigIntsAsText, listOf } from '../shared/columns.js';
import { declare, type Model, type ModelClass, type Rules } from '../shared/declare.js';
import { asLink, demandReferenced, isSameKey } from '../shared/links.js';
import { rowOf, type AnyAssociation, type Definition } from './definitions.js';

/** The attributes of a model in which an association keeps its links. */
export function foreignKeysIn({ name }: Definition, association: AnyAssociation): string[] {
  const { associationType, source, target, through, foreignKey, otherKey } = association;
  const holder = through?.model ?? (associationType === 'BelongsTo' ? source : target);
  if (holder.name !== name) return [];
  return otherKey ? [foreignKey, otherKey] : [foreignKey];
}

export function declareAssociation(p: Rules, association: AnyAssociation): void {
  const { as: name, isMultiAssociation, source, target, foreignKey, targetKey } = association;
  // A scoped model is a subclass that rows do not have.
  const Target = target.sequelize!.models[target.name] as Definition;
  const type = Target as unknown as ModelClass;
  const property = declare(p, name, isMultiAssociation ? listOf(type) : type, !isMultiAssociation);
  property.asRelation({ key: Target.primaryKeyAttributes, existing: (key) => linkTo(Target, key) });
  if (targetKey && !Target.primaryKeyAttributes.includes(targetKey))
    demandReferenced(property, new Map([[targetKey, (one) => rowOf(one).getDataValue(targetKey)]]));
  if (association.associationType !== 'BelongsTo') {
    property.accessUsing({ set: (model, value) => hold(model, name, value) });
    return;
  }
  const isInKey = source.primaryKeyAttributes.includes(foreignKey);
  property.accessUsing({
    set(model, value) {
      const row = rowOf(model);
      const key = foreignKeyFor(value as Row | null, association);
      if (isInKey && !row.isNewRecord && !isSameKey(key, row.getDataValue(foreignKey))) return;
      const undo = hold(model, name, value);
      row.set(foreignKey, key);
      return undo;
    },
    // `update()` looks at attributes alone.
    setInUpdate(update, value) {
      if (isInKey) return;
      update[name] = value;
      update[foreignKey] = foreignKeyFor(value as Row | null, association);
    },
  });
}

function linkTo(Target: Definition, key: Model): Row {
  const parts = Object.entries(key).map(([name, value]) => [name, bigIntsAsText(value)]);
  return asLink(Target.build(Object.fromEntries(parts), { isNewRecord: false, raw: true }));
}

function foreignKeyFor(related: Row | null, { as: name, targetKey }: AnyAssociation): unknown {
  if (related === null) return null;
  const key: unknown = related.getDataValue(targetKey!);
  if (key !== null && key !== undefined) return key;
  throw new Error(`Sequelize cannot link ${name} to a row that has no ${targetKey}`);
}

/** Puts related rows where a query would. Returns what restores all the row's values. */
function hold(model: Model, name: string, related: unknown): () => void {
  const { dataValues } = rowOf(model);
  const former = { ...dataValues };
  model[name] = dataValues[name] = related;
  return () => {
    for (const key of Object.keys(dataValues)) if (!(key in former)) delete dataValues[key];
    Object.assign(dataValues, former);
  };
}
