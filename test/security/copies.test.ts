import {
  arrayOf,
  converter,
  everywhere,
  jsonValue,
  modifier,
  objectOf,
  policy,
  typeToken,
} from 'json-policy';
import mongoose from 'mongoose';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectJson, expectPolicyError, make } from '../support/backends.js';
import { expectUndeclared, inBothModes, listed } from '../support/modes.js';
import { Holder, holding, lists, onHeld, shown, User, users } from './models.js';

const converting = (convert) => onHeld((held) => held.convertUsing(convert));
const withToJSON = (Base, toJSON) => {
  const Class = class extends Base {};
  Class.prototype.toJSON = toJSON;
  return new Class();
};

inBothModes(
  'a copy that a callback makes',
  lists,
  ({ using, sealed, ifSealed, via, expectGuess }) => {
    class Dto {}
    const spreading = converting(via(User, (user) => ({ ...user })));
    const copies = [
      [(user) => ({ ...user, kind: 'u' }), { ...shown, kind: 'u' }],
      [(user) => ({ data: [{ ...user }] }), { data: [shown] }],
      [(user) => ({ PASSWORD_HASH: user.passwordHash, 'a.passwordHash': user.passwordHash }), {}],
      [(user) => Object.assign(new Dto(), user), shown],
      [(user) => ({ passwordHash: 'other', id: user.id }), { passwordHash: 'other', id: 1 }],
    ];

    it.each(copies)('gets the rules of its original, from any callback: %s', expectTraced);

    const asMap = (user) => new Map(Object.entries(user));
    if (sealed)
      it('is data if it is a Map, in which `everywhere` hides keys', () => {
        const toMap = converter(User, { serialize: asMap });
        expectJson(using(users, toMap, everywhere('passwordHash').ignore()), new User(), shown);
      });
    else it('gets them as a Map too', () => expectTraced(asMap, shown));

    function expectTraced(copy, json) {
      class Team {
        lead = new User();
        get held() {
          return copy(this.lead);
        }
      }
      const user = new User();
      expectGuess('$', using(users, converter(User, { serialize: copy })), user, json);
      expectGuess('$.held', using(users, converting(copy)), holding(user), { held: json });
      // Sealed, free-form data is written whole, since nothing is traced.
      if (!sealed)
        expectJson(
          using(
            users,
            converting(copy),
            onHeld((held) => held.as(jsonValue)),
          ),
          holding(user),
          { held: json },
        );
      expectGuess(
        '$.held',
        using(
          users,
          onHeld((_, p) => p.computed('held', (one) => copy(one.held))),
        ),
        holding(user),
        { held: json },
      );
      expectGuess(
        '$.held',
        using(
          users,
          policy(Team, (p) => p.only('held')),
        ),
        new Team(),
        { held: json },
      );
      expectGuess(
        '$',
        using(users),
        { user, toJSON: () => ({ other: copy(user) }) },
        { other: json },
      );
      expectJson(
        using(users),
        withToJSON(User, function () {
          return { data: copy(this) };
        }),
        sealed ? {} : { data: json },
      );
    }

    it('in lists that a toJSON makes, of private fields and iterables too', () => {
      class Page {
        #items = [new User()];
        get items() {
          return this.#items;
        }
        toJSON() {
          return { count: 1, rows: this.items.map((user) => ({ ...user })) };
        }
      }
      class Bag {
        size = 1;
        *[Symbol.iterator]() {
          yield user;
        }
        toJSON() {
          return { rows: [{ ...user }] };
        }
      }
      const user = new User();
      const list = withToJSON(Holder, function () {
        return this.held.map((one) => ({ ...one }));
      });
      list.held = [user];
      expectGuess(
        '$[0]',
        using(users),
        [new Page(), new Bag()],
        [{ count: 1, rows: [shown] }, { rows: [shown] }],
      );
      expectGuess(
        '$[0]',
        using(
          users,
          onHeld((held) => held.keepEmpty()),
        ),
        list,
        [shown],
        { requirePolicy: false },
      );
    });

    it("of the property's owner, and of a model in the context", () => {
      const own = policy(User, (p) =>
        p
          .only('id')
          .property('id')
          .convertUsing((_, user) => ({ hash: 1, passwordHash: user.passwordHash })),
      );
      expectGuess('$.id', using(users, own), new User(), { id: { hash: 1 } });
      const viewing = converting(via(User, (_value, _owner, { viewer }) => ({ ...viewer })));
      expectJson(
        using(users, viewing),
        holding(1),
        { held: shown },
        { context: { viewer: new User() } },
      );
    });

    it.each([
      policy(User, (p) => p.only('id', 'isAdmin')),
      policy(User, (p) => p.allProperties().ignoreIf((value) => value === 'SECRET')),
      modifier(
        (property) =>
          property.ownerType === User && property.name === 'passwordHash' && property.ignore(),
      ),
    ])('where a rule %# hides a property without naming it', (hiding) => {
      expectJson(using(hiding, spreading), holding(new User()), { held: shown });
    });

    it('of rows that a declaration or a guard gives their type', () => {
      const Row = typeToken('Row');
      const rows = policy(Row, (p) => p.property('passwordHash').ignore());
      const moving = converter(Holder, {
        serialize: ({ held }) => ({ same: held, copy: { ...held[0] } }),
      });
      for (const typing of [
        onHeld((held) => held.as(arrayOf(Row))),
        policy(Row, (p) => p.matches((row) => row.id === 1)),
      ]) {
        expectGuess('$', using(rows, typing, moving), holding([{ ...new User() }]), {
          same: [shown],
          copy: shown,
        });
      }
    });

    it.each([structuredClone, (value) => JSON.parse(JSON.stringify(value))])(
      'that is a deep clone (%#)',
      (clone) => {
        for (const passwordHash of [new Date(5), { salt: 'SECRET', rounds: [1] }, null]) {
          expectJson(
            using(users, converting(via(User, (user) => clone(user)))),
            holding(make(User, { passwordHash })),
            { held: shown },
          );
        }
      },
    );

    it("of an ORM's record", () => {
      const Member = new mongoose.Mongoose().model(
        'Member',
        new mongoose.Schema({ _id: Number, pin: String }),
      );
      const serializer = using(
        policy(Member, (p) => p.property('pin').ignore()),
        converting((one) => ({ plain: one.toObject(), store: one._doc })),
      );
      expectGuess('$.held', serializer, holding(new Member({ _id: 1, pin: 'SECRET' })), {
        held: { plain: { _id: 1 }, store: { _id: 1 } },
      });
    });

    class Person {
      constructor(id, email) {
        Object.assign(this, { id, email });
      }
    }
    const ownEmail = policy(Person, (p) =>
      p.property('email').redactIf((_email, { id }, viewer) => id !== viewer),
    );

    it('asks conditions about the original that fits it best', () => {
      const people = Array.from({ length: 40 }, (_, id) => new Person(id, 'same'));
      const serializer = using(
        ...ifSealed(listed(Person, { email: String, id: Number })),
        ownEmail,
        converting(
          via(arrayOf(Person), (all) => all.map(({ id, email }) => ({ email, id })).reverse()),
        ),
      );
      const held = people.map(({ id }) => ({ email: id === 7 ? 'same' : '***', id })).reverse();
      expectJson(serializer, holding(people), { held }, { context: 7 });
    });

    it('is refused where it fits several originals whose rules differ', () => {
      const serializer = using(
        ownEmail,
        converting((all) => all.map(({ email }) => ({ email }))),
      );
      const value = holding([new Person(1, 'SECRET'), new Person(2, 'SECRET')]);
      if (sealed)
        return expectUndeclared(() => serializer.serialize(value, { context: 1 }), '$.held[0]');
      const { message } = expectFailure(
        () => serializer.serialize(value, { context: 1 }),
        'unsupported_value',
        '$.held[0].email',
      );
      expect(message).toMatch(/Person\.email.*keep an id/);
      expect(message).not.toContain('SECRET');
      expectJson(serializer, value, { held: [{ email: '***' }, { email: '***' }] }, { context: 3 });
    });

    it("leaves another object's member that has the same name and value by chance", () => {
      const hidingIds = policy(User, (p) => p.only('isAdmin'));
      const team = { id: 1, title: 't', lead: new User(), tag: make(Dto, { held: 'h', id: 1 }) };
      const reshape = ({ id, lead, tag }) => ({ id, lead: { ...lead }, tag, label: { ...tag } });
      const tag = { held: 'h', id: 1 };
      expectGuess('$.held', using(hidingIds, converting(reshape)), holding(team), {
        held: { id: 1, lead: { isAdmin: false }, tag, label: tag },
      });
    });

    it("leaves a member that only equals a secret of another callback's input", () => {
      const serializer = using(
        users,
        converting((value) => ({ passwordHash: value.passwordHash ?? value.word })),
      );
      expectGuess(
        '$[0].held',
        serializer,
        [holding(new User()), holding({ word: 'SECRET' })],
        [{ held: {} }, { held: { passwordHash: 'SECRET' } }],
      );
    });

    it('leaves an id that only equals a hidden one farther away, or in the context', () => {
      const Id = objectOf({ id: Number });
      const post = make(Dto, { id: 1, categoryId: 1, author: new User() });
      const hidingIds = policy(User, (p) => p.property('id').ignore());
      expectJson(
        using(hidingIds, converting(via(objectOf({ data: Id }), ({ id }) => ({ data: { id } })))),
        holding(post),
        { held: { data: { id: 1 } } },
      );
      expectJson(
        using(hidingIds, converting(via(Id, (id) => ({ id })))),
        holding(1),
        { held: { id: 1 } },
        { context: { viewer: new User() } },
      );
    });

    it('is shown where its own type includes it', () => {
      const Meta = typeToken('Meta');
      const serializer = using(
        policy(User, (p) =>
          p
            .only()
            .computed('meta', ({ id }) => ({ id }))
            .as(Meta),
        ),
        policy(Meta, (p) => p.property('id').include()),
        ...ifSealed(
          policy(User, (p) => p.property('meta').include()),
          listed(Meta, { id: Number }),
        ),
      );
      expectJson(serializer, new User(), { meta: { id: 1 } });
    });

    it.each([
      new URL('https://example.com/SECRET'),
      Buffer.from('SECRET'),
      new Map([['a', 'SECRET']]),
    ])('whose value went through JSON (%#)', (passwordHash) => {
      const cloning = converting(
        via(objectOf({ data: User }), (user) => ({ data: JSON.parse(JSON.stringify(user)) })),
      );
      expectJson(using(users, cloning), holding(make(User, { passwordHash })), {
        held: { data: shown },
      });
    });

    it("of a Map's key, an error's cause, a symbol's or a list's own field, and by an own getter", () => {
      const user = new User();
      const holders = [
        new Map([[user, 1]]),
        new Error('', { cause: user }),
        { [Symbol('user')]: user },
        Object.assign(new (class extends Array {})(), { user }),
      ];
      for (const holder of holders)
        expectJson(using(users, converting(via(User, () => ({ ...user })))), holding(holder), {
          held: shown,
        });
      const own = {
        user,
        get view() {
          return { ...this.user };
        },
      };
      expectGuess('$', using(users), own, { user: shown, view: shown });
    });

    it('calls no getter that may load something', () => {
      const load = vi.fn();
      class Lazy extends User {
        get orders() {
          return load();
        }
      }
      expectJson(using(users, spreading), holding(new Lazy()), { held: shown });
      expect(load).not.toHaveBeenCalled();
    });

    it('follows a secret that only one call names, at a hot place', () => {
      const serializer = using(
        policy(Person, (p) => p.property('email').ignore()),
        spreading,
      );
      const many = Array(200).fill(holding(new User()));
      expect(serializer.serialize(many)).toContain('SECRET');
      expect(serializer.serialize(many, { policies: [users] })).not.toContain('SECRET');
    });

    it('stays out of a patch', () => {
      const serializer = using(users, spreading);
      const draft = serializer.track(new Holder());
      draft.held = new User();
      expect(JSON.parse(serializer.serializeChanges(draft))).toEqual({ held: shown });
    });
  },
);

inBothModes('a property under another name', lists, ({ using, sealed, ifSealed }) => {
  class Account {
    _password = 'SECRET';
    _role = 'user';
    get password() {
      return this._password;
    }
    get role() {
      return this._role;
    }
    set role(role) {
      this._role = role;
    }
  }
  // Sealed, names are exact, so it takes the list to hide a backing field.
  const accountList = ifSealed(listed(Account, { password: String, role: String }));
  const accounts = policy(Account, (p) =>
    p.property('password').ignore().property('role').ignore('deserialize'),
  );

  it("an accessor's rules hold for its backing field", () => {
    const serializer = using(...accountList, accounts);
    expectJson(
      serializer,
      new Account(),
      sealed ? { role: 'user' } : { _role: 'user', role: 'user' },
    );
    const input = { _role: 'admin', _password: 'x' };
    expect(serializer.fromPlain(Account, input)).toEqual(new Account());
    expect(serializer.populate(new Account(), input)).toEqual(new Account());
    expect(serializer.explain(Account).properties[0]).toMatchObject({
      name: sealed ? 'password' : '_password',
      written: 'never',
      read: 'never',
    });
    expect(Object.keys(serializer.jsonSchema(Account).properties)).not.toContain('_password');
  });

  it("so do a modifier's, and those of an accessor on the instance", () => {
    const byName = modifier((property) => property.name === 'password' && property.redact());
    expectJson(
      using(...accountList, byName),
      new Account(),
      sealed ? { password: '***', role: 'user' } : { _password: '***', _role: 'user' },
    );
    const user = Object.defineProperty(make(User, { $passwordHash: 'SECRET' }), 'passwordHash', {
      get: () => 'SECRET',
    });
    expectJson(using(users), user, shown);
  });

  it('and for the field in which several accessors keep their values', () => {
    class Entity {
      props = { name: 'n', password: 'SECRET', role: 'user' };
      get password() {
        return this.props.password;
      }
      get role() {
        return this.props.role;
      }
    }
    const serializer = using(
      ...ifSealed(listed(Entity, { password: String, role: String })),
      policy(Entity, (p) => p.property('password').ignore().property('role').ignore('deserialize')),
    );
    expectJson(
      serializer,
      new Entity(),
      sealed ? { role: 'user' } : { props: { name: 'n', role: 'user' }, role: 'user' },
    );
    const input = { props: { name: 'x', role: 'admin' } };
    expect(serializer.fromPlain(Entity, input).props).toEqual(
      sealed ? new Entity().props : { name: 'x' },
    );
    expect(serializer.populate(new Entity(), input).props).toEqual({
      ...new Entity().props,
      name: sealed ? 'n' : 'x',
    });
    expectJson(using(users), make(User, { password_hash: 'SECRET' }), shown);
  });

  it('a hidden field leaves its accessor, and a renamed field is meant to be shown', () => {
    const all = ifSealed(listed(Account, { _role: String, password: String, role: String }));
    const viaAccessor = policy(Account, (p) =>
      p.includeGetters().properties('_password', '_role').ignore().property('password').ignore(),
    );
    expectJson(using(...all, viaAccessor), new Account(), { role: 'user' });
    const viaField = policy(Account, (p) =>
      p.properties('password', 'role').ignore().property('_role').rename('role'),
    );
    expectJson(using(...all, viaField), new Account(), { role: 'user' });
  });

  it('another spelling in a toJSON or a raw row is hidden', () => {
    const serializer = using(users);
    expectJson(
      serializer,
      withToJSON(User, function () {
        return { password_hash: this.passwordHash };
      }),
      {},
    );
    for (const row of [
      { password_hash: 'SECRET' },
      { PasswordHash: 'SECRET', passwordHash: 'SECRET' },
    ]) {
      expectJson(serializer, [row], [{}], { type: sealed ? arrayOf(User) : User });
    }
  });

  it('two properties that are spelled alike stay two', () => {
    const Doc = new mongoose.Mongoose().model(
      'Doc',
      new mongoose.Schema({ _id: String }, { toJSON: { virtuals: true } }),
    );
    const Row = typeToken('Row');
    for (const [hidden, other] of [
      ['id', '_id'],
      ['_id', 'id'],
    ]) {
      const serializer = using(
        ...ifSealed(...[Doc, Row].map((type) => listed(type, { _id: String, id: String }))),
        ...[Doc, Row].map((type) => policy(type, (p) => p.property(hidden).ignore())),
      );
      expectJson(serializer, new Doc({ _id: 'a' }), { [other]: 'a' });
      expectJson(
        serializer,
        [{ _id: 'a', id: 'a' }, { [other]: 'a' }],
        Array(2).fill({ [other]: 'a' }),
        { type: sealed ? arrayOf(Row) : Row },
      );
    }
    expectJson(using(users), make(User, { password_hash: 'other' }), {
      ...shown,
      ...(!sealed && { password_hash: 'other' }),
    });
  });
});

inBothModes('a rule that would do nothing', lists, ({ using, ifSealed }) => {
  it.each([
    [(p) => p.property('role', 'apiKey').ignore(), /properties\(\)/],
    [(p) => p.property('id').ignore('deserialize', 'serialize'), /once for each/],
    [
      (p) =>
        p.property('id').ignoreIf(
          () => false,
          () => true,
        ),
      /once for each/,
    ],
  ])('an argument too many is refused (%#)', (define, cure) => {
    expectPolicyError(() => policy(User, define), cure);
  });

  it('so is a second callback', () => {
    expectPolicyError(
      () =>
        policy(
          User,
          () => {},
          () => {},
        ),
      /one callback/,
    );
  });

  it('a dotted name is refused where it means a nested member, and works for a flat key', () => {
    const serializer = using(
      users,
      ...ifSealed(onHeld((held) => held.as(jsonValue))),
      policy(Holder, (p) => p.property('held.passwordHash').ignore()),
    );
    for (const held of [{ passwordHash: 'x' }, [{ password_hash: 'x' }]]) {
      expectPolicyError(() => serializer.serialize(holding(held)), /held\.passwordHash.*as\(\)/);
      expectPolicyError(() => serializer.fromPlain(Holder, { held }), /as\(\)/);
    }
    expectPolicyError(
      () => serializer.populate(holding({}), { held: { passwordHash: 'x' } }),
      /as\(\)/,
    );
    expectJson(serializer, make(Holder, { held: new User(), 'held.passwordHash': 'SECRET' }), {
      held: shown,
    });
  });

  it('the hooks of an instance that a toJSON returns run, once', () => {
    const hook = vi.fn((user) => (user.id = 2));
    const serializer = using(
      users,
      policy(User, (p) => p.onSerializing(hook).onSerialized(hook)),
    );
    expect(serializer.toPlain({ toJSON: () => new User() })).toEqual({ ...shown, id: 2 });
    expect(hook).toHaveBeenCalledTimes(2);
  });
});
