import { Declaration, isObject, prototypeOf } from '../../internals.js';
import type { Exchange } from '../shared/exchange.js';
import { Written } from '../shared/written.js';

export type ErrorWriter = Pick<Exchange, 'attempt' | 'callForError' | 'errorType'>;

/**
 * An error's response schema reads the error's properties by their own names. This stand-in gives it
 * each after the policies, and looks at no other: an error may hold a socket or a whole connection.
 */
export function filteredError(error: Error, exchange: ErrorWriter): Error {
  if ((error as { code?: unknown }).code === 'FST_ERR_VALIDATION') return error;
  return new Proxy(Object.create(error) as Error, {
    get(_target, name): unknown {
      const value: unknown = Reflect.get(error, name);
      if (name === 'toJSON') return undefined;
      if (typeof name !== 'string' || value === undefined || typeof value === 'function')
        return value;
      if (!isObject(value) && ['message', 'code', 'statusCode'].includes(name)) return value;
      return exchange.attempt(() => {
        const call = exchange.callForError(isObject(value) ? error : undefined);
        const { targets } = new Declaration(exchange.errorType);
        const member = call.scope.contract(prototypeOf(error), targets).member(name);
        if (member.isSecret) return undefined;
        return isObject(value)
          ? Written.now(value, { ...call, type: member.type }).data(String)
          : value;
      });
    },
  });
}
