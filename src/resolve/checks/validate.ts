import { PolicyError } from '../../errors.js';
import { assertNoFlattenedClash } from '../../model/flattening.js';
import { assertDistinctWireNames, membersByInputName } from '../../model/name-conflicts.js';
import type { Scope } from '../../model/scope.js';
import { typesWithin } from '../../types/declaration.js';
import { nameOf } from '../../types/runtime-type.js';
import { reportUndeclared } from './undeclared.js';

/** Resolves all that can be known without an instance, so that mistakes surface at start-up. */
export function validateScope(scope: Scope): void {
  for (const type of scope.registeredTypes) {
    try {
      const contract = scope.contractOf(type);
      scope.assertKeepsRules(contract, 'serialize');
      const { members } = contract;
      const written = members.filter((member) => member.isWritten);
      assertDistinctWireNames(contract, written);
      const read = members.filter((member) => member.input.isOpen && !member.compute);
      membersByInputName(contract, read);
      // Opening a type runs each lazy() in it.
      for (const { type, readsVia, writesVia } of members)
        [type, readsVia, writesVia].forEach(typesWithin);
      assertNoFlattenedClash(contract, scope);
    } catch (cause) {
      if (cause instanceof PolicyError) throw cause;
      const reason = "a modifier, a naming function or a lazy() threw. See this error's cause.";
      throw new PolicyError(`${nameOf(type)}: ${reason}`, { cause });
    }
  }
  if (scope.settings.sealed) reportUndeclared(scope);
}
