import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import { Declaration } from '../../types/declaration.js';
import { typeBehind } from '../../types/runtime-type.js';
import { memberOn } from '../twins.js';

/**
 * Whether a key of a joined row, such as `author.passwordHash`, leads through declared types to a
 * secret. The row has no object that a condition could be asked about, so each counts as true.
 */
export function isHiddenPath(contract: Contract, key: string, scope: Scope): boolean {
  const [first, ...rest] = key.split('.');
  if (rest.length === 0 || !contract.named.includes(first!) || contract.named.includes(key))
    return false;
  let contracts = new Set([contract]);
  for (const name of [first!, ...rest]) {
    const members = [...contracts].map((one) => memberOn(one, name, undefined));
    if (members.some(({ isSecret }) => isSecret)) return true;
    const types = members.flatMap(({ type, formerTypes }) => {
      const { targets, formerTargets } = new Declaration(type, formerTypes);
      return [...targets, ...formerTargets];
    });
    contracts = new Set(types.map((type) => scope.contractOf(typeBehind(type))));
  }
  return false;
}
