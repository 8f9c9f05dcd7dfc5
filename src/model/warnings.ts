import { SerializationError, type ErrorCode } from '../errors.js';
import { Fault, pathOf, type PathSegment } from '../support/fault.js';
import { memoized, type MemoHolder } from '../support/memo.js';
import { addIfNew } from '../support/objects.js';
import type { Settings } from './options.js';

/** A call, as far as it takes to tell `onDoubt` of something. */
export interface WarningSource {
  /** Its root keeps what has been told. */
  readonly scope: { readonly root: MemoHolder };
  readonly settings: Settings;
  /** The keys that lead to the object that the call is within. */
  readonly path: readonly PathSegment[];
}

/** Something that `sealed` refuses or leaves out, or that a guess has decided. */
export interface Warning {
  readonly code: ErrorCode;
  /** Names the place and the matter. Doubts with one subject are told once. */
  readonly subject: string;
  /** The message, with the cure. It holds no value. */
  reason(): string;
}

/** Keys can be data. Past this many subjects, all are forgotten and may be told again. */
const maxSubjects = 4096;

const toldIn = memoized((_root: MemoHolder) => new WeakMap<object, Set<string>>());

/** @param key Leads from the object that the call is within to the doubt's place. */
export function warn(
  { code, subject, reason }: Warning,
  state: WarningSource,
  key?: PathSegment,
): void {
  const listener = state.settings.onDoubt ?? console.warn;
  const byListener = toldIn(state.scope.root);
  const told = byListener.get(listener) ?? new Set<string>();
  if (!addIfNew(told, `${code} ${subject}`)) return;
  byListener.set(listener, told);
  if (told.size > maxSubjects) told.clear();
  const keys = key === undefined || key === '' ? state.path : [...state.path, key];
  try {
    listener(
      new SerializationError(code, reason(), {
        path: pathOf({ innermostFirst: keys.toReversed() }),
      }),
    );
  } catch (error) {
    // A doubt changes no result, and so neither does a failure to log it.
    console.error(error);
  }
}

/** Tells of something undeclared that has no place in a value, such as a route or a type. */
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

/** Throws under `sealed: true`, and otherwise tells `onDoubt`. */
export function refuseOrWarn(warning: Warning, state: WarningSource, key?: PathSegment): void {
  if (state.settings.sealed === true) throw new Fault(warning.code, warning.reason());
  warn(warning, state, key);
}

/** Runs a check that `strict` and `sealed` have in common. Under `sealed: 'report'` its fault is only told. */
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
