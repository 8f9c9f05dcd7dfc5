import { policy, policyFactory, type JsonType, type Policy } from '../../index.js';
import { mergeRoutes, type RouteOptions } from '../shared/options.js';
import { designTypeOf } from './insides.js';

interface ValidatorStorage {
  getTargetValidationMetadatas(
    Class: object,
    schema: undefined,
    always: boolean,
    strictGroups: boolean,
  ): { propertyName: string }[];
}

function validatedNamesOf(Class: object): string[] {
  // All copies of class-validator share this one.
  const { classValidatorMetadataStorage: storage } = globalThis as {
    classValidatorMetadataStorage?: ValidatorStorage;
  };
  const names = storage
    ?.getTargetValidationMetadatas(Class, undefined, true, false)
    .map(({ propertyName }) => propertyName);
  return [...new Set(names)].filter((name) => typeof name === 'string');
}

/**
 * Makes known the properties that class-validator's decorators name. A DTO that `PartialType` makes
 * has no fields at run time, and its members would be dropped without a word.
 */
export const validatedProperties: Policy = policyFactory((Class) => {
  const fields = validatedNamesOf(Class).filter((name) => !(name in Class.prototype));
  return fields.length > 0 ? policy(Class, (p) => p.properties(...fields)) : undefined;
});

/** Makes those properties the list by which `sealed` reads a class. */
export const validatedLists: Policy = policyFactory((Class) => {
  const list = validatedNamesOf(Class);
  return list.length > 0
    ? policy(Class, (p) => p.generated({ list, direction: 'deserialize' }))
    : undefined;
});

const reflectedTypes: readonly unknown[] = [String, Number, Boolean, Date];

/** Declares those properties as `emitDecoratorMetadata` has them, where that says all about the type. */
export const validatedTypes: Policy = policyFactory((Class) => {
  const typed = validatedNamesOf(Class)
    .map((name) => [name, designTypeOf(Class, name)] as const)
    .filter(([name, type]) => reflectedTypes.includes(type) && !(name in Class.prototype));
  if (typed.length === 0) return undefined;
  return policy(Class, (p) => {
    p.generated();
    for (const [name, type] of typed) p.property(name).as(type as JsonType);
  });
});

/** What a route's body is read under. */
export function forReading(route: RouteOptions): RouteOptions {
  return mergeRoutes({ policies: [validatedProperties, validatedLists] }, route);
}
