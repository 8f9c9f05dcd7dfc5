import { catchError, concatMap, from, of, type OperatorFunction } from 'rxjs';
import type { Eventual } from '../../internals.js';

/** As rxjs's `map`, for a step that may wait. The results keep their order. */
export function mapInOrder(
  step: (value: unknown) => Eventual<unknown>,
): OperatorFunction<unknown, unknown> {
  return concatMap((value) => {
    const result = step(value);
    return result instanceof Promise ? from(result) : of(result);
  });
}

/** As rxjs's `catchError`, which throws what `replace` makes of the error. */
export function replaceError(
  replace: (thrown: unknown) => Eventual<unknown>,
): OperatorFunction<unknown, unknown> {
  return catchError((thrown: unknown) => {
    const replaced = replace(thrown);
    if (replaced instanceof Promise) return replaced.then((error) => Promise.reject(error));
    throw replaced;
  });
}
