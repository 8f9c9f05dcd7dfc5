import { policy, typeToken } from 'json-policy';
import { expect, it } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../support/backends.js';

class Query {
  page = 1;
  label;
  since = new Date(0);
}
const adjusting = (name, adjustment) =>
  policy(Query, (p) => p.property(name).adjustUsing(adjustment));

onBothBackEnds('adjustUsing', ({ using }) => {
  it('comes before all other rules on writing, and gets absent values', () => {
    const serializer = using(
      policy(Query, (p) =>
        p
          .only('label')
          .property('label')
          .ignoreNull()
          .convertUsing((text) => `<${text}>`),
      ),
      adjusting('label', { serialize: (label, query, unit) => label ?? `${unit} ${query.page}` }),
    );
    expectJson(serializer, new Query(), { label: '<page 1>' }, { context: 'page' });
  });

  it('gets the value that was read, null, or nothing', () => {
    const serializer = using(
      adjusting('since', { deserialize: (date) => date && new Date(date.getTime() + 1) }),
      adjusting('label', { deserialize: (label, input) => label ?? `page ${input.page}` }),
    );
    const expected = make(Query, { page: 2, label: 'page 2' });
    expectRead(serializer, Query, { page: 2 }, expected);
    expectRead(
      serializer,
      Query,
      { page: 2, label: null, since: '1970-01-01' },
      make(Query, { ...expected, since: new Date(1) }),
    );
    expectRefusal(serializer, Query, { since: 'x' }, 'type_mismatch', '$.since');
    expect(serializer.populate(new Query(), { page: 3 }).label).toBeUndefined();
    expect(serializer.populate(new Query(), { label: null, page: 3 }).label).toBe('page 3');
  });

  it('lifts no restriction and no demand', () => {
    const always = adjusting('page', { deserialize: () => 9 });
    const rules = (give) =>
      using(
        always,
        policy(Query, (p) => give(p.property('page'))),
      );
    for (const json of [{}, { page: 5 }]) {
      expectRead(
        rules((page) => page.ignore('deserialize')),
        Query,
        json,
        new Query(),
      );
      expectRead(
        rules((page) => page.ignoreInputIf(() => true)),
        Query,
        json,
        new Query(),
      );
    }
    expectRefusal(
      rules((page) => page.required()),
      Query,
      {},
      'missing_member',
    );
  });

  it('hides secrets in the copies that it makes, and refuses promises', () => {
    const secret = policy(Query, (p) => p.property('since').ignore());
    const copying = adjusting('label', { serialize: (_label, query) => ({ ...query }) });
    expectJson(using(secret, copying), new Query(), { page: 1, label: { page: 1 } });
    expectFailure(
      () => using(adjusting('page', { serialize: async () => 1 })).serialize(new Query()),
      'unsupported_value',
      '$.page',
    );
  });

  it('takes no instance that it hands on for a copy of its owner', () => {
    class Label {
      page = 1;
    }
    const rules = policy(Query, (p) =>
      p.only('label').property('label').as(typeToken('Former')).as(Label),
    );
    const serializer = using(rules, adjusting('label', { serialize: ([label]) => label }));
    expectJson(serializer, make(Query, { label: [new Label()] }), { label: { page: 1 } });
  });

  it('leaves the written type open in the schema', () => {
    const serializer = using(adjusting('since', { serialize: (date) => date.getTime() }));
    expect(serializer.jsonSchema(Query).properties.since).toEqual({});
  });
});
