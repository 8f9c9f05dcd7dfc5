import fc from 'fast-check';
import { arrayOf } from 'json-policy';
import { expect, it } from 'vitest';
import { onBothBackEnds, seeded } from '../support/backends.js';
import { build, numbers, outcomeOf, specs } from '../support/generated-models.js';

/** `sealed` watches a condition more closely if it cannot see what that reads, so both calls get wrapped ones. */
const opaque =
  (callback) =>
  (...given) =>
    callback(...given);

/** Makes some callbacks asynchronous. Each result settles after its own number of turns. */
function delaying(turns) {
  const promises = { count: 0 };
  let made = 0;
  const wrap = (callback) => {
    if (turns[made++ % turns.length] % 3 === 0) return opaque(callback);
    return async (...given) => {
      const result = callback(...given);
      for (let left = turns[promises.count++ % turns.length] % 17; left > 0; left--) await null;
      return result;
    };
  };
  return { wrap, promises };
}

const calls = fc.constantFrom(
  {},
  { cycles: 'preserve' },
  { select: 'status,title.status,price' },
  { indent: 1, truncateDepth: 3 },
);

onBothBackEnds('asynchronous writing, over generated models', ({ create }) => {
  it.each([true, false])('gives the text of the synchronous call (sealed: %s)', async (sealed) => {
    let waited = 0;
    const check = async (spec, visible, secret, turns, options) => {
      const { wrap, promises } = delaying(turns);
      const [now, later] = [build(spec, opaque), build(spec, wrap)].map(
        ({ config, type, valueFrom, calls }) => ({
          serializer: create({ ...config, sealed, context: { isAdmin: false }, onDoubt() {} }),
          rows: [valueFrom(visible, secret), valueFrom(secret, visible)],
          call: { ...options, type: arrayOf(type) },
          calls,
        }),
      );
      const { result } = outcomeOf(() => now.serializer.serialize(now.rows, now.call));
      if (result === undefined) return;
      expect(await later.serializer.serializeAsync(later.rows, later.call)).toBe(result);
      expect(later.calls.count).toBe(now.calls.count);
      expect(await later.serializer.toPlainAsync(later.rows, later.call)).toStrictEqual(
        now.serializer.toPlain(now.rows, now.call),
      );
      waited += Number(promises.count > 0);
    };
    await fc.assert(fc.asyncProperty(specs(), numbers, numbers, numbers, calls, check), seeded);
    expect(waited).toBeGreaterThan(seeded.numRuns / 2);
  });
});
