import { settabilityOfType, trialOf } from '../model/classes.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { memoized } from '../support/memo.js';
import { findProperty, isRootPrototype, none } from '../support/objects.js';
import { isToken, type Constructor } from '../types/runtime-type.js';

/** The properties in which the objects of a type keep their data. */
export interface StoredProperties {
  readonly stored: readonly Member[];
  /** Whether there may be others, which nothing names or which cannot be looked at. */
  readonly isOpen: boolean;
}

/** A serialized property's getter is called anyway, and an adapter's accessor only loads a value. */
export function mayCallGetter({ isWritten, storage }: Member): boolean {
  return isWritten || storage.isFromFactory;
}

export const storedPropertiesOf = memoized((contract: Contract): StoredProperties => {
  const { prototype } = contract.identity;
  const isAccessor = (member: Member): boolean =>
    !member.storage.isFromFactory && findProperty(prototype, member.name)?.get !== undefined;
  const named = contract.members.filter(
    ({ name, compute }) => !compute && name !== contract.extensionData && !name.includes('.'),
  );
  // A getter with no setter derives its value from other properties, which are checked in its place.
  const accessors = named.filter(
    (one) => isAccessor(one) && findProperty(prototype, one.name)!.set,
  );
  const stored = [...named.filter((one) => !isAccessor(one)), ...accessors.filter(mayCallGetter)];
  const unnamed = contract.namesAllProperties ? unnamedFieldsOf(contract) : undefined;
  return {
    stored: [...stored, ...(unnamed ?? none).map((name) => contract.member(name))],
    isOpen: !unnamed || !accessors.every(mayCallGetter) || hasLostMethods(contract),
  };
});

/** The fields of the object's classes that the list leaves out, such as `private` ones. Undefined if no instance can be made to see them. */
function unnamedFieldsOf({ identity, named, isAdapterModel }: Contract): string[] | undefined {
  const classes = [identity.type, ...identity.extra].filter(
    (type) => !isToken(type) && type !== Object,
  );
  const samples = isAdapterModel ? [] : classes.map((type) => trialOf(type as Constructor).sample);
  if (samples.includes(undefined)) return undefined;
  return samples.flatMap((sample) => Object.keys(sample!)).filter((name) => !named.includes(name));
}

/** A plain row that is declared as a class lacks the getters and methods of that class. */
function hasLostMethods(contract: Contract): boolean {
  if (!isRootPrototype(contract.identity.prototype)) return false;
  return [...settabilityOfType(contract).keys()].some((name) => name !== 'constructor');
}
