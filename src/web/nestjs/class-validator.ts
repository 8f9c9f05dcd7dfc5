import { policy, policyFactory, type Policy } from '../../index.js';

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
