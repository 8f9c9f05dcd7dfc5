import { Decimal } from 'decimal.js';
import {
  arrayOf,
  converter,
  enumOf,
  everywhere,
  hidden,
  integer,
  jsonValue,
  lazy,
  literal,
  mapOf,
  nullable,
  numberText,
  objectOf,
  optional,
  policy,
  recordOf,
  tupleOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { expectFailure, expectJson, make, thrownBy } from '../support/backends.js';
import { ada, Admin, admins, User, whenSealed } from './models.js';

whenSealed('lists', ({ using, sealed, create }) => {
  it('these tests run with the guesses replaced by code that throws', () => {
    expect(thrownBy(() => create().serialize({ a: 1 })).cause.message).toBe('A guess was asked');
  });

  it("an object has its listed members, in the list's order", () => {
    const row = { later: 'SECRET', name: 'ada', passwordHash: 'SECRET', id: 1 };
    expectJson(using(), row, ada, { type: User });
    expectJson(using(), Object.assign(new User(), row), ada);
    expectJson(
      using(policy(User, (p) => p.only('name', 'id').property('status').include())),
      new User(),
      { ...ada, status: 'active' },
    );
  });

  it('collections and what is written as a primitive need none', () => {
    const value = [
      new Set([1n]),
      new Map([['a', new User()]]),
      new Date(0),
      new Decimal(1),
      new URL('a:b'),
      Buffer.of(1),
      null,
    ];
    expectJson(using(), value, [
      ['1'],
      { a: ada },
      '1970-01-01T00:00:00.000Z',
      '1',
      'a:b',
      'AQ==',
      null,
    ]);
  });

  class Note {
    text = 'a';
  }
  const Row = typeToken('Row');
  const holding = (define) => ({ type: Row, policies: [policy(Row, (p) => define(p.only('a')))] });

  it.each([
    [{}, {}, '$', 'Declare { type: objectOf({ … }) }'],
    [[{ ...new User() }], {}, '$[0]', 'Declare { type: arrayOf(objectOf({ … })) }'],
    [new Note(), {}, '$', 'Add policy(Note, (p) => p.fields({ … }))'],
    [
      new Note(),
      { policies: [policy(Note, (p) => p.property('pin').ignore())] },
      '$',
      'Note has no list',
    ],
    [new User(), { type: Row }, '$', 'register it'],
    [{ a: 1 }, { type: z.object({ a: z.number() }) }, '$', 'whose schema is no list'],
    [{ a: [{}] }, holding(() => {}), '$.a[0]', "p.property('a').as(arrayOf(objectOf({ … })))"],
    [{ a: {} }, { type: objectOf({ a: Object }) }, '$.a', '{ a: objectOf({ … }), … } in the list'],
    [
      {},
      holding((p) => p.computed('b', () => ({}))),
      '$.b',
      "p.computed('b', …).as(objectOf({ … }))",
    ],
    [
      { a: new User() },
      holding((p) => p.property('a').convertUsing((user) => ({ ...user }))),
      '$.a',
      'convertUsing({ via: objectOf({ … })',
    ],
    [
      new Note(),
      { policies: [converter(Note, { serialize: (note) => ({ ...note }) })] },
      '$',
      'converter(Note, { via: objectOf({ … })',
    ],
  ])('any other is refused, with the line to add: %#', (value, call, path, line) => {
    const { message } = expectFailure(() => using().serialize(value, call), 'missing_policy', path);
    expect(message).toContain(line);
    expect(message).not.toContain('jsonValue');
  });

  it('a subclass adds members only if subtypes names it', () => {
    const revealing = policy(Admin, (p) =>
      p.property('status').include().property('name').redact(),
    );
    const serializer = using(admins, revealing);
    expectJson(serializer, new Admin(), { id: 1, name: '***', status: 'active', level: 9 });
    expectJson(serializer, new Admin(), { id: 1, name: '***' }, { type: User });
    const named = policy(User, (p) => p.subtypes({ admin: Admin }));
    expectJson(
      using(admins, named),
      new Admin(),
      { $type: 'admin', ...ada, level: 9 },
      { type: User },
    );
    expectJson(
      using(admins, named),
      { ...new Admin(), $type: 'admin' },
      { $type: 'admin', ...ada, level: 9 },
      { type: User },
    );
    for (const $type of [undefined, 'other'])
      expectFailure(
        () => using(admins, named).serialize({ ...new Admin(), $type }, { type: User }),
        'type_mismatch',
      );
  });

  it('an object in a declared place loses what its own types hide', () => {
    expectJson(
      using(),
      new User(),
      { name: 'ada' },
      { type: objectOf({ name: String, passwordHash: String }) },
    );
  });

  it('a guard decides where nothing is declared, and in free-form data', () => {
    const rows = policy(Row, (p) => p.matches((row) => 'pin' in row).only('id'));
    const row = { id: 1, pin: 'SECRET' };
    expectJson(using(rows), [row], [{ id: 1 }]);
    expectJson(
      using(rows),
      { a: { row, by: new User() } },
      { a: { row: { id: 1 }, by: ada } },
      { type: jsonValue },
    );
    expectFailure(
      () => using().serialize({ a: new Note() }, { type: jsonValue }),
      'missing_policy',
      '$.a',
    );
  });

  it('names are exact, and everywhere still holds', () => {
    const type = objectOf({
      password_hash: String,
      passwordHash: hidden,
      apiKey: String,
      more: recordOf(String),
    });
    const value = {
      password_hash: 'a',
      passwordHash: 'a',
      apiKey: 'SECRET',
      more: { api_key: 'SECRET' },
    };
    expectJson(
      using(everywhere('apiKey').ignore()),
      value,
      { password_hash: 'a', more: {} },
      { type },
    );
    expectJson(
      sealed({ strict: true }),
      { status: 'ok' },
      { status: 'ok' },
      { type: objectOf({ status: String }) },
    );
  });

  it("names that every object inherits are an object's own or absent", () => {
    const type = objectOf({ constructor: optional(String), toString: optional(String) });
    expectJson(using(), { constructor: 'a' }, { constructor: 'a' }, { type });
  });

  it('a query that was not awaited is refused', () => {
    expectFailure(() => using().serialize({ then() {} }, { type: User }), 'unsupported_value');
    expectFailure(() => using().serialize(Promise.resolve(), { type: User }), 'unsupported_value');
  });

  it('a type may lead back to itself', () => {
    const Node = objectOf({ next: nullable(lazy(() => Node)) });
    const node = { next: { next: null } };
    expectJson(using(), node, node, { type: Node });
    node.next.next = node;
    expectFailure(() => using().serialize(node, { type: Node }), 'cycle');
    expectJson(
      using(),
      node,
      { $id: '1', next: { $id: '2', next: { $ref: '1' } } },
      { type: Node, cycles: 'preserve' },
    );
  });

  it('selections, streams and patches go by the list too', async () => {
    const serializer = using();
    expectJson(
      serializer,
      new Admin(),
      { name: 'ada' },
      { type: User, select: 'name,level,status' },
    );
    expect(
      await new Response(serializer.serializeStream([{ ...new User() }], { type: User })).json(),
    ).toEqual([ada]);
    await expect(new Response(serializer.serializeStream([{ a: 1 }])).text()).rejects.toThrow(
      /plain object/,
    );
    const draft = serializer.track({ owner: new User() }, { type: objectOf({ owner: User }) });
    draft.owner = { ...draft.owner, id: 2 };
    expect(serializer.serializeChanges(draft)).toBe('{"owner":{"id":2,"name":"ada"}}');
  });
});

whenSealed('declared types', ({ using, sealed }) => {
  const at = (type) => ({ type: objectOf({ a: type }) });

  it.each([
    [String, new User()],
    [String, { id: 1 }],
    [String, 1],
    [String, ['a']],
    [String, () => 'a'],
    [Number, '1'],
    [Number, new Date(0)],
    [integer, 1.5],
    [Boolean, 0],
    [Date, '1970-01-01T00:00:00.000Z'],
    [BigInt, 'a'],
    [Uint8Array, 'AQ=='],
    [numberText, 'a'],
    [literal('open'), 'closed'],
    [enumOf({ On: 1 }), 2],
    [User, 1],
    [User, [new User()]],
    [User, new Date(0)],
    [User, new Map()],
    [arrayOf(User), new User()],
    [tupleOf(Number), [1, 2]],
    [recordOf(String), new User()],
    [unionOf(String, Boolean), 1],
    [unionOf(String, arrayOf(String)), new User()],
    [
      unionOf(String, objectOf({ status: literal('open') })),
      { status: 'archived', note: 'SECRET' },
    ],
  ])('a value of another type is refused: %#', (type, a) => {
    const serializer = using();
    const call = at(type);
    for (let round = 0; round < 3; round++) {
      expectJson(serializer, { a: null }, { a: null }, call);
      expectJson(serializer, {}, {}, call);
      expect(
        expectFailure(() => serializer.serialize({ a }, call), 'type_mismatch', '$.a').message,
      ).toContain('objectOf({ a }).a holds');
      expectFailure(
        () => serializer.serialize({ a: [a] }, at(arrayOf(type))),
        'type_mismatch',
        '$.a[0]',
      );
    }
  });

  it.each([
    [String, new Decimal(1), '1'],
    [BigInt, '12', '12'],
    [Buffer, Uint8Array.of(1), 'AQ=='],
    [Number, NaN, null],
    [arrayOf(Number), new Set([1]), [1]],
    [mapOf(String, User), { x: new User() }, { x: ada }],
    [unionOf(User, String), new Decimal(1), '1'],
    [z.email(), 'a', 'a'],
  ])('one that is written as its type passes: %#', (type, a, written) => {
    expectJson(using(), { a }, { a: written }, at(type));
  });

  it('a hidden value is not looked at', () => {
    const Row = objectOf({ a: String, b: String, c: String });
    const rows = policy(Row, (p) =>
      p
        .property('a')
        .ignoreIf(() => true)
        .property('b')
        .redact()
        .property('c')
        .ignore(),
    );
    const row = {
      a: new User(),
      b: 5,
      get c() {
        throw new Error('called');
      },
    };
    expectJson(using(rows), row, { b: '***' }, { type: Row });
  });

  it('no omission tells what a masked value is, or whether an object has hidden keys', () => {
    const Row = objectOf({ pin: nullable(String), meta: objectOf({}) });
    const serializer = sealed({
      ignoreEmpty: true,
      policies: [policy(Row, (p) => p.property('pin').redact())],
    });
    for (const row of [
      { pin: null, meta: {} },
      { pin: '1', meta: { a: 1 } },
    ])
      expectJson(serializer, row, { pin: '***', meta: {} }, { type: Row });
  });

  it('a union goes by literals, and then by the required members that nobody hides', () => {
    const Open = objectOf({ kind: literal('open'), email: String });
    const Closed = objectOf({ kind: literal('closed'), email: hidden });
    const rows = [
      { kind: 'open', email: 'a' },
      { kind: 'closed', email: 'SECRET' },
    ];
    expectJson(using(), rows, [rows[0], { kind: 'closed' }], {
      type: arrayOf(unionOf(Open, Closed)),
    });
    const type = unionOf(objectOf({ id: Number, name: String }), objectOf({ id: Number }));
    expectJson(using(), { ...ada, pin: 1 }, ada, { type });
    expectJson(using(), { id: 1 }, { id: 1 }, { type });
    expectFailure(() => using().serialize({ name: 'ada' }, { type }), 'type_mismatch');
  });
});

whenSealed("callbacks' results", ({ using }) => {
  class Bid {
    constructor(
      public lot,
      public price,
    ) {}
  }
  class Lot {
    price = 500;
    bids = [400, 500].map((price) => new Bid(this, price));
  }

  it('are never searched, so that a coincidence loses and reveals nothing', () => {
    const serializer = using(
      policy(Lot, (p) => p.fields({ price: hidden, bids: arrayOf(Bid) })),
      policy(Bid, (p) =>
        p
          .only()
          .computed('offer', ({ price }) => ({ price, status: 'active' }))
          .as(objectOf({ price: Number, status: String })),
      ),
    );
    expectJson(serializer, new Lot(), {
      bids: [400, 500].map((price) => ({ offer: { price, status: 'active' } })),
    });
  });

  it('are held to their type, however often they were copied', () => {
    const Team = objectOf({ lead: User, byName: recordOf(User) });
    const teams = policy(Team, (p) => {
      p.property('lead').adjustUsing({ serialize: (lead) => structuredClone({ ...lead }) });
      p.property('byName').convertUsing({ via: arrayOf(User), serialize: Object.values });
    });
    expectJson(
      using(teams),
      { lead: new User(), byName: { a: { ...new User() } } },
      { lead: ada, byName: [ada] },
      { type: Team },
    );
  });

  it("a converter's primitive needs no via, and masks and nullAs pass", () => {
    const Row = objectOf({ a: Number, b: Number, c: nullable(Number), d: nullable(Number) });
    const rows = policy(Row, (p) => {
      p.property('a').convertUsing(String).property('b').redact();
      p.property('c').nullAs('none').property('d').nullAs({ none: true });
    });
    expectJson(
      using(rows),
      { a: 1, b: 1 },
      { a: '1', b: '***', c: 'none', d: { none: true } },
      { type: Row },
    );
  });

  it('a converter may wrap its value, or turn it into a dictionary that keeps its secrets', () => {
    const wrapping = converter(User, {
      via: objectOf({ data: User }),
      serialize: (data) => ({ data }),
    });
    expectJson(using(wrapping), new User(), { data: ada });
    const spreading = converter(User, {
      via: jsonValue,
      serialize: (user) => ({ ...user, more: { a: 1 } }),
    });
    expectJson(using(spreading), new User(), { ...ada, more: { a: 1 } }, { type: User });
  });

  it("a toJSON's result goes by its own list, and what is in it by the declared types", () => {
    class Login {
      session = make(User, { token: 't' });
      author = new User();
      toJSON() {
        return { token: this.session.token, author: { name: 'Anonymous' }, other: 'SECRET' };
      }
    }
    const serializer = using(
      policy(User, (p) => p.property('token').ignore()),
      policy(Login, (p) => p.fields({ token: String, author: objectOf({ name: String }) })),
    );
    expectJson(serializer, new Login(), { token: 't', author: { name: 'Anonymous' } });
  });

  it('a relation is paired by its key, and never by its position', () => {
    class Clerk {
      constructor(
        public id,
        public salary,
      ) {}
      isMe(viewer) {
        return this.id === viewer;
      }
    }
    class Shop {
      staff = [new Clerk(1, 10), new Clerk(2, 20)];
      toJSON() {
        return { staff: this.staff.toReversed().map((clerk) => ({ ...clerk })) };
      }
    }
    const serializer = using(
      policy(Shop, (p) =>
        p
          .fields({ staff: arrayOf(Clerk) })
          .property('staff')
          .asRelation({ key: ['id'] }),
      ),
      policy(Clerk, (p) =>
        p
          .fields({ id: Number, salary: Number })
          .property('salary')
          .ignoreIf((_salary, clerk, viewer) => !clerk.isMe(viewer)),
      ),
    );
    expectJson(
      serializer,
      new Shop(),
      { staff: [{ id: 2 }, { id: 1, salary: 10 }] },
      { context: 1 },
    );
  });
});
