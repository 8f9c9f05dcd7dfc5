import type { SerializationError } from '../../index.js';
import { callbackThrew, isObject, isPlainObject, type Eventual } from '../../internals.js';

export const jsonContentType = 'application/json; charset=utf-8';

/** What a handler may have set for the response that is not sent after all. */
export const staleHeaders = ['cache-control', 'etag', 'expires', 'last-modified'];

/** The keys of the frameworks' own error bodies. */
export const stockKeys = ['statusCode', 'message', 'error', 'errorCode'];

const bodies = new WeakSet<object>();

/** What to answer in place of the handler. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly body: Record<string, unknown>,
    cause?: unknown,
  ) {
    super('The request was refused', { cause });
    bodies.add(body);
  }
}

/** A client does not get the cause. */
const forClients = (message: string): string =>
  message.replace(callbackThrew, 'This value is not accepted');

/** For a client's mistake. */
export function badRequest(
  status: number,
  { code, path, message, line, column, issues, cause }: SerializationError,
): Refusal {
  return new Refusal(
    status,
    {
      code,
      path,
      message: forClients(message),
      line,
      column,
      issues: issues?.map(({ cause: _cause, ...issue }) => ({
        ...issue,
        message: forClients(issue.message),
      })),
    },
    cause,
  );
}

/** Anything else is a fault of ours, and goes to the framework. */
export function asRefusal(thrown: unknown): Refusal {
  if (thrown instanceof Refusal) return thrown;
  throw thrown;
}

/** Whether it is a plain object that holds primitives and lists of them. */
export function isFlat(body: unknown): body is Record<string, unknown> {
  return isPlainObject(body) && !Object.values(body).flat().some(isObject);
}

/** Whether a framework or a refusal has made this error body. Any other may be a row that has a policy. */
export function isStockError(body: unknown): boolean {
  if (bodies.has(body as object)) return isFlat({ ...(body as object), issues: undefined });
  return isFlat(body) && Object.keys(body).every((key) => stockKeys.includes(key));
}

/** Goes on to the framework's next step once a check has passed, in the same tick if it has not waited. */
export function whenPassed(
  check: () => Eventual<void>,
  next: () => void,
  refuse: (thrown: unknown) => unknown,
): void {
  let checked: Eventual<void>;
  try {
    checked = check();
  } catch (thrown) {
    return void refuse(thrown);
  }
  if (checked instanceof Promise) checked.then(() => next(), refuse).catch(console.error);
  else next();
}
