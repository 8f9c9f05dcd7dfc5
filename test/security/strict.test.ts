import {
  arrayOf,
  converter,
  jsonValue,
  mapOf,
  nullable,
  objectOf,
  policy,
  recordOf,
  typeToken,
} from 'json-policy';
import { expect, it } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  twice,
} from '../support/backends.js';
import { expectUndeclared, inBothModes, listed } from '../support/modes.js';
import { Holder, holding, lists, onHeld, shown, Staff, User, users } from './models.js';

inBothModes('strict', lists, ({ create, sealed, typed, ifSealed, via, expectGuess }) => {
  const using = (...policies) => create({ strict: true, policies });
  const serializer = using(users);
  const expectNoType = (action, message) =>
    sealed
      ? expect(expectFailure(action, 'missing_policy').message).toMatch(
          /can be read, and has no type/,
        )
      : expectPolicyError(action, message);
  class Reloaded {
    passwordHash = 'SECRET';
  }

  it.each([
    [{ ...new User() }, 'passwordHash'],
    [new Reloaded(), 'passwordHash'],
    [{ password_hash: 'SECRET' }, 'password_hash'],
    [{ __passwordHash__: null }, '__passwordHash__'],
    [{ 'author.passwordHash': 'SECRET' }, '["author.passwordHash"]'],
  ])("refuses a secret's name on an object with no policy (%#)", (value, key) => {
    if (sealed) {
      const call = typed(objectOf({ data: arrayOf(Object) }));
      return expectUndeclared(() => serializer.serialize({ data: [value] }, call), '$.data[0]');
    }
    twice(() => {
      const path = `$.data[0]${key.startsWith('[') ? '' : '.'}${key}`;
      const { message } = expectFailure(
        () => serializer.serialize({ data: [value] }),
        'missing_policy',
        path,
      );
      expect(message).toMatch(/User hides 'passwordHash'.*as\(\)/);
      expect(message).not.toContain('SECRET');
    });
  });

  // Sealed, a plain object is refused whatever its names are.
  it
    .skipIf(sealed)
    .each([
      (p) => p.ignoreIf(() => false),
      (p) => p.redact(),
      (p) => p.redactIf(() => false),
      (p) => p.ignore('serialize'),
    ])('counts every rule that hides by name, in any layer (%#)', (hide) => {
    const many = Array(100).fill({ held: 1 });
    expect(serializer.toPlain(many)).toEqual(many);
    expectFailure(
      () => serializer.serialize(many, { policies: [onHeld(hide)] }),
      'missing_policy',
      '$[0].held',
    );
    expect(
      serializer.toPlain(many, { policies: [onHeld(hide), onHeld((p) => p.include())] }),
    ).toEqual(many);
  });

  it('lets wrappers, data, decided types and traced copies pass', () => {
    const copy = { passwordHash: 'open' };
    expectJson(
      serializer,
      { data: [new Staff()], total: 1, isAdmin: true },
      { data: [shown], total: 1, isAdmin: true },
      typed(objectOf({ data: arrayOf(User), total: Number, isAdmin: Boolean })),
    );
    expectGuess('$', serializer, { ...new User(), passwordHash: undefined }, shown);
    expectJson(serializer, new Map(Object.entries(copy)), copy);
    for (const type of [jsonValue, recordOf(String)]) expectJson(serializer, copy, copy, { type });
    expectJson(serializer, copy, {}, { type: User });
    expectJson(
      using(
        users,
        policy(Reloaded, () => {}),
        ...ifSealed(listed(Reloaded, { passwordHash: String })),
      ),
      make(Reloaded, copy),
      copy,
    );
    expectJson(
      using(users, converter(User, via(User, { serialize: (user) => ({ ...user }) }))),
      new User(),
      shown,
    );
  });

  it("is not satisfied by a base class's policy that says nothing of the name", () => {
    const Child = class extends Holder {};
    const covered = using(
      users,
      onHeld((held) => held.ignoreNull()),
      policy(Object, () => {}),
    );
    const child = make(Child, new Reloaded());
    if (sealed) expectJson(covered, child, {});
    else expectFailure(() => covered.serialize(child), 'missing_policy');
    expectFailure(() => covered.serialize({ ...new User() }), 'missing_policy');
  });

  it("is not satisfied by a type's policy for what its toJSON takes from elsewhere", () => {
    class Session {
      #user = new User();
      toJSON() {
        return { ...this.#user };
      }
    }
    expectFailure(
      () =>
        using(
          users,
          policy(Session, () => {}),
        ).serialize(new Session()),
      'missing_policy',
      sealed ? '$' : '$.passwordHash',
    );
  });

  it('refuses a near miss of a hidden name, in both directions', () => {
    class Client {
      apiKey = 'SECRET';
    }
    const misspelt = using(policy(Client, (p) => p.property('apiKye').ignore()));
    for (const action of [
      () => misspelt.serialize(new Client()),
      () => misspelt.fromPlain(Client, {}),
    ]) {
      if (sealed) expectUndeclared(action, '$');
      else expectPolicyError(action, /'apiKye'.*'apiKey'/);
    }
    expectJson(serializer, { id: 1 }, { id: 1 }, { type: User });
    expectJson(
      serializer,
      make(User, { passwordHashes: 1 }),
      sealed ? shown : { ...shown, passwordHashes: 1 },
    );
  });

  it.each([undefined, null, 0, 'yes'])('refuses %j as the answer of a condition', (answer) => {
    for (const rule of ['ignoreIf', 'redactIf']) {
      expectFailure(
        () => using(onHeld((held) => held[rule](() => answer))).serialize(holding(1)),
        'callback_failed',
        '$.held',
      );
    }
    const input = using(onHeld((held) => held.as(Number).ignoreInputIf(() => answer)));
    expectRefusal(input, Holder, { held: 1 }, 'callback_failed', '$.held');
  });

  class Form {
    name = '';
    count = 0;
    isOpen = false;
    tags = ['a'];
    settings = { theme: 'dark' };
    members = [new User()];
    note = null;
    later;
    list = [];
    map = {};
    set = new Set();
  }

  it('reads a property as the type of its initial value, or sealed as that of its list', () => {
    const settings = objectOf({ theme: String });
    const fields = {
      name: nullable(String),
      count: Number,
      isOpen: Boolean,
      tags: arrayOf(String),
      settings,
      members: arrayOf(User),
    };
    const serializer = using(users, ...ifSealed(listed(Form, fields)));
    const wrong = { name: 1, count: '1', isOpen: 0, tags: [1], settings: { theme: 1 } };
    for (const [key, value] of Object.entries(wrong)) {
      expectRefusal(serializer, Form, { [key]: value }, 'type_mismatch');
      expectFailure(() => serializer.populate(new Form(), { [key]: value }), 'type_mismatch');
    }
    const input = { name: 'n', settings: { theme: 't', other: 1 }, members: [{ isAdmin: true }] };
    const expected = make(Form, { name: 'n', settings: { theme: 't' } });
    expectRead(serializer, Form, input, expected);
    expect(serializer.populate(new Form(), input)).toEqual(expected);
    expect(serializer.jsonSchema(Form, { direction: 'deserialize' }).properties.name).toEqual({
      type: ['string', 'null'],
    });
  });

  it.each(['note', 'later', 'list', 'map', 'set'])(
    'refuses to read %s, whose type nothing tells',
    (name) => {
      const named = ifSealed(policy(Form, (p) => p.only(name)));
      const serializer = using(users, ...named);
      const cure = new RegExp(`Form\\.${name} has no type.*as\\(\\)`);
      for (const value of [{ isAdmin: true }, null]) {
        expectNoType(() => serializer.fromPlain(Form, { [name]: value }), cure);
        expectNoType(() => serializer.populate(new Form(), { [name]: value }), cure);
      }
      const declared = using(
        ...named,
        policy(Form, (p) => p.property(name).as(jsonValue)),
      );
      expect(declared.fromPlain(Form, { [name]: 1 })[name]).toBe(1);
    },
  );

  it('refuses a constructUsing that asks for an undeclared member', () => {
    class Money {
      constructor(cents) {
        this.cents = cents.valueOf();
      }
    }
    const money = using(
      ...ifSealed(policy(Money, (p) => p.only('cents'))),
      policy(Money, (p) => p.constructUsing(({ cents }) => new Money(cents))),
    );
    expectNoType(() => money.fromPlain(Money, { cents: 1 }), /Money\.cents has no type/);
  });

  it("drops a token's unknown members, and those of a plain target", () => {
    const Row = typeToken('Row');
    const rows = using(
      ...ifSealed(listed(Row, { id: Number })),
      policy(Row, (p) => p.property('id').as(Number)),
    );
    expectRead(rows, Row, { id: 1, posts: { connect: 1 } }, { id: 1 });
    expectRead(rows, Row, { id: 1, more: 2 }, sealed ? { id: 1 } : { id: 1, more: 2 }, {
      unknownMembers: 'keep',
    });
    expect(rows.populate({ id: 1 }, { id: 2, isAdmin: true }, typed(Row))).toEqual({ id: 2 });
    if (sealed) expectUndeclared(() => rows.populate({}, { id: 2 }), '$');
    else expectPolicyError(() => rows.populate({}, { id: 2 }), /Give the call a type/);
  });

  it('refuses a number that it cannot hold', () => {
    const read = (text, type = arrayOf(Number)) =>
      serializer.deserialize(type, text, { numbersFromStrings: true });
    twice(() =>
      expect(read('[9007199254740992,-1.5,6.022e23,"12"]')).toEqual([2 ** 53, -1.5, 6.022e23, 12]),
    );
    for (const number of ['9007199254740993', '-9007199254740993', '1e999', '"9007199254740993"']) {
      expectFailure(() => read(`[0,${number}]`), 'type_mismatch', '$[1]');
      expectFailure(() => read(number, Number), 'type_mismatch');
      expectFailure(() => serializer.fromPlain(Number, JSON.parse(number)), 'type_mismatch');
    }
    expectFailure(() => read('{"a":1e999}', recordOf(Number)), 'type_mismatch');
    expectFailure(() => read('{"9007199254740993":1}', mapOf(Number, Number)), 'type_mismatch');
  });
});
