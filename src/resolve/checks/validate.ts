import { PolicyError } from '../../errors.js';
import { assertNoFlattenedClash } from '../../model/flattening.js';
import { assertDistinctWireNames, membersByInputName } from '../../model/name-conflicts.js';
import type { Scope } from '../../model/scope.js';
import { warnOfShadowedMembers } from '../../model/shadowed-members.js';
import { warnOfUndeclared } from '../../model/warnings.js';
import { typesWithin } from '../../types/declaration.js';
import { infoOf, nameOf } from '../../types/runtime-type.js';
import type { ResolvedContract } from '../contract.js';
import { ruleWarningsOf } from './rule-warnings.js';
import { reportUndeclared } from './undeclared.js';

/** Resolves all that can be known without an instance, so that mistakes surface at start-up. */
export function validateScope(scope: Scope): void {
  for (const type of scope.registeredTypes) {
    try {
      const contract = scope.contractOf(type);
      scope.checkUse(contract, 'serialize');
      for (const { reason } of ruleWarningsOf(contract as ResolvedContract))
        warnOfUndeclared(reason, scope);
      const { members } = contract;
      const written = members.filter((member) => member.isWritten);
      assertDistinctWireNames(contract, written);
      const read = members.filter((member) => member.input.isOpen && !member.compute);
      membersByInputName(contract, read);
      // Opening a type runs each lazy() in it.
      const types = members
        .flatMap(({ type, readsVia, writesVia }) => [type, readsVia, writesVia])
        .flatMap(typesWithin);
      for (const info of types.map((one) => infoOf(one)))
        if (info.form === 'union') warnOfShadowedMembers(info.members, 'serialize', scope);
      assertNoFlattenedClash(contract, scope);
    } catch (cause) {
      if (cause instanceof PolicyError) throw cause;
      const reason = "a modifier, a naming function or a lazy() threw. See this error's cause.";
      throw new PolicyError(`${nameOf(type)}: ${reason}`, { cause });
    }
  }
  if (scope.dataKeys) scope.checkUse(scope.dataKeys, 'serialize');
  if (scope.settings.sealed) reportUndeclared(scope);
}
