import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { arrayOf } from 'json-policy';
import { expect, it } from 'vitest';
import { expectJson, onBothBackEnds, seeded, thrownBy } from '../support/backends.js';

const startOf = (year, month = 0) => new Date(0).setUTCFullYear(year, month, 1);
const anyTime = fc.oneof(
  fc.integer({ min: -8.64e15, max: 8.64e15 }),
  fc.integer({ min: startOf(-1), max: startOf(10_001) }),
  fc
    .tuple(fc.integer({ min: -1, max: 10_001 }), fc.nat(11), fc.constantFrom(-1, 0))
    .map(([year, month, shift]) => startOf(year, month) + shift),
);

onBothBackEnds('dates', ({ create }) => {
  const serializer = create();
  function expectLikeTheEngine(times) {
    const dates = times.map((time) => new Date(time));
    const text = JSON.stringify(dates);
    expect(serializer.serialize(dates)).toBe(text);
    expect(serializer.deserialize(arrayOf(Date), text).map(Number).join()).toBe(times.join());
  }

  it("are the engine's over the whole range", () => {
    fc.assert(fc.property(fc.array(anyTime, { minLength: 30 }), expectLikeTheEngine), seeded);
  });

  it("are the engine's on both sides of every new year and every 1 March", () => {
    const years = Array.from({ length: 10_003 }, (_, index) => index - 1);
    const starts = years.flatMap((year) => [startOf(year), startOf(year, 2)]);
    expectLikeTheEngine(starts.flatMap((time) => [time - 1, time]));
  });

  it('refuse just the texts that the engine would not write', () => {
    const field = (max) => fc.nat(max).map((number) => String(number).padStart(2, '0'));
    const text = fc
      .tuple(fc.constantFrom(1900, 2000, 2023, 2024), ...[13, 32, 25, 61, 61].map(field))
      .map(([year, month, day, ...time]) => `${year}-${month}-${day}T${time.join(':')}.000Z`);
    fc.assert(
      fc.property(text, (iso) => {
        const read = () => serializer.fromPlain(Date, iso);
        if (new Date(iso).toJSON() === iso) expect(read().toISOString()).toBe(iso);
        else expect(thrownBy(read).code).toBe('type_mismatch');
      }),
      { ...seeded, numRuns: 2000 },
    );
  });

  it('keep their own methods, among ordinary dates too', () => {
    class Day extends Date {
      toISOString() {
        return 'day';
      }
    }
    const own = [{ toJSON: () => 1 }, { toISOString: () => 2 }, { valueOf: () => NaN }];
    const dates = [new Date(0), new Day(0), ...own.map((one) => Object.assign(new Date(0), one))];
    expectJson(serializer, dates, ['1970-01-01T00:00:00.000Z', 'day', 1, 2, null]);
  });
});

it('a toJSON that a program gave all dates before the import is called', () => {
  const program = `Date.prototype.toJSON = function toJSON() { return this.getTime(); };
    import('json-policy').then((core) => console.log(core.createSerializer().serialize([new Date(5)])));`;
  expect(execFileSync(process.execPath, ['-e', program], { encoding: 'utf8' })).toBe('[5]\n');
});
