import type { Bindable } from '../policy/rules.js';
import { bound, type Caller } from '../policy/template.js';
import { Fault, kindOf, settled } from '../support/fault.js';
import type { Entry } from './layer.js';
import type { Settings } from './options.js';

type Asker = Caller & { readonly settings: Settings };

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
export function truthOf(answer: unknown, { settings }: Asker): boolean {
  settled(answer);
  if (!settings.strict) return Boolean(answer);
  throw new Fault(
    'callback_failed',
    `strict is on, and a condition answered with ${kindOf(answer)}. Return true or false`,
  );
}

/** Reading has no owner. */
export function holds(
  { ask, needsContext }: Condition,
  value: unknown,
  owner: object | undefined,
  caller: Asker,
): boolean {
  const context = needsContext ? (caller.context ?? refuseMissingContext()) : caller.context;
  const predicate = bound(ask, caller);
  const answer = owner ? predicate(value, owner, context) : predicate(value, context);
  return typeof answer === 'boolean' ? answer : truthOf(answer, caller);
}

export function anyHolds(
  conditions: readonly Condition[],
  value: unknown,
  owner: object | undefined,
  caller: Asker,
): boolean {
  for (const condition of conditions) if (holds(condition, value, owner, caller)) return true;
  return false;
}
