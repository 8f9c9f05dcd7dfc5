import type { Bindable } from '../policy/rules.js';
import { bound, type Caller } from '../policy/template.js';
import { Fault, settled } from '../support/fault.js';
import type { Entry } from './layer.js';

/** A user's predicate about one value. */
export interface Condition {
  readonly ask: Bindable;
  /** Whether its policy has `withContext`. */
  readonly needsContext: boolean;
}

export function conditionOf(ask: Bindable, { item }: Entry): Condition {
  const needsContext = 'rules' in item && item.rules.some(({ kind }) => kind === 'withContext');
  return { ask, needsContext };
}

export function refuseMissingContext(): never {
  throw new Fault('missing_context', 'A condition needs a context: pass { context } to the call');
}

/** What an answer that is no boolean counts as. */
export function truthOf(answer: unknown): boolean {
  return Boolean(settled(answer));
}

/** Reading has no owner. */
export function holds(
  { ask, needsContext }: Condition,
  value: unknown,
  owner: object | undefined,
  caller: Caller,
): boolean {
  const context = needsContext ? (caller.context ?? refuseMissingContext()) : caller.context;
  const predicate = bound(ask, caller);
  const answer = owner ? predicate(value, owner, context) : predicate(value, context);
  return typeof answer === 'boolean' ? answer : truthOf(answer);
}

export function anyHolds(
  conditions: readonly Condition[],
  value: unknown,
  owner: object | undefined,
  caller: Caller,
): boolean {
  for (const condition of conditions) if (holds(condition, value, owner, caller)) return true;
  return false;
}
