/**
 * Policies from Sequelize's model definitions.
 *
 * @module json-policy/sequelize
 */
import type { Association, BelongsTo, Model as Row, ModelStatic, Sequelize } from 'sequelize';
import { policy, PolicyError, type JsonType, type Policy } from '../../index.js';
import { bigIntsAsText, listOf, oneOf, typeOfSql } from '../shared/columns.js';
import {
  adapter,
  declare,
  keepOnceStored,
  listColumns,
  type Model,
  type ModelClass,
  type Rules,
} from '../shared/declare.js';

type Definition = ModelStatic<Row>;
interface DataType {
  readonly key?: string;
  readonly values?: readonly string[];
  readonly type?: DataType;
  readonly returnType?: DataType;
}

const rowOf = (model: Model): Row => model as unknown as Row;

/**
 * Declares the attributes and associations of every model. List it before your own policies, and
 * define a model's associations before its first use.
 */
export function sequelizePolicies(sequelize: Sequelize): Policy {
  const { version = '' } = Object(sequelize?.constructor) as { version?: string };
  if (parseInt(version) >= 7)
    throw new PolicyError(
      `sequelizePolicies() supports Sequelize 6, and this is Sequelize ${version}.`,
    );
  if (typeof sequelize?.isDefined !== 'function' || Object.keys(sequelize.models).length === 0) {
    throw new PolicyError(
      'sequelizePolicies() needs a Sequelize instance with models. Define or init() them first.',
    );
  }
  const definitions = (): Definition[] => Object.values(sequelize.models);
  const answer = (Class: ModelClass): Policy | undefined => {
    const definition = definitions().find((one) => one === (Class as unknown));
    return definition && policy(Class, (p) => declareModel(p, definition, definitions()));
  };
  return adapter(
    'sequelize',
    answer,
    definitions().map((one) => [one as unknown as ModelClass, excludedBy(one)]),
  );
}

function excludedBy({ options: { defaultScope } }: Definition): string[] {
  const attributes = defaultScope?.attributes;
  return (attributes && 'exclude' in attributes && attributes.exclude) || [];
}

const sqlNames: Record<string, string> = { DATE: 'timestamp', DATEONLY: 'date' };

function typeOf(type: DataType | string | undefined): JsonType | undefined {
  if (typeof type !== 'object' && typeof type !== 'function')
    return type === undefined ? type : typeOfSql(type);
  if (type.key === 'VIRTUAL') return typeOf(type.returnType);
  if (type.key === 'ARRAY') return listOf(typeOf(type.type));
  return oneOf(type.values) ?? typeOfSql(sqlNames[type.key!] ?? type.key ?? '');
}

function declareModel(p: Rules, definition: Definition, all: readonly Definition[]): void {
  listColumns(p, 'model');
  const associations = all.flatMap((one) => Object.values(one.associations));
  const foreignKeys = associations
    .filter(
      ({ associationType, source, target }) =>
        associationType !== 'BelongsToMany' &&
        (associationType === 'BelongsTo' ? source : target).name === definition.name,
    )
    .map(({ foreignKey }) => foreignKey);
  for (const [name, attribute] of Object.entries(definition.getAttributes())) {
    const dataType = attribute.type as DataType;
    const property = declare(
      p,
      name,
      // What a getter or setter deals in is the application's to declare.
      dataType.key !== 'VIRTUAL' && (attribute.get ?? attribute.set) ? undefined : typeOf(dataType),
      attribute.allowNull !== false && !attribute.primaryKey,
    );
    if (/^(JSONB?|BIGINT|ARRAY|HSTORE|GEO\w+)$/.test(dataType.key ?? '')) {
      property.accessUsing({
        set(model, value) {
          const isChangedInPlace =
            typeof value === 'object' &&
            value !== null &&
            value === rowOf(model).getDataValue(name);
          model[name] = bigIntsAsText(value);
          if (isChangedInPlace) rowOf(model).changed(name as never, true);
        },
      });
    }
    if (attribute.references || foreignKeys.includes(name)) property.asRelation();
    if (attribute.primaryKey) keepOnceStored(property, (model) => !rowOf(model).isNewRecord);
  }
  for (const name of excludedBy(definition)) p.property(name).ignore('serialize');
  for (const association of Object.values(definition.associations))
    declareAssociation(p, association);
  // A row that comes through a join table holds that table's row, under its model's name.
  for (const association of associations) {
    const { model } = (association as { through?: { model: Definition } }).through ?? {};
    if (
      model &&
      association.target.name === definition.name &&
      !(model.name in definition.associations)
    )
      declare(p, model.name, model as unknown as ModelClass, true).asRelation();
  }
}

function declareAssociation(p: Rules, association: Association): void {
  const { as: name, isMultiAssociation, target } = association;
  // A scoped model is a subclass that rows do not have.
  const Target = target.sequelize!.models[target.name] as Definition;
  const type = Target as unknown as ModelClass;
  const property = declare(p, name, isMultiAssociation ? listOf(type) : type, !isMultiAssociation);
  property.asRelation({
    key: Target.primaryKeyAttributes,
    existing: (key) =>
      Target.build(
        Object.fromEntries(
          Object.entries(key).map(([part, value]) => [part, bigIntsAsText(value)]),
        ),
        { isNewRecord: false, raw: true },
      ),
  });
  property.accessUsing({
    set(model, value) {
      const row = rowOf(model);
      const former = { ...row.dataValues };
      model[name] = row.dataValues[name] = value;
      if (association.associationType === 'BelongsTo') {
        const { foreignKey, targetKey } = association as BelongsTo & { targetKey: string };
        const key = value === null ? null : (value as Row).getDataValue(targetKey);
        if (value !== null && (key === null || key === undefined))
          throw new Error(`Sequelize cannot link ${name} to a row that has no ${targetKey}`);
        row.set(foreignKey, key);
      }
      return () => {
        for (const key of Object.keys(row.dataValues))
          if (!(key in former)) delete row.dataValues[key];
        Object.assign(row.dataValues, former);
      };
    },
  });
}
