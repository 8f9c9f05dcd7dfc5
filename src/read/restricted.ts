// Errors for input that a rule restricts. Under `restrictedMembers: 'reject'`, none may tell a hidden name from an unknown one.
import { PolicyError } from '../errors.js';
import type { Contract } from '../model/contract.js';
import { Fault } from '../support/fault.js';

export function unsettable(): Fault {
  return new Fault('unknown_member', 'No member of this name can be set here');
}

export function rejectsRestricted({
  settings,
  extensionData,
  unknownMembers,
  identity,
  typeName,
}: Contract): boolean {
  if (settings.restrictedMembers !== 'reject') return false;
  if (identity.isPlainData || (extensionData === undefined && unknownMembers !== 'keep'))
    return true;
  throw new PolicyError(
    `${typeName} keeps unknown members, so restrictedMembers: 'reject' would tell a client which names are hidden. Turn off one of the two.`,
  );
}

/** Stands in gathered input for an unknown key within a parent of nested members. */
export class UnknownKey {
  constructor(readonly path: readonly string[]) {}
}

export function needsStoredObject(typeName: string, reason: string): PolicyError {
  return new PolicyError(
    `partialOf(${typeName}) needs the stored object: ${reason}. Load it, and use populate().`,
  );
}
