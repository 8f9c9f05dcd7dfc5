// Runs in test/adapters/mongoose of an installation that has @nestjs/mongoose and Typegoose.
import 'reflect-metadata';
import { Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
import {
  getClass,
  getDiscriminatorModelForClass,
  getModelForClass,
  prop,
} from '@typegoose/typegoose';
import { Exclude, Expose } from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { policy } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { mongoosePolicies } from 'json-policy/mongoose';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { expectFailure, expectPolicyError, onBothBackEnds } from '../../support/backends.js';

/** Applies decorators as TypeScript does. Each property has its design type, and then its decorators. */
function decorate(Class, properties, ...decorators) {
  for (const [name, [type, ...own]] of Object.entries(properties)) {
    Reflect.defineMetadata('design:type', type, Class.prototype, name);
    for (const decorator of own) decorator(Class.prototype, name);
  }
  for (const decorator of decorators) decorator(Class);
  return Class;
}
const nestModel = (connection, Class, name = `${Class.name}Model`) =>
  connection.model(name, SchemaFactory.createForClass(Class));

const libraries = {
  '@nestjs/mongoose': {
    Property: Prop,
    forClass: () => [Schema()],
    list: (Class) => Prop([Class]),
    model: nestModel,
    subclass: (Base, Class) => Base.discriminator(Class.name, SchemaFactory.createForClass(Class)),
    options: {},
  },
  Typegoose: {
    Property: prop,
    forClass: () => [],
    list: (Class) => prop({ type: () => [Class] }),
    model: (existingConnection, Class) => getModelForClass(Class, { existingConnection }),
    subclass: getDiscriminatorModelForClass,
    options: { getClass },
  },
};

describe.each(Object.entries(libraries))(
  '%s',
  (_name, { Property, forClass, list, model, subclass, options }) => {
    const connection = mongoose.createConnection();
    const text = (...others) => [String, Property(), ...others];
    const Card = decorate(class Card {}, { label: text(), pin: text() }, ...forClass());
    const Stored = decorate(
      class Stored {},
      { _id: [Number, Property()], audit: text() },
      ...forClass(),
    );
    const User = decorate(
      class User extends Stored {},
      {
        name: text(),
        password: text(),
        token: text(Exclude()),
        totp: [String, Property({ select: false })],
        card: [Card, Property()],
        cards: [Array, list(Card)],
      },
      ...forClass(),
    );
    const Admin = decorate(
      class Admin extends User {},
      { key: text(), level: text() },
      ...forClass(),
    );
    const Guest = decorate(class Guest extends Stored {}, { password: text() }, ...forClass());
    const Shown = decorate(
      class Shown {},
      { kept: text(Expose()), other: text() },
      ...forClass(),
      Exclude(),
    );
    const Wider = decorate(
      class Wider extends Shown {},
      { more: text(Expose()) },
      ...forClass(),
      Exclude(),
    );
    const [Users, Guests, Widers] = [User, Guest, Wider].map((Class) => model(connection, Class));
    const Admins = subclass(Users, Admin);
    const rules = [
      policy(Stored, (p) => p.property('audit').ignore()),
      policy(User, (p) => p.property('password').ignore()),
      policy(Admin, (p) => p.property('key').ignore()),
      policy(Card, (p) => p.property('pin').ignore()),
    ];
    const card = { label: 'c', pin: 'SECRET' };
    const body = {
      _id: 1,
      name: 'Ada',
      audit: 'SECRET',
      password: 'SECRET',
      token: 'SECRET',
      card,
      cards: [card],
    };
    const row = { ...body, totp: 'SECRET' };
    const shown = { _id: 1, name: 'Ada', card: { label: 'c' }, cards: [{ label: 'c' }] };
    const expectShown = (value, expected = shown) => {
      expect(JSON.stringify(value)).not.toContain('SECRET');
      expect(JSON.parse(JSON.stringify(value))).toMatchObject(expected);
    };

    onBothBackEnds('the class of a schema', ({ create }) => {
      const adapted = (mode, policies = rules, given = options) =>
        create({
          ...mode,
          policies: [
            mongoosePolicies(connection, given),
            decoratorPolicies(defaultMetadataStorage),
            ...policies,
          ],
        });

      describe.each([{}, { strict: true }, { sealed: true }])('%j', (mode) => {
        it('hides in documents and lean rows', () => {
          for (const type of [undefined, Users, User])
            expectShown(adapted(mode).toPlain(Users.hydrate(row), { type }));
          for (const type of [Users, User]) expectShown(adapted(mode).toPlain(row, { type }));
        });

        it('keeps input from what it hides', () => {
          expectShown(adapted(mode).fromPlain(Users, body));
          expectShown(adapted(mode).populate(Users.hydrate({ _id: 1, card: {} }), body));
        });

        it('holds for a discriminator', () => {
          const admin = { __t: 'Admin', key: 'SECRET', level: 'top' };
          const expected = { ...shown, __t: 'Admin', level: 'top' };
          for (const type of [undefined, Users, User, Admins])
            expectShown(
              adapted(mode).toPlain(Admins.hydrate({ ...row, ...admin }), { type }),
              expected,
            );
          expectShown(adapted(mode).fromPlain(Users, { ...body, ...admin }), expected);
        });

        it('does not hold for a sibling with the same paths', () => {
          const guest = Guests.hydrate({ _id: 1, password: 'open', audit: 'SECRET' });
          const serializer = adapted(mode, [...rules, policy(Guest, () => {})]);
          expect(serializer.toPlain(guest)).toEqual({ _id: 1, password: 'open' });
        });

        it('lets a subclass expose more than its base', () => {
          const wider = Widers.hydrate({ kept: 'k', other: 'SECRET', more: 'm' });
          expect(adapted(mode).toPlain(wider)).toEqual({ kept: 'k', more: 'm' });
        });

        it("holds for a call's own policy", () => {
          const policies = [policy(User, (p) => p.property('name').ignore())];
          expect(adapted(mode).toPlain(Users.hydrate(row), { policies })).not.toHaveProperty(
            'name',
          );
        });
      });

      it('approves the list by a policy or an @Exclude of that very class', () => {
        const sealed = adapted({ sealed: true }, [rules[0]]);
        expect(sealed.toPlain(Users.hydrate({ _id: 1, token: 'SECRET' }))).toEqual({
          _id: 1,
          cards: [],
        });
        expectFailure(() => sealed.serialize(Guests.hydrate({ _id: 1 })), 'missing_policy');
      });

      it('validates', () => {
        const approved = [...rules, policy(Guest, () => {}), policy(Wider, () => {})];
        for (const mode of [{ strict: true }, { sealed: true }])
          expect(() => adapted(mode, approved).validate()).not.toThrow();
      });

      it.runIf(options.getClass)('asks for getClass', () => {
        expectPolicyError(() => adapted({}, rules, {}).serialize(Users.hydrate(row)), /getClass/);
      });
    });
  },
);

onBothBackEnds('classes that are hard to tell', ({ create }) => {
  const write = (connection, document, Class, options?) =>
    create({
      policies: [
        mongoosePolicies(connection, options),
        policy(Class, (p) => p.property('pin').ignore()),
      ],
    }).toPlain(document);

  it('asks which it is, where a subclass of @nestjs/mongoose adds no property', () => {
    const connection = mongoose.createConnection();
    const Base = decorate(class Base {}, { pin: [String, Prop()] }, Schema({ _id: false }));
    const Same = decorate(class Same extends Base {}, {}, Schema());
    const Model = nestModel(connection, Same);
    const document = Model.hydrate({ pin: 'SECRET' });
    expectPolicyError(() => write(connection, document, Same), /Same.*classes/);
    expect(write(connection, document, Same, { classes: [[Model, Same]] })).toEqual({});
  });

  it.each([
    ['add', (made) => new mongoose.Schema({ name: String }).add(made)],
    ['a plug-in', (made) => new mongoose.Schema({ name: String }).plugin((own) => own.add(made))],
    ['a list', (made) => new mongoose.Schema([{ name: String }, made])],
    ['pick', (made) => made.pick(['pin'])],
    ['omit', (made) => made.omit(['label'])],
  ])('asks for a class whose paths came by %s', (_title, assemble) => {
    const connection = mongoose.createConnection();
    const Part = decorate(
      class Part {},
      { pin: [String, Prop()], label: [String, Prop()] },
      Schema(),
    );
    class Whole {}
    const Model = connection.model('Assembled', assemble(SchemaFactory.createForClass(Part)));
    const document = Model.hydrate({ pin: 'SECRET' });
    for (const classes of [[], [[Model, Whole]]])
      expectPolicyError(() => write(connection, document, Part, { classes }), /Part.*classes/);
    const classes = [
      [Model, Whole],
      [Model, Part],
    ];
    expect(write(connection, document, Part, { classes })).toEqual({});
  });

  it.each([
    ['its design type', (Card) => [Card, Prop()], (card) => card],
    ['a type', (Card) => [Object, Prop({ type: Card })], (card) => card],
    ['Object', (Card) => [Card, Prop({ type: Object })], (card) => card],
    ['a list', (Card) => [Array, Prop([Card])], (card) => [card]],
    ['a list as its type', (Card) => [Array, Prop({ type: [Card] })], (card) => [card]],
  ])('refuses a class with no @Schema() that a path has as %s', (_title, define, hold) => {
    const connection = mongoose.createConnection();
    const Card = decorate(class Card {}, { pin: [String, Prop()] });
    const paths = { card: define(Card), name: [String, Prop()] };
    const Wallet = decorate(class Wallet {}, paths, Schema());
    const document = nestModel(connection, Wallet).hydrate({ card: hold({ pin: 'SECRET' }) });
    expectPolicyError(() => write(connection, document, Card), /card is Mixed.*Card/);
    const policies = [
      mongoosePolicies(connection),
      policy(Card, (p) => p.property('pin').ignore()),
      policy(Wallet, (p) => p.property('card').as(Card)),
    ];
    expect(create({ policies }).toPlain(document).card).toEqual(hold({}));
  });

  it('finds the class of a nested path', () => {
    const connection = mongoose.createConnection();
    const Inner = decorate(
      class Inner {},
      { pin: [String, Prop()], label: [String, Prop()] },
      Schema(),
    );
    const Outer = decorate(class Outer {}, { inner: [Inner, Prop(Inner)] }, Schema());
    const document = nestModel(connection, Outer).hydrate({ inner: { pin: 'SECRET', label: 'l' } });
    expect(write(connection, document, Inner).inner).toEqual({ label: 'l' });
  });

  it('takes no namesake for the class of Typegoose', () => {
    const existingConnection = mongoose.createConnection();
    const [First, Second] = [class Twin {}, class Twin {}].map((Class) =>
      decorate(Class, { pin: [String, prop()] }),
    );
    const document = getModelForClass(First, {
      existingConnection,
      options: { disableCaching: true },
    }).hydrate({ pin: 'SECRET' });
    const options = { getClass: () => Second };
    expectPolicyError(
      () => write(existingConnection, document, First, options),
      /another of that name/,
    );
  });
});
