import type { Contract } from '../../model/contract.js';
import type { Caller } from '../../policy/callbacks.js';
import { Fault } from '../../support/fault.js';
import { isList, isObject, type Members } from '../../support/objects.js';

/** What an object's converter or `toJSON` gives, or else the object. If that throws, only a policy vouches for it. */
export function writtenForm(value: Members, contract: Contract, { context }: Caller): unknown {
  try {
    const { serialize } = contract.conversion;
    if (serialize) return serialize(value, context);
    return !contract.ignoresToJSON && typeof value.toJSON === 'function' ? value.toJSON('') : value;
  } catch {
    return contract.hasPolicy ? value : undefined;
  }
}

/** Whether JSON has a primitive or a list there, and so no members that input could name. */
export function isValueForm(form: unknown): boolean {
  return !isObject(form) || isList(form);
}

export function writtenAsValue({ typeName }: Contract): Fault {
  return new Fault(
    'type_mismatch',
    `Expected what this ${typeName} is written as, but found an object. To read that form, give it a converter`,
  );
}
