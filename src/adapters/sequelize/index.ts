/**
 * Policies from Sequelize's model definitions.
 *
 * @module json-policy/sequelize
 */
import type { Sequelize } from 'sequelize';
import { policy, PolicyError, type Policy } from '../../index.js';
import { adapter, declare, type ModelClass, type Rules } from '../shared/declare.js';
import { dialectNamed } from '../shared/dialects.js';
import { driverValuePolicy } from '../shared/driver-values.js';
import { declareAssociation, foreignKeysIn } from './associations.js';
import { declareAttribute } from './attributes.js';
import { excludedBy, hidingInRawRows, unlistedBy } from './default-scope.js';
import type { AnyAssociation, Definition } from './definitions.js';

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
  const answer = (Class: ModelClass): Policy | Policy[] | undefined => {
    const definition = definitions().find((one) => one === (Class as unknown));
    if (!definition) return driverValuePolicy(Class);
    const own = policy(Class, (p) => declareModel(p, definition, definitions()));
    return [own, ...hidingInRawRows(definition)];
  };
  return adapter(
    'sequelize',
    answer,
    definitions().map((one) => [one as unknown as ModelClass, excludedBy(one)]),
  );
}

function declareModel(p: Rules, definition: Definition, all: readonly Definition[]): void {
  p.generated({ list: 'named', needsApproval: true, withheld: unlistedBy(definition) });
  const dialect = dialectNamed(definition.sequelize!.getDialect());
  const associations: AnyAssociation[] = all.flatMap((one) => Object.values(one.associations));
  const foreignKeys = associations.flatMap((one) => foreignKeysIn(definition, one));
  for (const [name, attribute] of Object.entries(definition.getAttributes())) {
    const property = declareAttribute(p, name, attribute, dialect);
    if (attribute.references || foreignKeys.includes(name)) property.asRelation();
  }
  for (const name of excludedBy(definition)) p.property(name).ignore('serialize');
  for (const association of Object.values(definition.associations))
    declareAssociation(p, association);
  // A row that comes through a join table holds that table's row, under its model's name.
  for (const association of associations) {
    const { model } = association.through ?? {};
    if (
      model &&
      association.target.name === definition.name &&
      !(model.name in definition.associations)
    )
      declare(p, model.name, model as unknown as ModelClass, true).asRelation();
  }
}
