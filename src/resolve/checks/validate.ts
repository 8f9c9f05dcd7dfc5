import { PolicyError } from '../../errors.js';
import { assertNoFlattenedClash } from '../../model/flattening.js';
import { assertDistinctWireNames, membersByInputName } from '../../model/name-conflicts.js';
import { infoOf, nameOf, partsOf } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import type { Scope } from '../scope.js';
import { assertNoHiddenCopy } from './derived-types.js';
import { reportUndeclared } from './undeclared.js';

/** Resolves all that can be known without an instance, so that mistakes surface at start-up. */
export function validateScope(scope: Scope): void {
  for (const type of new Set(scope.registeredItems().map((item) => item.type))) {
    try {
      const contract = scope.contractOf(type);
      assertNoHiddenCopy(contract, 'serialize', scope);
      const members = contract.named.map((name) => contract.member(name));
      const written = members.filter((member) => member.isWritten);
      assertDistinctWireNames(contract, written);
      const read = members.filter((member) => member.isRead && !member.compute);
      membersByInputName(contract, read);
      for (const { type, readsVia, writesVia } of members)
        [type, readsVia, writesVia].forEach(resolveLazyTypes);
      assertNoFlattenedClash(contract, scope);
    } catch (cause) {
      if (cause instanceof PolicyError) throw cause;
      const reason = "a modifier, a naming function or a lazy() threw. See this error's cause.";
      throw new PolicyError(`${nameOf(type)}: ${reason}`, { cause });
    }
  }
  if (scope.settings.sealed) reportUndeclared(scope);
}

function resolveLazyTypes(declared: JsonType | undefined): void {
  const reached = new Set([declared]);
  for (const type of reached) for (const part of partsOf(infoOf(type))) reached.add(part);
}
