import fc from 'fast-check';
import { expect, it } from 'vitest';
import { onBothBackEnds, seeded } from '../support/backends.js';
import { build, numbers, outcomeOf, specs, withUnlisted } from '../support/generated-models.js';

const jobs = {
  writing: (serializer, type, value) => JSON.parse(serializer.serialize(value(), { type })),
  reading: (serializer, type, _value, input) => serializer.deserialize(type, input),
  patching: (serializer, type, value, input) => serializer.populate(value(), input, { type }),
};

onBothBackEnds("sealed: 'report', over generated models", ({ create }) => {
  it.each(Object.entries(jobs))(
    '%s has the results of no option, and those of true where it tells nothing',
    (_title, job) => {
      const met = { quiet: 0, told: 0 };
      const check = (spec, visible, secret) => {
        const { config, type, calls, valueFrom } = build(spec);
        const value = () => valueFrom(visible, secret);
        const under = (options) =>
          create({ ...config, context: { isAdmin: false }, onDoubt() {}, ...options });
        const input = JSON.stringify(
          withUnlisted(
            outcomeOf(() => under({ cycles: 'omit' }).toPlain(value(), { type })).result ?? {},
          ),
        );
        const run = (options) => {
          calls.count = 0;
          return {
            ...outcomeOf(() => job(under(options), type, value, input)),
            calls: calls.count,
          };
        };
        const doubts = [];
        const reported = run({ sealed: 'report', onDoubt: (doubt) => doubts.push(doubt) });
        expect(reported).toEqual(run({}));
        expect(doubts.map(({ message }) => message).join()).not.toMatch(/SECRET|INJECTED/);
        if (reported.error) return;
        met[doubts.length > 0 ? 'told' : 'quiet']++;
        if (doubts.length === 0)
          expect({ ...run({ sealed: true }), calls: reported.calls }).toEqual(reported);
      };
      fc.assert(fc.property(specs(true), numbers, numbers, check), { ...seeded, numRuns: 500 });
      expect(Math.min(met.quiet, met.told)).toBeGreaterThan(15);
    },
  );
});
