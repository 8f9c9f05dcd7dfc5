import { isDeepStrictEqual } from 'node:util';
import { PolicyError } from '../../index.js';
import { isObject, kindOfInstances, prototypeOf, setOwn, type Members } from '../../internals.js';
import type { Exchange } from './exchange.js';

type Reader = Pick<Exchange, 'read' | 'attempt'>;

const readings = new WeakMap<object, { input: unknown; exchange: Reader; kind: unknown }>();

const kindOf = (body: unknown): unknown => (isObject(body) ? prototypeOf(body) : typeof body);

/**
 * Puts the model into `request.body`. A body that is a model already is read from its input again,
 * and keeps what a middleware has changed since.
 */
export function readBody(
  request: { body?: unknown },
  exchange: Reader,
  input: () => unknown = () => request.body,
): void {
  const known = readings.get(request);
  const earlier = known && known.kind === kindOf(request.body) ? known : undefined;
  const source = earlier ? earlier.input : input();
  const model = exchange.read(source);
  request.body = earlier
    ? exchange.attempt(() => withChanges(model, earlier.exchange.read(source), request.body))
    : model;
  readings.set(request, { input: source, exchange, kind: kindOf(request.body) });
}

/** Gives `target` the changes that lead from `was` to `is`. */
function withChanges(
  target: unknown,
  was: unknown,
  is: unknown,
  outer: readonly unknown[] = [],
): unknown {
  if (isDeepStrictEqual(was, is)) return target;
  if (!isObject(was) || !isObject(is) || kindOf(was) !== kindOf(is) || outer.includes(is))
    return is;
  const isList = Array.isArray(was) && was.length === is.length;
  if (isList || (kindOfInstances(was) === 'model' && Object.keys(was).length > 0)) {
    const model = isObject(target) ? target : (Object.create(prototypeOf(is)) as Members);
    for (const key of Object.keys({ ...was, ...is })) {
      if (!Object.hasOwn(is, key)) delete model[key];
      else if (!isDeepStrictEqual(was[key], is[key]))
        setOwn(model, key, withChanges(model[key], was[key], is[key], [...outer, is]));
    }
    return model;
  }
  // The items that it has kept are the client's, and have not met the new restrictions.
  if (isDeepStrictEqual(target, was)) return is;
  throw new PolicyError(
    'A middleware has changed a collection in a body that a later layer reads in another way. Give the route its policies before that middleware.',
  );
}
