import { anyHolds } from '../contract/condition.js';
import type { Member } from '../contract/member.js';
import { Secrets } from '../contract/secrets.js';
import { Holdings, Trace, type Input } from '../guesses/index.js';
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
  const sources = state.trace!.sourcesOf(copy, name, copy[name]);
  const verdicts = new Set<Verdict>();
  for (const { member, value, owner } of sources) {
    if (verdicts.add(verdictOf(member, value, owner, state)).size === 1) continue;
    throw new Fault(
      'unsupported_value',
      `A callback's result has a member that may be a copy of ${sources[0]!.contract.typeName}.${sources[0]!.member.name}, and fits several objects whose rules differ. Return the instances, or keep an id in each copy`,
    );
  }
  return sources.length > 0 ? [...verdicts][0] : null;
}
