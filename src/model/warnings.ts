import { SerializationError, type ErrorCode } from '../errors.js';
import { Fault, pathOf, type PathSegment } from '../support/fault.js';
import { memoized, type MemoHolder } from '../support/memo.js';
import { addIfNew } from '../support/objects.js';
import type { Settings } from './options.js';

/** The parts of a call that a warning needs. */
export interface WarningSource {
  /** The root scope remembers which warnings were given. */
  readonly scope: { readonly root: MemoHolder };
  readonly settings: Settings;
  /** The keys that lead to the object that the call is working on. */
  readonly path: readonly PathSegment[];
}

/** Something that `sealed` refuses or leaves out, or that a guess has decided. */
export interface Warning {
  readonly code: ErrorCode;
  /** Identifies the problem. Warnings with the same code and subject are given once. */
  readonly subject: string;
  /** The message, with the cure. It never quotes a value. */
  reason(): string;
}

/** Keys can be data. Past this many subjects, all are forgotten and may be warned of again. */
const maxSubjects = 4096;

const givenIn = memoized((_root: MemoHolder) => new WeakMap<object, Set<string>>());

/**
 * Hands a warning to `onDoubt`, unless that listener has had it already.
 *
 * @param key Added to the call's path, for a warning about one property or element.
 */
export function warn(
  { code, subject, reason }: Warning,
  state: WarningSource,
  key?: PathSegment,
): void {
  const listener = state.settings.onDoubt ?? console.warn;
  const byListener = givenIn(state.scope.root);
  const given = byListener.get(listener) ?? new Set<string>();
  if (!addIfNew(given, `${code} ${subject}`)) return;
  byListener.set(listener, given);
  if (given.size > maxSubjects) given.clear();
  const keys = key === undefined || key === '' ? state.path : [...state.path, key];
  try {
    const warning = new SerializationError(code, reason(), {
      path: pathOf({ innermostFirst: keys.toReversed() }),
    });
    // The cure is in a policy, so a stack trace through the library would only bury the message.
    warning.stack = `${warning.name}: ${warning.message}`;
    listener(warning);
  } catch (error) {
    // A warning must not change a result, so a listener that throws does not fail the call.
    console.error(error);
  }
}

/** Warns of a missing or idle declaration that has no path in a value, such as a route's or a type's. */
export function warnOfUndeclared(
  reason: string,
  scope: WarningSource['scope'] & Pick<WarningSource, 'settings'>,
  subject = reason,
): void {
  warn(
    { code: 'missing_policy', subject, reason: () => reason },
    { scope, settings: scope.settings, path: [] },
  );
}

/** Throws under `sealed: true`, and otherwise warns. */
export function refuseOrWarn(warning: Warning, state: WarningSource, key?: PathSegment): void {
  if (state.settings.sealed === true) throw new Fault(warning.code, warning.reason());
  warn(warning, state, key);
}

/** Runs a check that `strict` and `sealed` have in common. Under `sealed: 'report'` a failure is only a warning. */
export function checkStrictly(
  check: () => unknown,
  subject: string,
  state: WarningSource,
  key?: PathSegment,
): void {
  const { strict, sealed } = state.settings;
  try {
    if (strict || sealed) check();
  } catch (fault) {
    if (strict || sealed === true) throw fault;
    warn(
      { code: (fault as Fault).code, subject, reason: () => (fault as Fault).message },
      state,
      key,
    );
  }
}
