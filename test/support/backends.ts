import { createSerializer, PolicyError, SerializationError } from 'json-policy';
import { describe, expect } from 'vitest';

/** Declares the same tests once for the interpreter and once for compiled code. */
export function onBothBackEnds(title, declare) {
  describe.each(['never', 'always'])(`${title} (compile: %s)`, (compile) => {
    const create = (config = {}) => createSerializer({ compile, ...config });
    const using = (...policies) => create({ policies });
    declare({ create, using, compile });
  });
}

/** A second call takes the shortcuts that the first one left. */
export function twice(check) {
  check();
  check();
}

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return expect.unreachable('Nothing was thrown');
}

export function expectFailure(action, code, path?) {
  const error = thrownBy(action);
  expect(error).toBeInstanceOf(SerializationError);
  expect(error).toMatchObject(path === undefined ? { code } : { code, path });
  return error;
}

export function expectPolicyError(action, message) {
  const error = thrownBy(action);
  expect(error).toBeInstanceOf(PolicyError);
  expect(error.message).toMatch(message);
}

/** Checks the text, and that `toPlain` holds the same data and no undefined member. */
export function expectJson(serializer, value, expected, call?) {
  const text = JSON.stringify(expected);
  twice(() => expect(serializer.serialize(value, call)).toBe(text));
  const showUndefined = (_key, member) => (member === undefined ? '?' : member);
  twice(() => expect(JSON.stringify(serializer.toPlain(value, call), showUndefined)).toBe(text));
}

export const make = (Type, values = {}) => Object.assign(new Type(), values);

export const seeded = { seed: 20261220, numRuns: 300 };

/** Checks that text and parsed data read alike, classes included, and returns the result. */
export function expectRead(serializer, type, json, expected, call?) {
  const text = JSON.stringify(json);
  const plain = JSON.parse(text);
  expect(serializer.fromPlain(type, plain, call)).toStrictEqual(expected);
  expect(JSON.stringify(plain)).toBe(text);
  twice(() => expect(serializer.deserialize(type, text, call)).toStrictEqual(expected));
  return serializer.deserialize(type, text, call);
}

export function expectRefusal(serializer, type, json, code, path?, call?) {
  expectFailure(() => serializer.fromPlain(type, json, call), code, path);
  return expectFailure(() => serializer.deserialize(type, JSON.stringify(json), call), code, path);
}

/** The ways in which code, or a compiler, may spell one callback. None may change what it does. */
export const spellings = {
  'as it is': (callback) => callback,
  wrapped: (callback) => (a, b, c) => callback(a, b, c),
  'with rest parameters':
    (callback) =>
    (...given) =>
      callback(...given),
  'with a default parameter':
    (callback) =>
    (a, b, c = undefined) =>
      callback(a, b, c),
  'with default parameters':
    (callback) =>
    (a = undefined, b = undefined, c = undefined) =>
      callback(a, b, c),
  bound: (callback) => callback.bind(undefined),
};
