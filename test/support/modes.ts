import { optional, policy } from 'json-policy';
import { expect } from 'vitest';
import { expectFailure, expectJson, onBothBackEnds, twice } from './backends.js';

/** A list that demands no member, as a class without one does. List secrets too, so that rules must hide them. */
export function listed(Type, fields) {
  const entries = Object.entries(fields).map(([name, type]) => [name, optional(type)]);
  return policy(Type, (p) => p.fields(Object.fromEntries(entries)));
}

export function expectUndeclared(action, path) {
  twice(() =>
    expect(expectFailure(action, 'missing_policy', path).message).not.toContain('SECRET'),
  );
}

/**
 * Declares the same tests without `sealed` and with it, each on both back ends.
 * Only the sealed run gets `lists`, so the other still tests the guesses.
 */
export function inBothModes(title, lists, declare) {
  onBothBackEnds(title, ({ create, using }) =>
    declare({
      sealed: false,
      create,
      using,
      typed: () => undefined,
      ifSealed: () => [],
      via: (_type, converter) => converter,
      expectGuess: (_path, ...rest) => expectJson(...rest),
    }),
  );
  onBothBackEnds(`${title}, sealed`, (backEnd) => {
    const create = ({ policies = [], ...options } = {}) =>
      backEnd.create({ sealed: true, ...options, policies: [...lists, ...policies] });
    declare({
      sealed: true,
      create,
      using: (...policies) => create({ policies }),
      /** The options of a call whose root needs a type. */
      typed: (type) => ({ type }),
      /** Declarations for one test. */
      ifSealed: (...policies) => policies,
      /** Gives a converter, or a function that converts for writing, its type on the wire. */
      via: (type, converter) =>
        typeof converter === 'function'
          ? { via: type, serialize: converter }
          : { via: type, ...converter },
      /** Like `expectJson`, for what only a guess can write. Sealed, it is refused at `path`. */
      expectGuess: (path, serializer, value, _expected, call) =>
        expectUndeclared(() => serializer.serialize(value, call), path),
    });
  });
}
