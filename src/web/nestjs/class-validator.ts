import { policy, policyFactory, type Policy } from '../../index.js';

interface ValidatorStorage {
  getTargetValidationMetadatas(
    Class: object,
    schema: undefined,
    always: boolean,
    strictGroups: boolean,
  ): { propertyName: string }[];
}

/**
 * Makes known the properties that class-validator's decorators name. A DTO that `PartialType` makes
 * has no fields at run time, and its members would be dropped without a word.
 */
export const validatedProperties: Policy = policyFactory((Class) => {
  // All copies of class-validator share this one.
  const { classValidatorMetadataStorage: storage } = globalThis as {
    classValidatorMetadataStorage?: ValidatorStorage;
  };
  const names = storage
    ?.getTargetValidationMetadatas(Class, undefined, true, false)
    .map(({ propertyName }) => propertyName);
  const fields = [...new Set(names)].filter(
    (name) => typeof name === 'string' && !(name in Class.prototype),
  );
  return fields.length > 0 ? policy(Class, (p) => p.properties(...fields)) : undefined;
});
