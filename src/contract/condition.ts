import type { Bindable, Callback } from '../policy/rules.js';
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

function contextFor({ needsContext }: Condition, { context }: Asker): unknown {
  return needsContext ? (context ?? refuseMissingContext()) : context;
}

function isTrue(answer: unknown, caller: Asker): boolean {
  return typeof answer === 'boolean' ? answer : truthOf(answer, caller);
}

export function holds(condition: Condition, value: unknown, owner: object, caller: Asker): boolean {
  return isTrue(bound(condition.ask, caller)(value, owner, contextFor(condition, caller)), caller);
}

export function anyHolds(
  conditions: readonly Condition[],
  value: unknown,
  owner: object,
  caller: Asker,
): boolean {
  for (const condition of conditions) if (holds(condition, value, owner, caller)) return true;
  return false;
}

/** One that declares just two parameters may have a default for a third, which must stay in force. */
export function takesTarget(ask: Callback): boolean {
  return ask.length !== 2;
}

export function holdsForInput(
  condition: Condition,
  json: unknown,
  target: object | undefined,
  caller: Asker,
): boolean {
  const ask = bound(condition.ask, caller);
  const context = contextFor(condition, caller);
  return isTrue(takesTarget(ask) ? ask(json, context, target) : ask(json, context), caller);
}
