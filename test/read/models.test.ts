import {
  arrayOf,
  converter,
  jsonValue,
  lazy,
  modifier,
  policy,
  recordOf,
  typeToken,
  webDefaults,
} from 'json-policy';
import ts from 'typescript';
import * as v from 'valibot';
import { expect, it, vi } from 'vitest';
import { z } from 'zod';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../support/backends.js';

class User {
  userName = 'initial';
  isAdmin = false;
}
const Row = typeToken('Row');

onBothBackEnds('reading models', ({ create, using }) => {
  const user = (define, config?) => create({ ...config, policies: [policy(User, define)] });

  it('leaves the absent, sets null, and ignores the unknown', () => {
    expectRead(using(), User, { isAdmin: null, other: 1 }, make(User, { isAdmin: null }));
    expect(using().fromPlain(User, { userName: undefined })).toStrictEqual(new User());
  });

  it('uses setters, and never touches methods or getter-only properties', () => {
    class Model {
      #size = 0;
      #at = new Date(0);
      arrow = () => 'arrow';
      get size() {
        return this.#size;
      }
      set size(value) {
        this.#size = value;
      }
      get at() {
        return this.#at;
      }
      set at(value) {
        this.#at = value;
      }
      get double() {
        return this.#size * 2;
      }
      method() {}
    }
    const text =
      '{"size":2,"at":"1970-01-02","double":9,"method":1,"arrow":1,"toString":1,"constructor":1,"__proto__":{"x":1}}';
    const serializer = using(
      policy(Model, (p) =>
        p.properties('method', 'arrow', 'double', '__proto__').unknownMembers('keep'),
      ),
    );
    const model = serializer.deserialize(Model, text);
    expect([model.double, model.at, model.arrow()]).toEqual([4, new Date(86_400_000), 'arrow']);
    expect(Object.keys(model)).toEqual(['arrow']);
    expect(Object.getPrototypeOf(model)).toBe(Model.prototype);
  });

  it('takes a type from the initial value', () => {
    class Model {
      at = new Date(0);
      big = 0n;
      map = new Map();
      set = new Set();
      bytes = Buffer.alloc(0);
      owner = new User();
      text = '';
    }
    const json = {
      at: '1970-01-02',
      big: '7',
      map: { k: 1 },
      set: [1],
      bytes: 'aGk=',
      owner: { isAdmin: true },
      text: [5],
    };
    const values = {
      at: new Date(86_400_000),
      big: 7n,
      map: new Map([['k', 1]]),
      set: new Set([1]),
      bytes: Buffer.from('hi'),
      owner: make(User, { isAdmin: true }),
      text: [5],
    };
    expectRead(using(), Model, json, make(Model, values));
  });

  it('reads recursive types', () => {
    class Tree {
      children = [];
    }
    const serializer = using(
      policy(Tree, (p) => p.property('children').as(arrayOf(lazy(() => Tree)))),
    );
    expectRead(serializer, Tree, { children: [{}] }, make(Tree, { children: [new Tree()] }));
    expectRefusal(
      serializer,
      Tree,
      { children: [{}, { children: [1] }] },
      'type_mismatch',
      '$.children[1].children[0]',
    );
  });

  it('finds properties by wire name, alias and, if asked, any letter case', () => {
    const bob = make(User, { userName: 'bob' });
    const serializer = user((p) => p.property('userName').alias('login'), { naming: 'snake_case' });
    expectRead(serializer, User, { user_name: 'bob' }, bob);
    expectRead(serializer, User, { login: 'bob' }, bob);
    expectRead(serializer, User, { userName: 'bob', LOGIN: 'bob' }, new User());
    expectRead(serializer, User, { LOGIN: 'bob' }, bob, { caseInsensitive: true });
    expectRefusal(serializer, User, { user_name: 'a', login: 'b' }, 'name_conflict', '$.login');
    expectRefusal(create(webDefaults), User, { userName: 'a', USERNAME: 'b' }, 'name_conflict');
  });

  it('obeys ignore, only and include', () => {
    const json = { userName: 'bob', isAdmin: true };
    const bob = make(User, { userName: 'bob' });
    expectRead(
      user((p) => p.property('isAdmin').ignore()),
      User,
      json,
      bob,
    );
    expectRead(
      user((p) => p.property('isAdmin').ignore('deserialize')),
      User,
      json,
      bob,
    );
    expectRead(
      user((p) => p.only('userName')),
      User,
      json,
      bob,
      { unknownMembers: 'reject' },
    );
    expectRead(
      user((p) => p.property('isAdmin').ignore('serialize').redact()),
      User,
      json,
      make(User, json),
    );
    expectRead(
      user((p) => p.only('userName').property('isAdmin').include()),
      User,
      json,
      make(User, json),
    );
  });

  it('restricts input by context, under every spelling', () => {
    const condition = vi.fn((_json, role) => role !== 'admin');
    const serializer = user(
      (p) =>
        p
          .withContext()
          .unknownMembers('keep')
          .property('isAdmin')
          .alias('root')
          .ignoreInputIf(condition),
      { naming: 'snake_case', caseInsensitive: true },
    );
    for (const key of ['is_admin', 'IS_ADMIN', 'isAdmin', 'is-admin', 'root', 'Root']) {
      expectRead(serializer, User, { [key]: true }, new User(), { context: 'guest' });
    }
    expect(condition).toHaveBeenCalledWith(true, 'guest', new User());
    expectRead(serializer, User, { root: true }, make(User, { isAdmin: true }), {
      context: 'admin',
    });
    expectRefusal(serializer, User, { root: true }, 'missing_context', '$.root');
  });

  it('required and notNull', () => {
    const serializer = user(
      (p) => p.property('userName').required().property('isAdmin').notNull(),
      { naming: 'snake_case' },
    );
    expectRead(serializer, User, { user_name: null }, make(User, { userName: null }));
    expectRefusal(serializer, arrayOf(User), [{}], 'missing_member', '$[0].user_name');
    expectRefusal(
      serializer,
      User,
      { user_name: '', is_admin: null },
      'type_mismatch',
      '$.is_admin',
    );
  });

  it('unknownMembers, as a default, an option and a type rule', () => {
    const json = { other: 1 };
    expectRead(using(), Row, json, json);
    expectRead(using(), Row, json, {}, { unknownMembers: 'ignore' });
    expectRead(using(), User, json, make(User, json), { unknownMembers: 'keep' });
    expectRefusal(
      user((p) => p.unknownMembers('reject')),
      User,
      json,
      'unknown_member',
      '$.other',
      { unknownMembers: 'keep' },
    );
    const own = user((p) => p.computed('label', () => 1), { unknownMembers: 'reject' });
    expectRead(own, User, { label: 1, userName: json }, make(User, { userName: json }));
  });

  it('makes kept keys camelCase if they lead back, at any depth but in jsonValue', () => {
    const serializer = create({
      naming: 'snake_case',
      policies: [policy(Row, (p) => p.property('raw').as(jsonValue))],
    });
    const json = { first_name: [{ last_name: 1 }], address_1: 2, 'X-Y': 3, raw: { a_b: 4 } };
    const row = expectRead(serializer, Row, json, {
      firstName: [{ lastName: 1 }],
      address_1: 2,
      'X-Y': 3,
      raw: { a_b: 4 },
    });
    expectJson(serializer, row, json, { type: Row });
    expectRefusal(serializer, Row, { a_b: 1, aB: 2 }, 'name_conflict');
    expectRead(serializer, Row, { 'a-b': 1 }, { aB: 1 }, { naming: 'kebab-case' });
    expectRead(serializer, Row, { AB: 1 }, { AB: 1 }, { naming: (name) => name.toUpperCase() });
  });

  it('lets no kept key stand in for a known or ignored property', () => {
    const serializer = using(
      policy(Row, (p) => p.property('id').rename('key').as(Number).property('isAdmin').ignore()),
    );
    expectRead(serializer, Row, { id: 'unchecked', isAdmin: 1, is_admin: 1 }, {});
    const convention = using(
      modifier((property) => property.name === 'isAdmin' && property.ignore()),
    );
    expectRead(
      convention,
      Row,
      { is_admin: 1, inner: { isAdmin: 1 } },
      { inner: {} },
      { naming: 'snake_case' },
    );
  });

  it('keeps __proto__ and constructor as data in plain results', () => {
    const text = '{"__proto__":{"x":1},"constructor":{"prototype":2}}';
    for (const type of [Row, jsonValue, recordOf(jsonValue)]) {
      for (const result of [
        using().deserialize(type, text),
        using().fromPlain(type, JSON.parse(text)),
      ]) {
        expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
        expect(JSON.stringify(result)).toBe(text);
      }
    }
  });

  it('converts by property before type, skips null, and passes the context', () => {
    const serializer = using(
      converter(String, { deserialize: (json) => json.trim() }),
      policy(User, (p) =>
        p
          .property('isAdmin')
          .as(String)
          .convertUsing(String, (json, yes) => json === yes),
      ),
    );
    expectRead(
      serializer,
      User,
      { userName: ' a ', isAdmin: 'Y' },
      make(User, { userName: 'a', isAdmin: true }),
      { context: 'Y' },
    );
    expectRead(serializer, User, { isAdmin: null }, make(User, { isAdmin: null }));
    expectRefusal(serializer, User, { userName: 1 }, 'callback_failed', '$.userName');
    const slow = using(converter(Row, { deserialize: async () => 1 }));
    expectRefusal(slow, arrayOf(Row), [1], 'unsupported_value', '$[0]');
  });

  it('shares nothing with the data given to fromPlain, and lets no converter change it', () => {
    const serializer = user((p) =>
      p.property('isAdmin').convertUsing({ deserialize: (list) => list.pop() }),
    );
    const plain = { userName: { list: [1] }, isAdmin: [true] };
    expect(serializer.fromPlain(User, plain).userName.list).not.toBe(plain.userName.list);
    expect(plain.isAdmin).toEqual([true]);
  });

  it('constructUsing builds immutable and #private models', () => {
    class Money {
      #cents;
      constructor(
        cents,
        public currencyCode,
      ) {
        if (currencyCode === undefined) throw new Error('needs a currency');
        this.#cents = cents;
        Object.freeze(this);
      }
      get cents() {
        return this.#cents;
      }
    }
    const construct = vi.fn((values) => new Money(values.cents, values.currencyCode));
    const serializer = create({
      naming: 'snake_case',
      policies: [policy(Money, (p) => p.constructUsing(construct).property('cents').as(BigInt))],
    });
    const money = serializer.deserialize(Money, '{"cents":5,"currency_code":"EUR","other":1}', {
      context: 'c',
    });
    expect([money.cents, money.currencyCode]).toEqual([5n, 'EUR']);
    expect({ ...construct.mock.calls[0][0] }).toEqual({ cents: 5n });
    expect(construct.mock.calls[0][1]).toBe('c');
    expectRefusal(serializer, Money, {}, 'callback_failed', '$');
    expectPolicyError(
      () => using().deserialize(Money, '{}'),
      /new Money\(\) throws.*constructUsing/,
    );
    expectRefusal(
      user((p) => p.constructUsing(() => {})),
      User,
      {},
      'callback_failed',
    );
  });

  it('extensionData takes the unknown members, and gives them back', () => {
    const serializer = user((p) => p.extensionData('extra').property('isAdmin').ignore(), {
      naming: 'snake_case',
    });
    const json = { user_name: 'bob', some_key: { a_b: null }, extra: 1 };
    const extra = { some_key: { a_b: null }, extra: 1 };
    expectJson(
      serializer,
      expectRead(
        serializer,
        User,
        { ...json, isAdmin: true },
        make(User, { userName: 'bob', extra }),
      ),
      json,
    );
    class WithMap {
      rest = new Map();
    }
    const withMap = using(policy(WithMap, (p) => p.extensionData('rest')));
    expectRead(withMap, WithMap, { a: 1 }, make(WithMap, { rest: new Map([['a', 1]]) }));
  });

  it('runs callbacks around the read, base class first', () => {
    class Admin extends User {}
    const log = [];
    const logging = (Type) =>
      policy(Type, (p) =>
        p
          .onDeserializing((model) => log.push(`${Type.name} ${model.userName}`))
          .onDeserialized((model, context) =>
            log.push(`${Type.name} ${model.userName} ${context}`),
          ),
      );
    using(logging(Admin), logging(User)).deserialize(Admin, '{"userName":"bob"}', { context: '!' });
    expect(log).toEqual(['User initial', 'Admin initial', 'User bob !', 'Admin bob !']);
  });

  it.each([
    ['zod', z.object({ userName: z.object({ mailBoxes: z.array(z.email()) }) })],
    [
      'valibot',
      v.object({ userName: v.object({ mailBoxes: v.array(v.pipe(v.string(), v.email())) }) }),
    ],
  ])('validateWith %s gives the wire path and not the value', (_vendor, schema) => {
    const serializer = user((p) => p.validateWith(schema), { naming: 'snake_case' });
    const json = (address) => [{ user_name: { mail_boxes: [address] } }];
    expectRead(serializer, arrayOf(User), json('a@example.com'), [
      make(User, { userName: { mailBoxes: ['a@example.com'] } }),
    ]);
    const error = expectRefusal(
      serializer,
      arrayOf(User),
      json('hunter2'),
      'validation_failed',
      '$[0].user_name.mail_boxes[0]',
    );
    expect(JSON.stringify([error, error.message, error.cause])).not.toContain('hunter2');
  });

  it('refuses an async schema', () => {
    const serializer = user((p) => p.validateWith(z.any().refine(async () => true)));
    expectFailure(() => serializer.deserialize(User, '{}'), 'unsupported_value');
  });

  it('needs the properties named under useDefineForClassFields: false', () => {
    const { outputText } = ts.transpileModule('class Old { name!: string; at?: Date }', {
      compilerOptions: { target: 'ES2022', useDefineForClassFields: false },
    });
    const Old = new Function(`${outputText}; return Old`)();
    expectPolicyError(
      () => using().deserialize(Old, '{}'),
      /Old .*useDefineForClassFields: false.*p\.properties/,
    );
    const serializer = using(policy(Old, (p) => p.properties('name').property('at').as(Date)));
    expectRead(
      serializer,
      Old,
      { name: 'a', at: '1970-01-01' },
      make(Old, { name: 'a', at: new Date(0) }),
    );
  });
});

onBothBackEnds('reading subtypes', ({ using }) => {
  class Shape {
    id = 0;
  }
  class Circle extends Shape {
    radius = 0;
  }
  class Dot extends Circle {}
  class Square extends Shape {}
  const serializer = using(
    policy(Shape, (p) => p.subtypes({ circle: Circle, square: lazy(() => Square) })),
    policy(Circle, (p) => p.subtypes({ dot: Dot })),
  );

  it('finds the tag anywhere, and needs none for a listed type', () => {
    const shapes = [make(Circle, { radius: 2 }), new Square(), new Dot()];
    const json = [{ radius: 2, $type: 'circle' }, { $type: 'square' }, { $type: 'dot' }];
    expectRead(serializer, arrayOf(Shape), json, shapes, { unknownMembers: 'reject' });
    expectRead(serializer, Circle, {}, new Circle());
  });

  it('builds only listed types that fit the place', () => {
    for (const $type of ['Shape', 'constructor', '__proto__', 1, null, ['circle']]) {
      expectRefusal(serializer, Shape, { $type }, 'unknown_subtype', '$.$type');
    }
    expectRefusal(serializer, Circle, { $type: 'square' }, 'unknown_subtype');
    expectRefusal(serializer, Shape, {}, 'missing_member', '$.$type');
  });

  it('reads a union of tokens, which keeps its tag', () => {
    const [Payment, Card] = [typeToken('Payment'), typeToken('Card')];
    const payments = using(
      policy(Payment, (p) =>
        p.subtypes({ card: Card }, { discriminator: 'method' }).property('sum').as(BigInt),
      ),
      policy(Card, (p) => p.property('expires').as(Date)),
    );
    expectRead(
      payments,
      Payment,
      { sum: 1, method: 'card', expires: '1970-01-01' },
      { sum: 1n, method: 'card', expires: new Date(0) },
    );
  });
});
