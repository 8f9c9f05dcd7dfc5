import { inspect } from 'node:util';
import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { arrayOf } from 'json-policy';
import { expect, it } from 'vitest';
import { onBothBackEnds, seeded } from '../support/backends.js';
import { build, numbers, outcomeOf, specs, withUnlisted } from '../support/generated-models.js';

onBothBackEnds('sealed, over generated models', ({ create }) => {
  const sealing = (config) => create({ ...config, sealed: true, context: { isAdmin: false } });

  /** Runs a check that says whether it met what it is about, and demands that many runs did. */
  function holds(arbitraries, check, runs = seeded.numRuns) {
    let telling = 0;
    fc.assert(
      fc.property(...arbitraries, (...given) => void (telling += Number(check(...given)))),
      { ...seeded, numRuns: runs },
    );
    expect(telling).toBeGreaterThan(runs / 5);
  }

  it.each([
    ['declared well', false],
    ['with lapses', true],
  ])('changing a hidden value changes neither the text nor the error: %s', (_title, withLapses) => {
    const calls = fc.constantFrom(
      {},
      { cycles: 'preserve' },
      { select: 'status,title.status,price' },
      { ignoreDefault: true },
    );
    holds(
      [specs(withLapses), numbers, numbers, numbers, calls],
      (spec, visible, first, second, call) => {
        const { config, type, valueFrom } = build(spec);
        // These lapses make a hidden member visible, or have a condition fail for it.
        if (spec.models.some(({ lapse }) => ['no boolean', 'partial row', 'twin'].includes(lapse)))
          return false;
        const serializer = sealing(config);
        const [one, other, again] = [first, second, first].map((secret) =>
          outcomeOf(() => serializer.serialize(valueFrom(visible, secret), { type, ...call })),
        );
        expect(other).toEqual(one);
        expect(again).toEqual(one);
        return 'result' in one;
      },
    );
  });

  it('no unlisted or hidden member is written, in a text or a patch', () => {
    holds([specs(true), numbers, numbers], (spec, visible, secret) => {
      const { config, type, valueFrom } = build(spec);
      const serializer = sealing(config);
      const text = outcomeOf(() => serializer.serialize(valueFrom(visible, secret), { type }));
      const patch = outcomeOf(() => {
        const draft = serializer.track(valueFrom(secret, visible), { type });
        return serializer.serializeChanges(Object.assign(draft, valueFrom(visible, secret)));
      });
      expect(JSON.stringify([text, patch])).not.toMatch(/SECRET|unlisted|door/i);
      return 'result' in text;
    });
  });

  it('no unlisted member is set, by reading or by a patch', () => {
    holds([specs(), numbers, numbers], (spec, visible, secret) => {
      const { config, type, valueFrom } = build(spec);
      const serializer = sealing({ ...config, unknownMembers: 'keep' });
      const { result: json } = outcomeOf(() =>
        serializer.toPlain(valueFrom(visible, secret), { type }),
      );
      const input = withUnlisted(json);
      const read = outcomeOf(() => serializer.fromPlain(type, input));
      const target = valueFrom(visible, secret);
      const patched = outcomeOf(() => serializer.populate(target, JSON.stringify(input), { type }));
      expect(inspect([read, target], { depth: null })).not.toContain('INJECTED');
      return 'result' in patched;
    });
  });

  it("Ajv accepts each complete value's output", () => {
    holds(
      [specs(), numbers, numbers],
      (spec, visible, secret) => {
        const { config, type: model, valueFrom } = build(spec);
        const serializer = sealing(config);
        const type = arrayOf(model);
        const { result, error } = outcomeOf(() =>
          serializer.serialize([valueFrom(visible, secret)], { type }),
        );
        expect(error).toBeUndefined();
        const ajv = new Ajv({
          strict: false,
          validateFormats: false,
          validateSchema: false,
          meta: false,
        });
        const { $schema: _draft, ...schema } = serializer.jsonSchema(type);
        expect(ajv.validate(schema, JSON.parse(result)), ajv.errorsText()).toBe(true);
        return true;
      },
      200,
    );
  });
});
