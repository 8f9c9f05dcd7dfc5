import { hidden, lazy, partialOf, policy, typeToken } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { Mongoose, Schema } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { expectFailure, expectPolicyError, onBothBackEnds } from '../../support/backends.js';

const schemaOf = (paths) => new Schema(paths, { _id: false, versionKey: false });

/** A model with these paths, in a Mongoose of its own. */
function modelWith(paths) {
  const orm = new Mongoose();
  const Person = orm.model('Person', schemaOf({ _id: Number, password: String }));
  const Model = orm.model('Holder', schemaOf({ _id: Number, ...paths }));
  const policies = (options?) => [
    mongoosePolicies(orm, options),
    policy(Model, () => {}),
    policy(Person, (p) => p.property('password').ignore()),
  ];
  return { Model, Person, policies };
}

/** Each gives what holds a part: in a definition, and in a row. */
const holders = [
  ['by itself', (part) => part, (part) => part],
  ['in a list', (part) => [part], (part) => [part]],
  ['in a Map', (of) => ({ type: Map, of }), (part) => ({ a: part })],
  ['in a nested path', (inner) => ({ inner }), (inner) => ({ inner })],
  ['in a subdocument', (inner) => schemaOf({ inner }), (inner) => ({ inner })],
];

onBothBackEnds('What a Mongoose document embeds', ({ create }) => {
  describe.each(holders)('%s', (_title, define, hold) => {
    const badge = schemaOf({ label: String, pin: String });
    const Badge = typeToken('Badge');
    const row = { _id: 1, value: hold({ label: 'b', pin: 'SECRET' }) };

    it.each([false, true])('has the rules of a paired token (sealed: %s)', (sealed) => {
      const { Model, policies } = modelWith({ value: define(badge) });
      const rules = policy(Badge, (p) => p.property('pin').ignore());
      const serializer = create({
        sealed,
        policies: [...policies({ classes: [[badge, Badge]] }), rules],
      });
      serializer.validate();
      for (const one of [Model.hydrate(row), row])
        expect(serializer.toPlain(one, { type: Model }).value).toEqual(hold({ label: 'b' }));
    });

    it('is refused under sealed where only a guard gives it rules', () => {
      const { Model, policies } = modelWith({ value: define(badge) });
      const guard = policy(Badge, (p) =>
        p
          .matches(({ schema }) => schema === badge)
          .property('pin')
          .ignore(),
      );
      const doubts = [];
      const write = (sealed) =>
        create({
          sealed,
          onDoubt: (doubt) => doubts.push(doubt.message),
          policies: [...policies(), guard],
        }).serialize(Model.hydrate(row));
      expect(expectFailure(() => write(true), 'missing_policy', '$.value').message).toMatch(
        /holds a Badge.*classes/,
      );
      expect(write('report')).not.toContain('SECRET');
      expect(doubts.join()).toContain('holds a Badge');
    });

    it('is refused under sealed where it is a document within Mixed', () => {
      const { Model, Person, policies } = modelWith({ value: define(Schema.Types.Mixed) });
      const write = (data) =>
        create({ sealed: true, policies: policies() }).toPlain(
          new Model({ _id: 1, value: hold(data) }),
        );
      const by = Person.hydrate({ _id: 2, password: 'SECRET' });
      expectFailure(() => write({ log: [{ by }] }), 'missing_policy', '$.value');
      expect(write({ at: new Date(0) }).value).toEqual(hold({ at: '1970-01-01T00:00:00.000Z' }));
    });
  });

  it.each([
    ['is not selected', { type: String, select: false }],
    ['is immutable', { type: String, immutable: true }],
    ['is a closed reference', { type: Number, ref: 'Person' }],
  ])('gives no update that would wipe out a path which %s', (_title, kept) => {
    for (const value of [{ label: String, kept }, schemaOf({ label: String, kept })]) {
      const { Model, policies } = modelWith({ value });
      const read = () =>
        create({ sealed: true, policies: policies() }).fromPlain(partialOf(Model), {
          value: { label: 'b' },
        });
      expectPolicyError(read, /value would be replaced whole, and .*kept with it/);
    }
  });

  it('is read by a model that is looked up later', () => {
    const { Model, policies } = modelWith({ part: schemaOf({ label: String }) });
    const serializer = create({ sealed: true, policies: policies() });
    const body = { part: { label: 'l' } };
    const type = lazy(() => Model.db.model('Holder'));
    expect(serializer.fromPlain(type, body).toObject()).toEqual(body);
    expect(Model.castObject(serializer.fromPlain(partialOf(type), body))).toEqual(body);
  });

  it('has the rules of a token that is given to its nested path', () => {
    const { Model, policies } = modelWith({ home: { city: String, code: String } });
    const Address = typeToken('Address');
    const rules = [
      policy(Model, (p) => p.property('home').as(Address)),
      policy(Address, (p) => p.fields({ city: String, code: hidden })),
    ];
    const serializer = create({ sealed: true, policies: [...policies(), ...rules] });
    const document = Model.hydrate({ _id: 1, home: { city: 'c', code: 'SECRET' } });
    serializer.populate(document, { home: { city: 'd', code: 'x' } });
    expect(serializer.toPlain(document)).toEqual({ _id: 1, home: { city: 'd' } });
    expect(document.getChanges()).toEqual({ $set: { 'home.city': 'd' } });
  });

  describe('under a patch', () => {
    const part = schemaOf({ label: String, note: String });
    const { Model, policies } = modelWith({
      name: String,
      hash: { type: String, set: (text) => `#${text}` },
      part,
      home: { city: String, zip: String },
      named: { type: Map, of: String },
      free: {},
    });
    const row = () => ({
      _id: 1,
      name: 'Ada',
      hash: '#x',
      part: { label: 'l', note: 'n' },
      home: { city: 'c', zip: 'z' },
    });
    const never = { '~standard': { validate: () => ({ issues: [{ message: 'No' }] }) } };
    const refusing = [policy(Model, (p) => p.validateWith(never))];

    it.each([
      { hash: 'y' },
      { name: 'Bo', free: { a: 1 } },
      { part: { label: 'm' } },
      { part: null, home: null },
      { home: { city: 'd' } },
    ])('keeps no trace of %j if that is refused', (patch) => {
      const document = Model.hydrate(row());
      const serializer = create({ sealed: true, policies: policies() });
      expectFailure(
        () => serializer.populate(document, patch, { policies: refusing }),
        'validation_failed',
      );
      expect([document.toObject(), document.modifiedPaths()]).toEqual([row(), []]);
    });

    it('does not unset a path that was not selected, if the patch is refused', () => {
      const document = Model.hydrate({ _id: 1, name: 'Ada' }, { name: 1 }).set({ name: 'Bo' });
      const serializer = create({ sealed: true, policies: policies() });
      expectFailure(
        () => serializer.populate(document, { hash: 'y' }, { policies: refusing }),
        'validation_failed',
      );
      expect(document.getChanges()).toEqual({ $set: { name: 'Bo' } });
    });

    it.each(['part', 'named', 'free'])('is not replaced where %s was not selected', (name) => {
      const serializer = create({ sealed: true, policies: policies() });
      const patch = { [name]: { label: 'm' } };
      const partial = Model.hydrate({ _id: 1, name: 'Ada' }, { name: 1 });
      expectFailure(() => serializer.populate(partial, patch), 'callback_failed', `$.${name}`);
      expect(partial.isModified()).toBe(false);
      expect(serializer.populate(Model.hydrate({ _id: 1 }), patch).isModified(name)).toBe(true);
    });

    it('sends only the paths that it changes', () => {
      const serializer = create({ sealed: true, policies: policies() });
      const patched = serializer.populate(Model.hydrate(row()), {
        part: { label: 'm' },
        home: { city: 'd' },
      });
      expect(patched.getChanges()).toEqual({ $set: { 'part.label': 'm', 'home.city': 'd' } });
    });
  });
});
