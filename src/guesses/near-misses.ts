// A hiding rule whose name fits no property would do nothing, and nobody would notice.
import { PolicyError } from '../errors.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { isNearMiss } from '../support/checks.js';
import { anySpelling } from '../support/naming.js';
import type { Constructor } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import { factsOfClass } from './reading/class-facts.js';

/** Under `strict`, refuses a hiding rule that seems to misspell one of the `keys`, which are those that would be written or read. */
export function assertNoNearMiss(
  contract: Contract,
  keys: readonly string[],
  isPresent: (name: string) => boolean,
): void {
  for (const name of contract.named) {
    const member = contract.member(name);
    if (!member.isHiddenByName || member.compute || isPresent(name)) continue;
    const spelling = anySpelling(name);
    if (keys.some((key) => anySpelling(key) === spelling)) continue;
    const key = keys.find(
      (one) => !contract.named.includes(one) && isNearMiss(spelling, anySpelling(one)),
    );
    if (key === undefined || isKnownProperty(contract, member)) continue;
    throw new PolicyError(
      `${contract.typeName} has a hiding rule for '${name}', which it lacks, and none for '${key}'. Mend the name, or name '${key}' in a rule if it is another property.`,
    );
  }
}

/** Whether the type has the property, although the object at hand may not, as after a partial select. */
function isKnownProperty(contract: Contract, { name, type }: Member): boolean {
  const { identity } = contract;
  const isInClass = (one: PolicyTarget): boolean =>
    typeof one === 'function' && factsOfClass(one as Constructor).access.has(name);
  return (
    type !== undefined ||
    contract.declares(name) ||
    [identity.type, ...identity.extra].some(isInClass)
  );
}
