import { arrayOf, converter, createSerializer, objectOf, policy, typeToken } from 'json-policy';
import { expect, it } from 'vitest';
import { expectFailure, expectPolicyError, make } from '../support/backends.js';
import { inBothModes, listed } from '../support/modes.js';

const times = (count, create) => Array.from({ length: count }, (_, index) => create(index));
const distinct = (count) => times(count, () => ({}));

class Row {
  id = 1;
  items = [];
}

const Empty = objectOf({});
const Lists = arrayOf(arrayOf(Empty));
const lists = [listed(Row, { id: Number, items: arrayOf(Empty) })];

inBothModes('maxExpansion', lists, ({ create, sealed, typed, via }) => {
  const count = (value, call?) =>
    create()
      .serialize(value, { ...typed(arrayOf(Empty)), ...call })
      .split('{').length - 1;

  it('lets a call write up to a million objects, however often they repeat', () => {
    expect(count(Array(990_000).fill({}))).toBe(990_000);
    expectFailure(() => count(Array(1_010_000).fill({})), 'limit_exceeded');
  });

  it('is the most objects for each distinct one', () => {
    const fiftyTimes = Array(50).fill(distinct(21_000));
    for (const maxExpansion of [undefined, 51, Infinity]) {
      expect(count(fiftyTimes, { maxExpansion, ...typed(Lists) })).toBe(1_050_000);
    }
    expectFailure(() => count(fiftyTimes, { maxExpansion: 47, ...typed(Lists) }), 'limit_exceeded');
  });

  it('counts distinct objects that came long before the repeats', () => {
    expect(count([distinct(13_000), Array(1_200_000).fill({})], typed(Lists))).toBe(1_213_000);
  });

  it('takes neither an envelope nor a second view for a repeat', () => {
    const Brief = typeToken('Brief');
    const call = typed(objectOf({ brief: Brief, full: Row }));
    const policies = [
      policy(Brief, (p) => p.only('id')),
      policy(Object, (p) => p.property('brief').as(Brief)),
      policy(Row, (p) =>
        p
          .property('items')
          .convertUsing(via(objectOf({ items: arrayOf(Empty) }), (items) => ({ items }))),
      ),
    ];
    const row = make(Row, { items: distinct(1_010_000) });
    expect(count({ brief: row, full: row }, { policies, ...call })).toBe(1_010_004);
  });

  it('looks at a list that converted rows share just once, and sealed not at all', () => {
    let looks = 0;
    const counting = { ownKeys: (target) => (looks++, Reflect.ownKeys(target)) };
    const items = times(100, (id) => new Proxy({ id }, counting));
    const policies = [
      converter(Row, via(objectOf({ data: Object }), { serialize: (row) => ({ data: row }) })),
      policy(Row, (p) => p.property('items').ignore()),
    ];
    const rows = times(100, () => make(Row, { items }));
    expect(create({ policies }).toPlain(rows)).toEqual(Array(100).fill({ data: { id: 1 } }));
    expect(looks).toBe(sealed ? 0 : 100);
  });
});

it('maxExpansion is a limit like the others', () => {
  expectPolicyError(() => createSerializer({ maxExpansion: 0 }), /maxExpansion.*at least 1/);
});
