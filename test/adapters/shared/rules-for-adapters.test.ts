import { arrayOf, objectOf, optional, partialOf, policy, recordOf, typeToken } from 'json-policy';
import { expect, it } from 'vitest';
import { z } from 'zod';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  onBothBackEnds,
} from '../../support/backends.js';

onBothBackEnds('rules for adapters', ({ create }) => {
  const Row = typeToken('Row');
  const call = { type: Row };
  const columns = policy(Row, (p) => {
    p.generated({ list: 'named', needsApproval: true }).only('id', 'area');
    p.property('id').as(Number);
    p.property('area').asUnknown();
  });
  const using = (options, rules = () => {}) =>
    create({ ...options, policies: [columns, policy(Row, rules)] });

  it.each([{}, { strict: true }, { sealed: 'report' }])(
    'does not read an unknown column, and says so (%j)',
    (options) => {
      const doubts = [];
      const serializer = using({ ...options, onDoubt: ({ message }) => doubts.push(message) });
      expectRead(serializer, Row, { id: 1, area: 'x' }, { id: 1 });
      expect(serializer.populate({ id: 1, area: 'a' }, { area: 'x' }, call).area).toBe('a');
      expect(doubts).toEqual([
        expect.stringContaining('Row.area is of a type that its adapter does not know'),
      ]);
      expectJson(serializer, { area: 'a' }, { area: 'a' }, call);
    },
  );

  it('refuses an unknown column by name under sealed, whatever its value', () => {
    const serializer = using({ sealed: true });
    for (const area of ['a', null, { x: 1 }])
      expect(
        expectFailure(() => serializer.serialize({ area }, call), 'missing_policy').message,
      ).toMatch(/^Row.area is of a type/);
    expectRefusal(serializer, Row, { area: 'x' }, 'missing_policy', '$.area');
    expectFailure(() => serializer.populate({ id: 1 }, { area: 'x' }, call), 'missing_policy');
    expectPolicyError(() => serializer.validate(), /Row.area is of a type/);
    expectJson(serializer, { id: 1, area: 'a' }, { id: 1 }, { ...call, select: 'id' });
  });

  it.each([true, false])(
    'opens an unknown column that gets a type or a converter (sealed: %s)',
    (sealed) => {
      for (const rules of [
        (p) => p.property('area').as(String),
        (p) => p.property('area').convertUsing(String, String),
      ]) {
        expectRead(using({ sealed }, rules), Row, { area: 'x' }, { area: 'x' });
        expectJson(using({ sealed }, rules), { area: 'x' }, { area: 'x' }, call);
      }
      expectJson(
        using({ sealed }, (p) => p.property('area').ignore()),
        { id: 1, area: 'x' },
        { id: 1 },
        call,
      );
    },
  );

  it.each([true, false])(
    'cuts by a generated list, but for what the application names (sealed: %s)',
    (sealed) => {
      const serializer = using({ sealed }, (p) => {
        p.property('area').ignore();
        p.property('count').as(Number);
        p.computed('twice', (row) => 2 * row.id);
      });
      expectJson(
        serializer,
        { id: 1, count: 3, digest: 'SECRET' },
        { id: 1, count: 3, twice: 2 },
        call,
      );
      expectRead(serializer, Row, { id: 1, digest: 'x' }, { id: 1 });
    },
  );

  it('takes a generated allow-list for no approval', () => {
    expectFailure(
      () => create({ sealed: true, policies: [columns] }).serialize({ id: 1 }, call),
      'missing_policy',
    );
  });

  const Form = objectOf({
    name: String,
    role: optional(String),
    counts: optional(recordOf(Number)),
  });
  const parsing = create({
    sealed: true,
    policies: [
      policy(Form, (p) => {
        p.property('name').rename('n').parseWith(z.string().trim().min(2));
        p.property('role').ignore('deserialize').parseWith(z.string().default('user'));
        p.property('counts').parseWith(z.record(z.string(), z.number().min(0)).optional());
      }),
    ],
  });

  it('parses what was read, and gives a default where input sets nothing', () => {
    expectRead(parsing, Form, { n: ' Ada ', role: 'admin' }, { name: 'Ada', role: 'user' });
    expectRead(parsing, partialOf(Form), { n: ' Ada ' }, { name: 'Ada' });
    expectRefusal(parsing, arrayOf(Form), [{ n: 'A' }], 'validation_failed', '$[0].n');
    expect(parsing.jsonSchema(Form).required).toEqual(['n', 'role']);
  });

  it('keeps no key of a patch that the schema strips', () => {
    const strips = policy(Form, (p) => p.property('counts').parseWith(z.object({ a: z.number() })));
    const form = { name: 'Ada', counts: { a: 1, stored: 1 } };
    parsing.populate(form, { counts: { a: 2, sent: 2 } }, { type: Form, policies: [strips] });
    expect(form.counts).toEqual({ a: 2, stored: 1 });
  });

  it('parses what a patch has merged, and undoes it on a failure', () => {
    const form = { name: 'Ada', counts: { a: 1 } };
    expectFailure(
      () => parsing.populate(form, { counts: { b: -1 } }, { type: Form }),
      'validation_failed',
      '$.counts.b',
    );
    expect(parsing.populate(form, { counts: { c: 2 } }, { type: Form })).toEqual({
      name: 'Ada',
      counts: { a: 1, c: 2 },
    });
  });
});
