import { anyHolds } from '../contract/condition.js';
import type { Member } from '../contract/member.js';
import { Secrets } from '../contract/secrets.js';
import { Holdings, type Holding, type Input } from '../guesses/holdings.js';
import { Trace } from '../guesses/trace.js';
import { Fault } from '../support/fault.js';
import type { Members } from '../support/objects.js';
import { maskOf } from './members/decisions.js';
import type { WriteState } from './state.js';

/** What is written in place of some members, by name: a mask, or `undefined` for nothing. */
export type Overrides = Map<string, string | undefined>;

/** Says that a member's hiding rules let its value be seen. */
export const shown = Symbol('shown');
export type Verdict = string | undefined | typeof shown;

export function verdictOf(
  member: Member,
  value: unknown,
  owner: Members,
  state: WriteState,
): Verdict {
  if (!member.isWritten || anyHolds(member.hiddenWhen, value, owner, state)) return undefined;
  return maskOf(member, value, owner, state) ?? shown;
}

/** Starts to watch a callback's result for copies. Returns what `state.trace` must be again after it. */
export function beginTrace(
  result: object,
  inputs: readonly Input[],
  state: WriteState,
): Trace | undefined {
  const { trace: outer, scope } = state;
  if (scope.secrets === Secrets.none) return outer;
  state.holdings ??= new Holdings(scope, 'secrets');
  state.trace = new Trace(inputs, state.context, result, outer, state.holdings);
  return outer;
}

/** What the rule of the property that a member was copied from says; `null` if it is no such copy. */
export function verdictOnCopy(copy: Members, name: string, state: WriteState): Verdict | null {
  const sources = state.trace!.sourcesOf(copy, name);
  if (sources.length === 0) return null;
  if (state.verdicts?.has(sources)) return state.verdicts.get(sources) as Verdict;
  const verdicts = new Set(
    sources.map(({ member, value, owner }) => verdictOf(member, value, owner.object, state)),
  );
  const [verdict] = verdicts;
  if (sources.length > 1) (state.verdicts ??= new WeakMap()).set(sources, verdict);
  if (verdicts.size === 1) return verdict;
  const [{ owner, member }] = sources as [Holding];
  throw new Fault(
    'unsupported_value',
    `A callback's result has a member that may be a copy of ${owner.contract.typeName}.${member.name}, and fits several objects whose rules differ. Return the instances, keep an id in each copy, or give the result a type that include()s the member`,
  );
}
