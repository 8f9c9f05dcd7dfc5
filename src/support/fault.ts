import { PolicyError, SerializationError, type ErrorCode } from '../errors.js';
import { isIdentifier } from './naming.js';
import { isInstance } from './objects.js';
import { isThenable } from './promises.js';
import { escapeCharacter } from './text-builder.js';

export type PathSegment = string | number;

/** Shared between installed copies, whose built-in converters throw their own faults. */
const faultBrand = Symbol.for('json-policy.fault');

/**
 * A failure on its way out of a walk. Each level adds its key while the stack unwinds, so a walk
 * that succeeds pays nothing for paths. Anything else that is thrown came from user code.
 */
export class Fault extends Error {
  readonly [faultBrand] = true;
  readonly innermostFirst: PathSegment[] = [];
  /** Under `allErrors`, those that were found after this one. */
  later: Fault[] | undefined = undefined;
  /** Whether a union must stop here, and not try its other members. */
  isFinal = false;

  constructor(
    readonly code: ErrorCode,
    reason: string,
    readonly details: { line?: number; column?: number; cause?: unknown } = {},
  ) {
    super(reason);
  }
}

export const maxIssues = 100;
/** Only the first issue has its whole path, or a deep input could make the error a hundred times its own size. */
const maxLaterPath = 1000;

const engineLimits = ['call stack', 'too much recursion', 'Invalid string length'];

export function toFault(thrown: unknown): Fault {
  if (isInstance(thrown, Error)) {
    if (faultBrand in thrown) return thrown as Fault;
    const isFromEngine = thrown.name === 'RangeError' || thrown.name === 'InternalError';
    if (isFromEngine && engineLimits.some((limit) => thrown.message.includes(limit))) {
      return new Fault('limit_exceeded', 'The data is too deep or too large for this engine');
    }
  }
  return new Fault('callback_failed', callbackThrew, {
    cause: thrown,
  });
}

/** Returns what to rethrow from the level that was working on `segments`. */
export function locate(thrown: unknown, ...segments: PathSegment[]): Error {
  if (thrown instanceof PolicyError) return thrown;
  const fault = toFault(thrown);
  segments.reverse();
  for (const one of [fault, ...(fault.later ?? [])]) one.innermostFirst.push(...segments);
  return fault;
}

/** Returns what to throw to the caller of the library. */
export function publicError(
  thrown: unknown,
  { allErrors }: { readonly allErrors: boolean },
): Error {
  if (thrown instanceof PolicyError) return thrown;
  const fault = toFault(thrown);
  const errors = [fault, ...(fault.later ?? [])].slice(0, maxIssues).map(
    (one) =>
      new SerializationError(one.code, one.message, {
        ...one.details,
        path: one === fault ? pathOf(one) : pathOf(one, maxLaterPath),
      }),
  );
  const issues = errors.map(({ code, path, message, cause }) => ({
    code,
    path,
    message,
    ...(cause !== undefined && { cause }),
  }));
  return allErrors ? Object.assign(errors[0]!, { issues }) : errors[0]!;
}

/** @param maxLength A longer path ends early, with the key `…`. */
export function pathOf(
  { innermostFirst }: Pick<Fault, 'innermostFirst'>,
  maxLength = Infinity,
): string {
  let path = '$';
  for (let index = innermostFirst.length - 1; index >= 0; index--) {
    const step = formatKey(innermostFirst[index]!);
    if (path.length + step.length > maxLength) return path + formatKey('…');
    path += step;
  }
  return path;
}

/** A client chooses the keys, and up to a hundred issues repeat them. */
const maxKeyLength = 500;
/** Control and direction characters, and line separators, with which a key could forge a line of a log. */
const invisible = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

function formatKey(key: PathSegment): string {
  if (typeof key === 'number') return `[${key}]`;
  const brief = key.length > maxKeyLength ? `${key.slice(0, maxKeyLength)}…` : key;
  const quoted = JSON.stringify(brief).replace(invisible, (found) =>
    found.split('').map(escapeCharacter).join(''),
  );
  return isIdentifier(brief) && !quoted.includes('\\') ? `.${brief}` : `[${quoted}]`;
}

export function mismatch(expected: string, found: unknown): Fault {
  return new Fault('type_mismatch', `Expected ${expected}, but found ${kindOf(found)}`);
}

export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function unawaited(): Fault {
  return new Fault(
    'unsupported_value',
    'Found a promise: await the value first, and keep callbacks synchronous. For writing, there is serializeAsync',
  );
}

/** Passes on a callback's result, unless it is a promise. */
export function settled<T>(result: T): T {
  if (!isThenable(result)) return result;
  // Nobody else holds this promise, so its rejection would end the process.
  if (isInstance(result, Promise)) result.catch(() => undefined);
  throw unawaited();
}

export const callbackThrew = "A callback or accessor threw; see this error's cause";
