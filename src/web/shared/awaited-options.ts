import { PolicyError } from '../../index.js';
import { catching, isInstance, isThenable, type Eventual } from '../../internals.js';
import type { Setup } from './options.js';

type Name = 'context' | 'select';

/** The set-up, with these callbacks replaced by ones that give at once what they have settled with, or throw it. */
export function withAwaited<Request>(
  setup: Setup<Request>,
  request: Request,
  names: readonly Name[],
): Eventual<Setup<Request>> {
  const options = { ...setup.options };
  const waits = names.map((name) => {
    const keep = (value: unknown): void => void (options[name] = () => value);
    const keepFailure = (thrown: unknown): void => {
      options[name] = () => {
        throw thrown;
      };
    };
    return catching(() => {
      const given = setup.options[name]?.(request);
      return isThenable(given) ? Promise.resolve(given).then(keep) : keep(given);
    }, keepFailure);
  });
  const awaited = { ...setup, options };
  return waits.some(isThenable) ? Promise.all(waits).then(() => awaited) : awaited;
}

export function notAsync(result: unknown, option: Name): unknown {
  if (!isInstance(result, Promise)) return result;
  // Nobody else holds this promise, so its rejection would end the process.
  result.catch(() => undefined);
  throw new PolicyError(
    `The option ${option} gives a promise. Await it first, in a middleware or a guard, or set async: true.`,
  );
}
