// An import by name would fail on the rxjs of an old NestJS, before that could be refused by its name.
import * as rxjs from 'rxjs';
import type { OperatorFunction } from 'rxjs';
import { chain, isThenable, type Eventual } from '../../internals.js';

/** As rxjs's `map`, for a step that may wait. The results keep their order. */
export function mapInOrder(
  step: (value: unknown) => Eventual<unknown>,
): OperatorFunction<unknown, unknown> {
  return rxjs.concatMap((value) => {
    // An interceptor may emit a promise, which Nest would await only after all of them.
    const result = chain(isThenable(value) ? Promise.resolve(value) : value, step);
    return result instanceof Promise ? rxjs.from(result) : rxjs.of(result);
  });
}

/** As rxjs's `catchError`, which throws what `replace` makes of the error. */
export function replaceError(
  replace: (thrown: unknown) => Eventual<unknown>,
): OperatorFunction<unknown, unknown> {
  return rxjs.catchError((thrown: unknown) => {
    const replaced = replace(thrown);
    if (replaced instanceof Promise) return replaced.then((error) => Promise.reject(error));
    throw replaced;
  });
}
