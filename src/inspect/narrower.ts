import type { Contract } from '../model/contract.js';
import type { Scope } from '../model/scope.js';
import { isSameOrSubclass } from '../model/subtypes.js';
import type { PolicyTarget } from '../types/type.js';

/** The other types whose policies an object of a contract's type may have too: its subclasses, and those with a guard. */
export function narrowerTypesOf({ identity: { type } }: Contract, scope: Scope): PolicyTarget[] {
  const subclasses =
    typeof type === 'function'
      ? scope.decidedTypes.filter((other) => isSameOrSubclass(other, type))
      : [];
  return [...subclasses, ...scope.guards.map((guard) => guard.type)].filter(
    (other) => other !== type,
  );
}
