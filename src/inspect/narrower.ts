import type { Contract } from '../model/contract.js';
import { isSameOrSubclass } from '../model/subtypes.js';
import { generationOf } from '../resolve/adapters/generated.js';
import type { Scope } from '../resolve/scope.js';
import { memoized } from '../support/memo.js';
import type { PolicyTarget } from '../types/type.js';

/** The types for which the application has given a policy or a converter. */
export const decidedTypesOf = memoized((scope: Scope): PolicyTarget[] => [
  ...new Set(scope.registeredItems().flatMap((item) => (generationOf(item) ? [] : [item.type]))),
]);

/** The other types whose policies an object of a contract's type may have too: its subclasses, and those with a guard. */
export function narrowerTypesOf({ identity: { type } }: Contract, scope: Scope): PolicyTarget[] {
  const subclasses =
    typeof type === 'function'
      ? decidedTypesOf(scope).filter((other) => isSameOrSubclass(other, type))
      : [];
  return [...subclasses, ...scope.guards.map((guard) => guard.type)].filter(
    (other) => other !== type,
  );
}
