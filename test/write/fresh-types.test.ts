import {
  arrayOf,
  converter,
  literal,
  modifier,
  nullable,
  objectOf,
  optional,
  policy,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectJson, expectPolicyError } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';

inBothModes('a type that is built anew for each call', [], ({ create, using }) => {
  const pageOf = (item) => objectOf({ items: arrayOf(item), total: Number });
  const page = { items: ['a'], total: 1 };

  it('is resolved once', () => {
    const naming = vi.fn((name) => name);
    const serializer = create({ naming });
    const use = () =>
      serializer.deserialize(pageOf(String), serializer.serialize(page, { type: pageOf(String) }));
    use();
    naming.mockClear();
    expect(use()).toEqual(page);
    expect(naming).not.toHaveBeenCalled();
  });

  it('is not taken for one that differs in any part', () => {
    const serializer = using();
    const read = (type, json) => serializer.fromPlain(type, json);
    expect(read(objectOf({ a: nullable(optional(literal('x'))) }), { a: null })).toEqual({
      a: null,
    });
    expectFailure(
      () => read(objectOf({ a: optional(literal('x')) }), { a: null }),
      'type_mismatch',
    );
    expectFailure(
      () => read(objectOf({ a: nullable(optional(literal('y'))) }), { a: 'x' }),
      'type_mismatch',
    );
    expect(read(objectOf({ b: nullable(optional(literal('x'))) }), { a: 'x' })).toEqual({});
  });

  it.each([
    ['a policy', (type) => policy(type, (p) => p.property('total').ignore())],
    [
      'a converter',
      (type) =>
        converter(type, {
          via: objectOf({ items: arrayOf(String) }),
          serialize: ({ items }) => ({ items }),
        }),
    ],
    [
      'a modifier',
      (type) =>
        modifier(
          (property) =>
            void (property.ownerType === type && property.name === 'total' && property.ignore()),
        ),
    ],
  ])('neither gets nor takes away what %s gives an equal type', (_title, itemFor) => {
    const Special = pageOf(String);
    const cases = [
      [Special, { items: ['a'] }],
      [pageOf(String), page],
    ];
    for (const order of [cases, cases.toReversed()]) {
      const [registered, plain, policies] = [using(itemFor(Special)), using(), [itemFor(Special)]];
      for (const [type, expected] of order) {
        expectJson(registered, [page], [expected], { type: arrayOf(type) });
        expectJson(plain, page, expected, { type, policies });
      }
    }
  });

  it('still refuses a wrong entry at once', () => {
    expectPolicyError(() => objectOf({ total: 5 }), /total/);
  });
});
