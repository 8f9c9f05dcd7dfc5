import { bound, type Bindable, type Caller } from '../policy/callbacks.js';
import { Fault, kindOf, settled } from '../support/fault.js';
import { isThenable, type Eventual } from '../support/promises.js';
import { checkStrictly, type WarningSource } from './warnings.js';

/** Only an asynchronous call, which has `waits`, accepts a promise as the answer. */
export type Asker = Caller & WarningSource & { readonly waits?: object | undefined };

/** A user's predicate about one value. */
export interface Condition {
  readonly ask: Bindable;
  /** Whether its policy has `withContext`. */
  readonly needsContext: boolean;
  /** Whether a generated policy gave it. */
  readonly isFromAdapter: boolean;
  /** The property that it is for, such as `User.email`. */
  readonly subject: string;
}

export function refuseMissingContext(): never {
  throw new Fault('missing_context', 'A condition needs a context: pass { context } to the call');
}

/** Makes a boolean of any other answer. `strict` and `sealed` refuse it, since `undefined` may come from a mistake. */
export function truthOf(answer: unknown, { subject }: Condition, asker: Asker): boolean {
  settled(answer);
  const refuse = (): never => {
    const option = asker.settings.strict ? 'strict' : 'sealed';
    throw new Fault(
      'callback_failed',
      `${option} is on, and a condition answered with ${kindOf(answer)}. Return true or false for ${subject}`,
    );
  };
  checkStrictly(refuse, subject, asker);
  return Boolean(answer);
}

function contextFor({ needsContext }: Condition, { context }: Asker): unknown {
  return needsContext ? (context ?? refuseMissingContext()) : context;
}

function isTrue(answer: unknown, condition: Condition, caller: Asker): boolean {
  return typeof answer === 'boolean' ? answer : truthOf(answer, condition, caller);
}

/** What a condition has answered, as a boolean. */
export function meaningOf(answer: unknown, condition: Condition, caller: Asker): Eventual<boolean> {
  if (!caller.waits || !isThenable(answer)) return isTrue(answer, condition, caller);
  return Promise.resolve(answer).then((settled) => isTrue(settled, condition, caller));
}

export function holds(
  condition: Condition,
  value: unknown,
  owner: object,
  caller: Asker,
): Eventual<boolean> {
  const answer = bound(condition.ask, caller)(value, owner, contextFor(condition, caller));
  return typeof answer === 'boolean' ? answer : meaningOf(answer, condition, caller);
}

/** Asks the conditions in turn, from the one at `start` on, until one holds. */
export function anyHolds(
  conditions: readonly Condition[],
  value: unknown,
  owner: object,
  caller: Asker,
  start = 0,
): Eventual<boolean> {
  for (let index = start; index < conditions.length; index++) {
    const answer = holds(conditions[index]!, value, owner, caller);
    if (answer === false) continue;
    return (
      answer === true ||
      answer.then((isTrue) => isTrue || anyHolds(conditions, value, owner, caller, index + 1))
    );
  }
  return false;
}

export function holdsForInput(
  condition: Condition,
  json: unknown,
  target: object | undefined,
  caller: Asker,
): boolean {
  const answer = bound(condition.ask, caller)(json, contextFor(condition, caller), target);
  return isTrue(answer, condition, caller);
}
