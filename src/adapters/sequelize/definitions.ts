import type { Association, Model as Row, ModelStatic } from 'sequelize';
import type { Model } from '../shared/declare.js';

export type Definition = ModelStatic<Row>;
/** Sequelize's declarations have these on some kinds of association only, or on none. */
export type AnyAssociation = Association & {
  readonly targetKey?: string;
  readonly otherKey?: string;
  readonly through?: { readonly model: Definition };
};

export const rowOf = (model: Model): Row => model as unknown as Row;
