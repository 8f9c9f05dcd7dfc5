import { policy, typeToken } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { Mongoose, Schema } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { expectFailure, expectPolicyError, onBothBackEnds } from '../../support/backends.js';

const schemaOf = (paths) => new Schema(paths, { _id: false, versionKey: false });

onBothBackEnds('Mongoose under sealed', ({ create }) => {
  function using(paths, rules = (_p) => {}, classes = (_Model) => [], others = []) {
    const orm = new Mongoose();
    const Product = orm.model('Product', schemaOf({ _id: Number }));
    const Model = orm.model('Order', schemaOf({ _id: Number, ...paths }));
    const adapter = mongoosePolicies(orm, { classes: classes(Model) });
    const policies = [adapter, policy(Product, () => {}), policy(Model, rules), ...others];
    return { Model, policies, serializer: create({ sealed: true, policies }) };
  }

  describe.each([
    ['a path', { shy: Boolean }, { shy: true }, (_email, one) => one.shy === true],
    [
      'a nested path',
      { of: { shy: Boolean, theme: String } },
      { of: { shy: true } },
      (_email, one) => one.of.shy === true,
    ],
    [
      'a subdocument',
      { of: schemaOf({ shy: Boolean, theme: String }) },
      { of: { shy: true } },
      (_email, one) => one.of.shy === true,
    ],
    [
      'a list',
      { of: [schemaOf({ shy: Boolean, theme: String })] },
      { of: [{ shy: true }] },
      (_email, one) => one.of.some(({ shy }) => shy === true),
    ],
  ])('a condition on %s', (_title, paths, shy, condition) => {
    const { Model, serializer } = using({ email: String, ...paths }, (p) =>
      p.property('email').ignoreIf(condition),
    );
    const unset = JSON.parse(JSON.stringify(shy).replace('"shy":true', '"theme":"t"'));
    const row = { _id: 1, email: 'e', ...unset };

    it('goes by what is stored, and by a value that was never set', () => {
      expect(serializer.toPlain(Model.hydrate({ ...row, ...shy })).email).toBeUndefined();
      expect(serializer.toPlain(Model.hydrate(row)).email).toBe('e');
    });

    it('is refused where the query left it out, or a lean row cannot tell', () => {
      const documents = [
        Model.hydrate(row, { email: 1, 'of.theme': 1 }),
        Model.hydrate(row, { shy: 0, 'of.shy': 0 }),
      ];
      for (const one of [...documents, row])
        expectFailure(() => serializer.toPlain(one, { type: Model }), 'missing_member');
    });
  });

  describe('a reference in what is embedded', () => {
    const part = { product: { type: Number, ref: 'Product' }, count: Number };
    const Part = typeToken('Part');
    const sent = { product: 7, count: 2 };
    const paired = (path) => (Model) => [[Model, Part, path]];
    const named = policy(Part, (p) => void p.property('product'));

    it.each([
      ['a nested path', part, sent],
      ['a subdocument', schemaOf(part), sent],
      ['a list', [schemaOf(part)], [sent]],
      ['a Map', { type: Map, of: schemaOf(part) }, { a: sent }],
    ])('is read in %s once its token names it', (_title, parts, json) => {
      const { Model, serializer } = using({ parts }, undefined, paired('parts'), [named]);
      serializer.validate();
      const made = serializer.fromPlain(Model, { parts: json });
      const patched = serializer.populate(Model.hydrate({ _id: 1 }), { parts: json });
      for (const one of [made, patched])
        expect(one.toObject({ flattenMaps: true }).parts).toEqual(json);
    });

    it('is not erased by a patch to its list, unless a rule says so', () => {
      const paths = { title: String, parts: [schemaOf(part)] };
      const patch = { parts: [sent] };
      const { Model, serializer, policies } = using(paths, undefined, paired('parts'));
      const stored = () => Model.hydrate({ _id: 1, parts: [{ product: 7, count: 1 }] });
      const order = stored();
      expectFailure(() => serializer.populate(order, patch), 'missing_policy', '$.parts');
      expect(order.isModified()).toBe(false);
      expect(serializer.populate(order, { title: 't' }).title).toBe('t');

      const doubts = [];
      const onDoubt = ({ message }) => doubts.push(message);
      create({ sealed: 'report', policies, onDoubt }).populate(stored(), patch);
      expect(doubts.join()).toContain("would lose the reference 'product'");

      const closed = policy(Part, (p) => p.property('product').ignore('deserialize'));
      const { parts } = serializer.populate(stored(), patch, { policies: [closed] }).toObject();
      expect(parts).toEqual([{ count: 2 }]);
    });

    it('is not erased from a subtype in a list, or from a list in a Map', () => {
      const event = new Schema(
        { count: Number },
        { _id: false, versionKey: false, discriminatorKey: 'kind' },
      );
      event.discriminator('Sale', schemaOf({ product: part.product }));
      for (const [parts, json] of [
        [[event], [{ kind: 'Sale', ...sent }]],
        [{ type: Map, of: [schemaOf(part)] }, { a: [sent] }],
      ]) {
        const { Model, serializer } = using({ parts });
        const order = Model.hydrate({ _id: 1, parts: json });
        const error = expectFailure(
          () => serializer.populate(order, { parts: json }),
          'missing_policy',
          '$.parts',
        );
        expect(error.message).toContain("would lose the reference 'product'");
        expect(order.isModified()).toBe(false);
      }
    });

    it.each(['title', 'nothing', 'parts.count'])('cannot be paired at %s', (path) => {
      const paths = { title: String, parts: [part] };
      expectPolicyError(() => using(paths, undefined, paired(path)), /is no nested path/);
    });
  });

  it.each([
    ['a nested path', { pin: String }],
    ['a subdocument', schemaOf({ pin: String })],
  ])('names at start-up a misspelt rule for %s', (_title, card) => {
    const Card = typeToken('Card');
    const hiding = (name) =>
      using({ card }, undefined, (Model) => [[Model, Card, 'card']], [
        policy(Card, (p) => p.property(name).ignore()),
      ]).serializer;
    expectPolicyError(() => hiding('pinn').validate(), /pinn is hidden or/);
    expect(() => hiding('pin').validate()).not.toThrow();
  });

  it.each([
    ['ignore', (property) => property.ignore()],
    ['ignoreIf', (property) => property.ignoreIf(() => true)],
    ['restriction', (property) => property.ignore('deserialize')],
    ['redact', (property) => property.redact()],
  ])('names at start-up a misspelt %s', (_title, hide) => {
    const hiding = (name, type?) =>
      using({ passwordHash: String }, (p) =>
        hide(type ? p.property(name).as(type) : p.property(name)),
      ).serializer;
    expectPolicyError(() => hiding('password').validate(), /Order.password is hidden or/);
    expect(() => hiding('passwordHash').validate()).not.toThrow();
    expect(() => hiding('password', String).validate()).not.toThrow();
  });
});
