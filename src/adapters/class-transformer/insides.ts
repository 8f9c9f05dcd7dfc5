import { Exclude } from 'class-transformer';
import { PolicyError } from '../../index.js';

export type Model = Record<string, unknown>;
export type ModelClass = new (...args: never[]) => Model;

/** class-transformer's `TransformationType`. */
export const toClass = 0;
export const toPlain = 1;
export type Way = typeof toClass | typeof toPlain;

/** When a decorator holds. */
export interface Audience {
  readonly groups?: readonly string[];
  readonly since?: number;
  readonly until?: number;
}

export interface Decorator<Options = object> {
  readonly target: ModelClass;
  readonly propertyName: string;
  readonly options?: Options;
}

export interface Discriminator {
  readonly property?: string;
  readonly subTypes?: readonly { readonly name: string; readonly value: ModelClass }[];
}

export interface TypeDecorator extends Decorator<{
  discriminator?: Discriminator;
  keepDiscriminatorProperty?: boolean;
}> {
  readonly typeFunction?: (options: object) => unknown;
  readonly reflectedType?: unknown;
}

export interface TransformDecorator extends Decorator<Audience> {
  readonly transformFn: (parameters: object) => unknown;
}

type ByClass<Value> = Map<ModelClass, Map<string | undefined, Value>>;

/** The `MetadataStorage` of class-transformer 0.5. Its own look-ups settle what a class inherits. */
export interface Storage {
  readonly _excludeMetadatas: ByClass<Decorator>;
  readonly _exposeMetadatas: ByClass<Decorator<Audience>>;
  readonly _typeMetadatas: ByClass<TypeDecorator>;
  readonly _transformMetadatas: ByClass<TransformDecorator[]>;
  getStrategy(Class: ModelClass): 'none' | 'excludeAll' | 'exposeAll';
  getExposedProperties(Class: ModelClass, way: Way): string[];
  getExcludedProperties(Class: ModelClass, way: Way): string[];
  findExposeMetadata(
    Class: ModelClass,
    name: string,
  ): Decorator<Audience & { name?: string }> | undefined;
  findTypeMetadata(Class: ModelClass, name: string): TypeDecorator | undefined;
  findTransformMetadatas(Class: ModelClass, name: string, way: Way): TransformDecorator[];
}

const directions = ['toClassOnly', 'toPlainOnly'];
const audience = [...directions, 'groups', 'since', 'until'];
const knownOptions = {
  _excludeMetadatas: directions,
  _exposeMetadatas: [...audience, 'name'],
  _typeMetadatas: ['discriminator', 'keepDiscriminatorProperty'],
  _transformMetadatas: audience,
};
const tables = Object.keys(knownOptions) as (keyof typeof knownOptions)[];

const otherCopy =
  "The decorators go to another copy of class-transformer's storage, so every @Exclude would be lost. Make 'class-transformer' and the storage's import resolve to one build of one installed copy.";

/** Throws unless it is the storage into which the decorators write. */
export function asStorage(given: unknown): Storage {
  const storage = given as Storage;
  if (!tables.every((table) => typeof storage?.[table]?.keys === 'function')) {
    throw new PolicyError(
      "decoratorPolicies() takes the defaultMetadataStorage of class-transformer 0.5, from 'class-transformer/cjs/storage.js'.",
    );
  }
  class Probe {}
  Exclude()(Probe);
  if (!storage._excludeMetadatas.delete(Probe as ModelClass))
    throw new PolicyError(`decoratorPolicies(): ${otherCopy}`);
  return storage;
}

/** The probe cannot see a copy that is bundled with the application while we are not. */
export function assertInUse(storage: Storage): void {
  if (tables.some((table) => storage[table].size > 0)) return;
  throw new PolicyError(
    `decoratorPolicies(): the storage is empty. Either no decorated class is loaded, or this: ${otherCopy}`,
  );
}

/** The classes that have an `@Exclude`, `@Expose` or `@Type` of their own. */
export function decoratedClasses(storage: Storage): ModelClass[] {
  const tables = [storage._excludeMetadatas, storage._exposeMetadatas, storage._typeMetadatas];
  return [...new Set(tables.flatMap((table) => [...table.keys()]))];
}

/** The properties that the class itself, and not a base, excludes from writing. */
export function ownExcluded(Class: ModelClass, storage: Storage): string[] {
  const own = storage._excludeMetadatas.get(Class);
  const names = storage.getExcludedProperties(Class, toPlain);
  return names.filter((name) => typeof name === 'string' && own?.has(name));
}

/** The properties that the class itself, and not a base, exposes to writing. */
export function ownExposed(Class: ModelClass, storage: Storage): string[] {
  const own = storage._exposeMetadatas.get(Class);
  const names = storage.getExposedProperties(Class, toPlain);
  return names.filter((name) => typeof name === 'string' && own?.has(name));
}

export function isSubclass(type: unknown, base: ModelClass): boolean {
  return typeof type === 'function' && type.prototype instanceof base;
}

/** Those of a class and its bases. It throws for an option that is not known. */
export function decoratorsOf(Class: ModelClass, storage: Storage): Decorator[] {
  const found: Decorator[] = [];
  for (let one = Class; typeof one === 'function'; one = Object.getPrototypeOf(one) as ModelClass) {
    for (const table of tables) {
      for (const decorator of [...(storage[table].get(one)?.values() ?? [])].flat()) {
        const unknown = Object.keys(decorator.options ?? {}).find(
          (key) => !knownOptions[table].includes(key),
        );
        if (unknown)
          throw cannotHonour(
            decorator,
            `its decorator has the unknown option '${unknown}'. Remove it.`,
          );
        found.push(decorator);
      }
    }
  }
  return found;
}

export function cannotHonour(
  { target, propertyName }: Decorator,
  reason: string,
  cause?: unknown,
): PolicyError {
  const place = propertyName === undefined ? target.name : `${target.name}.${String(propertyName)}`;
  return new PolicyError(`${place}: ${reason}`, cause === undefined ? undefined : { cause });
}
