/**
 * Policies from Mongoose's schemas.
 *
 * @module json-policy/mongoose
 */
import type { Connection, Mongoose, Schema } from 'mongoose';
import { converter, policy, PolicyError, typeToken, type Policy } from '../../index.js';
import { adapter, type Model, type ModelClass } from '../shared/declare.js';
import { ownSchemaOf } from './insides.js';
import { assertOptions, type MongooseOptions } from './options.js';
import { originOfSchema, type Origin } from './origins.js';
import { isHidden } from './path-types.js';
import { SchemaPolicies } from './schema-policies.js';

export type { MongooseOptions };

/**
 * Declares the paths, subdocuments, references and discriminators of every model. List it before
 * your own policies. It needs no open connection.
 */
export function mongoosePolicies(
  source: Mongoose | Connection,
  options: MongooseOptions = {},
): Policy {
  if (typeof source?.model !== 'function' || typeof source.models !== 'object') {
    throw new PolicyError(
      'mongoosePolicies() needs mongoose or a connection, and not a promise of one.',
    );
  }
  assertOptions(options);
  const base = 'Types' in source ? source : source.base;
  const models = (): ModelClass[] => Object.values(source.models) as unknown as ModelClass[];
  const origins = new WeakMap<ModelClass, Origin>();
  const originOf = (Class: ModelClass): Origin => {
    if (!origins.has(Class))
      origins.set(Class, originOfSchema(Class, Class.prototype.schema, options));
    return origins.get(Class)!;
  };

  /** What a model hides stays hidden in an instance of its class too. */
  const forOriginal = (Class: ModelClass): Policy | undefined => {
    const madeInto = models().filter((model) => originOf(model).standsFor.includes(Class));
    if (madeInto.length === 0) return undefined;
    const names = madeInto.flatMap(hiddenPathsOf).filter((path) => !path.includes('.'));
    return policy(Class, (p) => {
      p.generated({ madeInto });
      for (const name of names) p.property(name).ignore('serialize');
    });
  };
  const answer = (Class: ModelClass): Policy | Policy[] | undefined => {
    if ((Class as unknown) === base.Types.Decimal128)
      return converter(Class, { serialize: String });
    const schema = ownSchemaOf(Class);
    return schema
      ? new SchemaPolicies(Class, schema, source, options).toPolicies(originOf(Class))
      : forOriginal(Class);
  };
  const hidden = models().flatMap((model) => {
    const paths = hiddenPathsOf(model);
    const nested = paths
      .filter((path) => path.includes('.'))
      .map((path) => path.split('.').at(-1)!);
    const { modelName } = model as unknown as { modelName: string };
    return [
      [model, paths.filter((path) => !path.includes('.'))] as const,
      // A nested path has no class, so by itself it is like a copy.
      [typeToken<Model>(`a nested path of ${modelName}`), nested] as const,
    ];
  });
  return adapter('mongoose', answer, hidden);
}

function hiddenPathsOf(model: ModelClass): string[] {
  const { paths } = model.prototype.schema as Schema;
  return Object.keys(paths).filter((path) => isHidden(paths[path]!));
}
