import { findProperty, isObject } from './objects.js';

/** A result that is at hand, or that an asynchronous call has yet to wait for. */
export type Eventual<T> = T | Promise<T>;

/** Whether a callback has returned something to wait for. */
export function isThenable(result: unknown): result is PromiseLike<unknown> {
  return typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** The same for an object in the data. Reading `then` from a lazy-loading proxy could load it. */
export function isPromiseInData(value: unknown): value is PromiseLike<unknown> {
  return (
    isObject(value) && 'then' in value && typeof findProperty(value, 'then')?.value === 'function'
  );
}

/** Goes on at once with a result that is at hand, and later with one that is not. */
export function chain<T, Next>(
  result: Eventual<T>,
  next: (settled: T) => Eventual<Next>,
): Eventual<Next> {
  return result instanceof Promise ? result.then(next) : next(result);
}

/** `try` and `catch` for a job that may wait. */
export function catching<Result>(
  job: () => Result,
  recover: (thrown: unknown) => NoInfer<Result>,
): Result {
  try {
    const result = job();
    return result instanceof Promise ? (result.catch(recover) as Result) : result;
  } catch (thrown) {
    return recover(thrown);
  }
}
