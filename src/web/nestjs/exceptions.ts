import { HttpException } from '@nestjs/common';
import { Refusal } from '../shared/refusal.js';

export function toException(thrown: unknown): unknown {
  return thrown instanceof Refusal ? new HttpException(thrown.body, thrown.status) : thrown;
}

/**
 * Stands for an exception, with another value in `field` and from `getter`. The exception may be
 * shared between callers, so it stays as it is. It may have `#private` fields, so its methods still
 * run on it, and meet that value only while they do.
 */
export function withPayload<Exception extends object>(
  exception: Exception,
  field: string,
  getter: string,
  payload: unknown,
): Exception {
  function swapped<Result>(job: () => Result): Result {
    const former: unknown = Reflect.get(exception, field);
    Reflect.set(exception, field, payload);
    try {
      return job();
    } finally {
      Reflect.set(exception, field, former);
    }
  }
  const copy = Object.assign(
    Object.create(Object.getPrototypeOf(exception) as object) as Exception,
    exception,
    { [field]: payload },
  );
  return new Proxy(copy, {
    get(_copy, name): unknown {
      if (name === getter) return () => payload;
      if (Object.hasOwn(copy, name)) return Reflect.get(copy, name);
      const value: unknown = swapped(() => Reflect.get(exception, name));
      if (typeof value !== 'function' || name === 'constructor') return value;
      return (...given: unknown[]): unknown => swapped(() => value.apply(exception, given));
    },
  });
}
