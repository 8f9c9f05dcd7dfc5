import type { Connection, Model as Definition, Mongoose, SchemaType } from 'mongoose';
import { lazy, type JsonType } from '../../index.js';
import { anyRelated } from '../shared/any-related.js';
import type { Model, ModelClass, Property } from '../shared/declare.js';
import { elementOf, isLive, tagOf } from './insides.js';
import { isPlain } from './path-types.js';

export type Source = Mongoose | Connection;

/** The options of a path or virtual that refers to other documents. */
export interface Reference {
  readonly ref?: unknown;
  readonly refPath?: unknown;
}

/** The options of the path, or of its elements, if it refers to other documents. */
export function referenceIn(path: SchemaType | undefined): Reference | undefined {
  if (!path?.options || path.schema) return undefined;
  return (path.options.ref ?? path.options.refPath) ? path.options : referenceIn(elementOf(path));
}

function modelNamed(ref: unknown, source: Source): ModelClass | undefined {
  if (typeof ref === 'function' && 'modelName' in ref) return ref as unknown as ModelClass;
  const isKnown = typeof ref === 'string' && Object.hasOwn(source.models, ref);
  return isKnown ? (source.models[ref] as unknown as ModelClass) : undefined;
}

/** The type of the related documents, unless their model depends on the owner or is not known. */
export function relatedType({ ref, refPath }: Reference, source: Source): JsonType | undefined {
  const model = refPath ? undefined : modelNamed(ref, source);
  return model && lazy(() => model);
}

export const anyDocument = anyRelated('Expected an id, as the related model varies', {
  type: 'object',
});

export function relate(property: Property): void {
  property.asRelation({
    key: ['_id'],
    // A document that was selected with its id alone takes no defaults.
    existing: (key, Class) => (Class as unknown as Definition<Model>).hydrate(key, { _id: 1 }),
  });
}

/** Where a reference stands: its name in its owner, and how to reach each value that it holds. */
export interface Site {
  readonly name: string;
  /** The paths that lead to the owner, each with its dot. */
  readonly prefix: string;
  /** Whether the owner is a nested path, and not a document or subdocument. */
  readonly isNested: boolean;
  readonly mapLeaves: (value: unknown, change: (leaf: unknown) => unknown) => unknown;
}

/** Gives each lean row in a reference the model that its owner names, and so that model's rules. */
export function typeLeanRows(
  property: Property,
  reference: Reference,
  site: Site,
  source: Source,
): void {
  const { name, mapLeaves } = site;
  const typed = (value: unknown, owner: Model): unknown =>
    mapLeaves(value, (leaf) =>
      isPlain(leaf) ? asRowOf(modelFor(reference, owner, site, source), leaf) : leaf,
    );
  const holdsDocuments = (owner: Model): boolean => {
    let found = false;
    mapLeaves(owner[name], (leaf) => ((found ||= isLive(leaf)), leaf));
    return found;
  };
  // The getter serves a lean owner, whatever other rules adjust. The adjustment serves the result of a `toJSON`.
  property.accessUsing({
    get: (owner) => (isLive(owner) ? owner[name] : typed(owner[name], owner)),
  });
  property.adjustUsing({
    serialize: (value, owner) => (holdsDocuments(owner) ? value : typed(value, owner)),
  });
}

function modelFor(
  { ref, refPath }: Reference,
  owner: Model,
  site: Site,
  source: Source,
): ModelClass {
  const { name, prefix, isNested } = site;
  const answerOf = (option: unknown): unknown =>
    typeof option === 'function' && !('modelName' in option)
      ? !isNested && option.call(owner, owner, prefix + name)
      : option;
  const path = refPath ? String(answerOf(refPath)) : undefined;
  const named = path === undefined ? answerOf(ref) : valueAt(path, owner, prefix);
  const model = modelNamed(named, source);
  if (model) return model;
  throw new Error(
    `${prefix + name} holds a lean row, and its owner does not tell of which model. Select the path that names the model, or populate without lean()`,
  );
}

/** A `refPath` starts at the top document, and a lean owner does not know what holds it. */
function valueAt(path: string, owner: Model, prefix: string): unknown {
  if (!path.startsWith(prefix)) return undefined;
  const names = path.slice(prefix.length).split('.');
  return names.reduce((level: unknown, name) => Object(level)[name], owner);
}

/** An object of the model's class with the row's members. Hydrating would add defaults, and undo what is populated in it. */
function asRowOf(Base: ModelClass, row: Model): object {
  const { schema, discriminators = {} } = Base as unknown as Definition<Model>;
  const tag = row[schema.get('discriminatorKey')!];
  const subclasses = Object.values(discriminators) as unknown as ModelClass[];
  const { prototype } = subclasses.find((one) => tagOf(one) === tag) ?? Base;
  const { paths, virtuals } = prototype.schema as Definition<Model>['schema'];
  // These accessors work on a real document only.
  const absent = ['toJSON', ...Object.keys({ ...paths, ...virtuals })].map(
    (path) => [path.split('.')[0]!, { value: undefined }] as const,
  );
  return Object.create(prototype, {
    ...Object.fromEntries(absent),
    ...Object.getOwnPropertyDescriptors(row),
  });
}
