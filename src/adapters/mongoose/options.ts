import type { Schema } from 'mongoose';
import { PolicyError, type TypeToken } from '../../index.js';
import { baseSchemaOf, isSameOrCopy } from './insides.js';

/** Tells which of your classes a schema was made from, so that its policies and decorators hold for the documents. */
export interface MongooseOptions {
  /** Typegoose's function of this name. */
  getClass?: (name: string) => unknown;
  /**
   * Pairs of a model or schema and its class, for those that cannot be told from what is recorded.
   * A token in place of the class gives rules to a schema that has none. With a `path`, the pair is
   * for the subdocuments or the nested path there.
   */
  classes?: readonly (readonly [
    modelOrSchema: object,
    Class: (abstract new (...args: never[]) => unknown) | TypeToken,
    path?: string,
  ])[];
}

export function assertOptions(options: MongooseOptions): void {
  const { getClass, classes = [], ...others } = Object(options) as MongooseOptions;
  const isPair = (pair: unknown): boolean =>
    Array.isArray(pair) &&
    Boolean(pair[0]?.instanceOfSchema ?? pair[0]?.schema) &&
    (typeof pair[1] === 'function' || pair[1]?.kind === 'json-policy/token');
  const isValid =
    typeof options === 'object' &&
    Object.keys(others).length === 0 &&
    (getClass === undefined || typeof getClass === 'function') &&
    Array.isArray(classes) &&
    classes.every(isPair);
  if (isValid) return classes.forEach(assertPath);
  throw new PolicyError(
    "mongoosePolicies() takes the options getClass, which is Typegoose's, and classes, such as [[UserModel, User]].",
  );
}

type Pair = NonNullable<MongooseOptions['classes']>[number];

export const schemaOf = (made: object): Schema =>
  (made as { schema?: Schema }).schema ?? (made as Schema);

/** The schema of the subdocuments at a path, also of those in a Map. */
function schemaAt(made: object, path: string): Schema | undefined {
  const { paths } = schemaOf(made);
  return paths[path]?.schema ?? paths[`${path}.$*`]?.schema;
}

function assertPath([made, , path]: Pair): void {
  if (path === undefined) return;
  const isNested = Object.keys(schemaOf(made).paths).some((one) => one.startsWith(`${path}.`));
  if (schemaAt(made, path) ?? (isNested && !schemaOf(made).paths[path])) return;
  throw new PolicyError(
    `mongoosePolicies(): '${path}' in classes is no nested path of that schema, and holds no subdocuments. For a path within a subdocument, give that one's schema.`,
  );
}

/** The pairs of a whole model or schema and its class or token. */
export function pairsOfSchemas({ classes = [] }: MongooseOptions): (readonly [object, unknown])[] {
  return classes.flatMap(([made, type, path]) => {
    const whole = path === undefined ? made : schemaAt(made, path);
    return whole ? [[whole, type] as const] : [];
  });
}

/** The classes and tokens that are paired with a nested path, in this schema or in its base. */
export function pairedAt(
  schema: Schema,
  path: string,
  { classes = [] }: MongooseOptions,
): unknown[] {
  const schemas = [schema, baseSchemaOf(schema) ?? schema];
  return classes
    .filter(
      ([made, , at]) => at === path && schemas.some((one) => isSameOrCopy(one, schemaOf(made))),
    )
    .map(([, type]) => type);
}
