import type { Contract } from '../model/contract.js';
import { declaredMember } from '../model/sealed-unions.js';
import { refuseOrWarn } from '../model/warnings.js';
import type { Place } from '../read/reader.js';
import { listedProperties } from '../read/sealed/mode.js';
import { undeclaredInput } from '../read/sealed/refusals.js';
import type { ReadState } from '../read/state.js';
import { isMap, type Members } from '../support/objects.js';
import { nameOf } from '../types/runtime-type.js';
import type { Patchable, PatchMode } from './mode.js';
import { checkReplacedList } from './replaced-lists.js';

/** Patches under `sealed: true`: the target's values tell nothing, and only listed members are set. */
export const sealedPatches: PatchMode = {
  typeOfRoot: () => Object,
  chooseMember: declaredMember,
  subjectOf: listedTarget,
};

/** Under `sealed: 'report'` it only tells of a refusal, and gives nothing for it. */
export function listedTarget(
  target: Members,
  contract: Contract,
  place: Place,
  state: ReadState,
): Patchable | undefined {
  const { info } = place;
  if (isMap(target) || contract.identity.isPlainData) {
    if (info.form === 'undeclared') refuseOrWarn(undeclaredInput(state), state);
    return info.form === 'model' ? undefined : { properties: undefined };
  }
  const declared = info.form === 'model' ? info.target : undefined;
  const properties = listedProperties(contract, declared);
  if (properties.listing)
    return { properties, checkMember: (member) => checkReplacedList(member, state) };
  // A relation that is not loaded may hold just its key, which the patch then replaces.
  if (place.relation) return undefined;
  const reason = (): string => contract.describeMissingList(declared);
  refuseOrWarn(
    { code: 'missing_policy', subject: nameOf(declared ?? contract.identity.type), reason },
    state,
  );
  return undefined;
}
