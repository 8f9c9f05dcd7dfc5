import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { warn } from '../../model/warnings.js';
import type { Members } from '../../support/objects.js';
import { undecided, type Step } from '../members/steps.js';
import type { WriteState } from '../state.js';
import { isLostGetter } from './lost-getters.js';

/**
 * Warns if an object has properties, but none that its type names, as when a join was not unwrapped.
 * It is serialized as `{}`, which looks like success.
 */
export function warnIfUnrelated(contract: Contract, object: Members, state: WriteState): void {
  const { members, typeName } = contract;
  if (members.some(({ name }) => name in object) || Object.keys(object).length === 0) return;
  // A lost getter has its own message, which names the right cure.
  if (!members.some((member) => isExpected(member) && !isLostGetter(member, contract))) return;
  const reason = (): string =>
    `This object has none of the properties that ${typeName} lists, so its own are left out. If the row is inside it, pass that row or declare objectOf({ key: ${typeName} })`;
  warn({ code: 'missing_member', subject: `${typeName} is unrelated`, reason }, state);
}

/** Whether a whole object of the type would have this member in its output. */
export function isExpected({ isWritten, mayBeAbsent, compute }: Member): boolean {
  return isWritten && !mayBeAbsent && !compute;
}

/** The step that looks for such an object once its first property turns out to be absent. */
export function unrelatedObjectStep(contract: Contract): Step | undefined {
  // A `toJSON` may give other keys than its object has.
  if ('toJSON' in contract.identity.prototype) return undefined;
  const run: Step['run'] = (value, owner, state) => {
    if (value === undefined) warnIfUnrelated(contract, owner, state);
    return undecided;
  };
  return {
    isForNull: true,
    run,
    emit: (code) => js`if (value === undefined) ${code.ref(run)}(value, owner, state);`,
  };
}
