import type { Contract } from '../contract/contract.js';
import type { Member } from '../contract/member.js';
import { factsOf, factsOfClass } from '../guesses/index.js';
import { Properties, propertiesOf } from '../read/members/properties.js';
import { Fault } from '../support/fault.js';
import { anySpelling } from '../support/naming.js';
import {
  findProperty,
  isMap,
  isPlainObject,
  isRootPrototype,
  type Members,
} from '../support/objects.js';
import { isToken, type Constructor } from '../types/runtime-type.js';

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

/** A field that `toJSON` leaves out is the object's own business, unless a rule names it. */
export function assertShown(
  { name }: Member,
  target: Members,
  shown: object,
  contract: Contract,
): void {
  if (shown === target || contract.named.includes(name)) return;
  if (!('value' in (Object.getOwnPropertyDescriptor(target, name) ?? {}))) return;
  const members = isMap(shown) ? Object.fromEntries(shown as Map<string, unknown>) : shown;
  const keys = [members, ...Object.values(members).filter(isPlainObject)].flatMap(Object.keys);
  if (keys.some((key) => anySpelling(key) === anySpelling(name))) return;
  throw new Fault(
    'unknown_member',
    `The toJSON of ${contract.typeName} does not show this property, so a patch may set it only if a rule names it`,
  );
}
