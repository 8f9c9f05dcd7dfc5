// A callback's result may hold copies of what the callback was given. These functions look for them.
import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { Secrets } from '../../model/secrets.js';
import { Fault } from '../../support/fault.js';
import { isObject, type Members } from '../../support/objects.js';
import { chain, type Eventual } from '../../support/promises.js';
import { verdictOf } from '../../write/members/decisions.js';
import { undecided, type Step } from '../../write/members/steps.js';
import type { WriteState } from '../../write/state.js';
import type { Verdict } from '../../write/values/verdicts.js';
import type { Given, Place } from '../../write/writer.js';
import { CallInputs } from './call-inputs.js';
import type { Holding } from './holdings.js';
import { notesOf, withTrace } from './notes.js';
import { Trace } from './trace.js';
import { isWholeCopy, warnOfCopy } from './warnings.js';

/** Runs `write` while `result` is watched for copies. */
export function tracing(
  result: object,
  given: readonly Given[],
  state: WriteState,
  write: () => unknown,
): unknown {
  const { scope, context } = state;
  if (scope.secrets === Secrets.none) return write();
  const notes = notesOf(state);
  notes.inputs ??= new CallInputs(scope, state.stream);
  return withTrace(new Trace(given, context, result, notes.trace, notes.inputs), state, write);
}

/**
 * Watches the value of a member that a getter, a `computed` or an adjustment has made.
 *
 * @param isField Whether it starts from a plain field, whose own value is no copy.
 */
export function tracingStep(
  { name, wireName }: Member,
  place: Place,
  ownerType: Contract,
  isField: boolean,
): Step {
  const run: Step['run'] = (value, owner, state) => {
    if (!isObject(value)) return undecided;
    const write = (): unknown => place.write(value, wireName, state);
    if (isField && owner[name] === value) return write();
    return tracing(value, [{ value: owner, type: ownerType }], state, write);
  };
  return {
    run,
    emit: (code, finish) =>
      js`if (typeof value === 'object') ${finish(js`${code.ref(run)}(value, owner, state)`)}`,
  };
}

/** What the rule of the property that a member was copied from says; `null` if it is no such copy. */
export function verdictOnCopy(
  copy: Members,
  name: string,
  state: WriteState,
): Eventual<Verdict> | null {
  const notes = notesOf(state);
  const sources = notes.trace!.sourcesOf(copy, name);
  if (sources.length === 0) return null;
  const [{ owner, member }] = sources as [Holding];
  if (state.settings.sealed === 'report' || !isWholeCopy(copy, owner.object))
    warnOfCopy(name, owner.contract.typeName, state);
  const { verdicts: shared } = notes.inputs!;
  if (shared.has(sources)) return shared.get(sources);
  const all = sources.map(({ member, value, owner }) =>
    verdictOf(member, value, owner.object, state),
  );
  const known = all.some((one) => one instanceof Promise) ? Promise.all(all) : (all as Verdict[]);
  const verdict = chain(known, (verdicts) => commonVerdict(verdicts, member));
  if (sources.length > 1) shared.set(sources, verdict);
  return verdict;
}

function commonVerdict(verdicts: readonly Verdict[], { subject }: Member): Verdict {
  if (new Set(verdicts).size === 1) return verdicts[0];
  throw new Fault(
    'unsupported_value',
    `A callback's result has a member that may be a copy of ${subject}, and fits several objects whose rules differ. Return the instances, keep an id in each copy, or give the result a type that include()s the member`,
  );
}
