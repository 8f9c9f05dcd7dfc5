import type { Contract } from '../contract/contract.js';
import type { Scope } from '../contract/scope.js';
import { factsOf, factsOfClass, suggestedType } from '../guesses/index.js';
import { Properties, propertiesOf } from '../read/members/properties.js';
import { findProperty, isRootPrototype, type Members } from '../support/objects.js';
import { arrayOf } from '../types/descriptors.js';
import { isToken, type Constructor } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';

/**
 * What a patch can set on one object. A class's known properties are those of reading, so that a
 * patch cannot reach what was attached to an instance later. Where a fresh instance tells nothing,
 * and for plain objects, they are the target's own.
 */
export function propertiesOfTarget(contract: Contract, target: Members): Properties {
  const { prototype, type } = contract.identity;
  const ofClass = type === Object || isToken(type) ? undefined : factsOfClass(type as Constructor);
  const showsFields = Object.keys(ofClass?.sample ?? {}).length > 0 && !ofClass?.isRecord;
  if (showsFields && !isRootPrototype(prototype)) return propertiesOf(contract);
  const own = factsOf(prototype, target);
  const access = new Map([...(showsFields ? ofClass!.access : []), ...own.access]);
  // Passing over a frozen member in silence would lose the update.
  for (const name of Object.keys(target)) {
    if (access.get(name) === 'readOnly' && !findProperty(target, name)?.get)
      access.set(name, 'writable');
  }
  return new Properties(contract, { ...own, access });
}

export function canSet(target: object, name: string): boolean {
  const property = findProperty(target, name);
  return property ? Boolean(property.writable || property.set) : Object.isExtensible(target);
}

/** What `constructUsing` would have been given for this model. */
export function valuesOf({ known }: Properties, model: Members): Members {
  const readable = [...known.values()].filter(
    ({ name, isRead, isWritten }) => name in model && (isRead || isWritten),
  );
  return { ...model, ...Object.fromEntries(readable.map(({ name }) => [name, model[name]])) };
}

/** An array whose elements are all of one class is replaced with that class, under its rules. */
export function suggestedList(
  items: readonly unknown[],
  isInRecord: boolean,
  scope: Scope,
): JsonType | undefined {
  const [type, ...others] = new Set(items.map((item) => suggestedType(item, isInRecord, scope)));
  return type && others.length === 0 ? arrayOf(type) : undefined;
}
