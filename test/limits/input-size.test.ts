import { arrayOf, objectOf, recordOf } from 'json-policy';
import { expect, it } from 'vitest';
import { expectFailure } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';

inBothModes('an error stays small', [], ({ create }) => {
  const issuesOf = (type, json) =>
    expectFailure(() => create({ allErrors: true }).fromPlain(type, json), 'type_mismatch').issues;

  it('below a long key', () => {
    const issues = issuesOf(recordOf(arrayOf(Number)), {
      ['k'.repeat(100_000)]: Array(100).fill('x'),
    });
    expect(issues.map(({ path }) => path)).toEqual(
      Array.from({ length: 100 }, (_, index) => `$["${'k'.repeat(500)}…"][${index}]`),
    );
  });

  it('below many keys', () => {
    let [type, json] = [arrayOf(Number), Array(100).fill('x')];
    for (let depth = 0; depth < 100; depth++)
      [type, json] = [recordOf(type), { ['k'.repeat(100)]: json }];
    expect(JSON.stringify(issuesOf(type, json)).length).toBeLessThan(200_000);
  });

  it.each([
    ['a\nb', '$["a\\nb"]'],
    ['a\u202eb', '$["a\\u202eb"]'],
    ['a\u0085\u2028', '$["a\\u0085\\u2028"]'],
    ['a\u200db', '$["a\\u200db"]'],
    ['größe', '$.größe'],
  ])('and shows the invisible characters of a key (%#)', (key, path) => {
    expect(issuesOf(recordOf(Number), { [key]: 'x' })[0].path).toBe(path);
  });
});

inBothModes('maxInputLength', [], ({ create }) => {
  const Query = objectOf({ tags: arrayOf(String) });
  const serializer = create({ fromStrings: true, maxInputLength: 10 });

  it.each([
    [{ tags: 'x'.repeat(7) }],
    [{ tags: ['abcd', 'efg'] }],
    [{ tags: { 0: 'abcdef' } }],
    [{ ['k'.repeat(11)]: '' }],
  ])('holds for a record of strings (%#)', (query) => {
    expectFailure(() => serializer.fromPlain(Query, query), 'limit_exceeded');
    expectFailure(() => serializer.populate({}, query, { type: Query }), 'limit_exceeded');
  });

  it('lets a record of just that length pass', () => {
    expect(serializer.fromPlain(Query, { tags: ['abc', 'def'] })).toEqual({ tags: ['abc', 'def'] });
  });
});
