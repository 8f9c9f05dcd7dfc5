import {
  arrayOf,
  createSerializer,
  hidden,
  objectOf,
  optional,
  policy,
  SerializationError,
  typeToken,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectJson, make, onBothBackEnds } from '../support/backends.js';

class User {
  name = 'ada';
  status = 'SECRET';
}
class Plan {
  owner = new User();
}
class Dog {
  name = 'rex';
}
const users = policy(User, (p) => p.property('status').ignore());
const plans = (compute) => policy(Plan, (p) => p.only().computed('state', compute));
const Row = typeToken('Row');

/** Runs a job several times, and gives its result and all that was told. */
function listening(create, config, job) {
  const doubts = [];
  const serializer = create({ ...config, onDoubt: (doubt) => doubts.push(doubt) });
  const [result] = [1, 2, 3].map(() => job(serializer));
  for (const doubt of doubts) expect(doubt).toBeInstanceOf(SerializationError);
  expect(doubts.map(({ message }) => message).join()).not.toMatch(/SECRET|jsonValue/);
  return { result, doubts };
}

onBothBackEnds('onDoubt, without sealed', ({ create }) => {
  class Shop {
    staff = [make(User, { pay: 1 }), make(User, { pay: 2 })];
    toJSON() {
      return { staff: this.staff.toReversed().map(({ name }) => ({ label: name })) };
    }
  }
  class Person {
    first = '';
    get fullName() {
      return this.first;
    }
    set fullName(name) {
      this.first = name;
    }
    get initial() {
      return this.first[0];
    }
    toJSON() {
      return { fullName: this.fullName };
    }
  }
  const writing = (value, call?) => (serializer) => serializer.serialize(value, call);
  const private_ = policy(Row, (p) =>
    p.property('body').ignoreIf((_body, row) => row.visibility === 'private'),
  );

  it.each([
    [
      'a coincidence',
      [plans(() => ({ status: 'SECRET' }))],
      writing([new Plan(), new Plan()]),
      '[{"state":{}},{"state":{}}]',
      '$[0].state.status',
      'objectOf({ status: … })',
    ],
    [
      "a secret's name with another value",
      [plans(() => ({ status: 'new' }))],
      writing(new Plan()),
      '{"state":{"status":"new"}}',
      '$.state.status',
      'comparing values',
    ],
    [
      'pairing by position',
      [],
      writing(new Shop()),
      '{"staff":[{"label":"ada"},{"label":"ada"}]}',
      '$.staff[0]',
      'return the instance',
    ],
    [
      'a condition on a partial row',
      [private_],
      writing({ body: 'b' }, { type: Row }),
      '{"body":"b"}',
      '$.body',
      "reads 'visibility'",
    ],
    [
      'a lost getter',
      [policy(Person, (p) => p.only('initial'))],
      writing({ first: 'a' }, { type: Person }),
      '{}',
      '$.initial',
      'Pass an instance',
    ],
    [
      'a row in the place of a string',
      [],
      writing({ by: { id: 1 } }, { type: objectOf({ by: String }) }),
      '{"by":{"id":1}}',
      '$.by',
      'in place of String',
    ],
    [
      'a token with no policy',
      [],
      writing({ id: 1 }, { type: Row }),
      '{"id":1}',
      '$',
      'register it',
    ],
    [
      'a class that is taken for a record',
      [],
      (s) => s.fromPlain(Person, { first: 'a' }).first,
      '',
      '$.first',
      "ORM's record",
    ],
    [
      'a key that a strict patch drops',
      [],
      (s) => s.populate({ rows: [{ id: 1 }] }, { rows: [{ id: 1, note: 'n' }] }, { strict: true }),
      { rows: [{ id: 1 }] },
      '$.rows.note',
      'Declare the type',
    ],
    [
      'a patch to an undeclared list',
      [],
      (s) => s.populate({ pets: [new Dog()] }, { pets: [{ name: 'tom' }] }),
      { pets: [{ name: 'tom' }] },
      '$.pets',
      'as(arrayOf(…))',
    ],
  ])('is told once of %s, and the result stays', (_title, policies, job, expected, path, cure) => {
    const { result, doubts } = listening(create, { policies: [users, ...policies] }, job);
    expect(result).toEqual(expected);
    expect(doubts).toMatchObject([{ path, message: expect.stringContaining(cure) }]);
  });

  it('is not told of a whole copy, or of what is declared', () => {
    const declared = policy(Plan, (p) =>
      p.computed('now', () => ({ status: 'SECRET' })).as(objectOf({ status: String })),
    );
    const policies = [
      users,
      plans(({ owner }) => ({ ...owner, kind: 'user' })),
      declared,
      policy(Plan, (p) => p.property('now').include()),
    ];
    const { result, doubts } = listening(
      create,
      { strict: true, policies },
      writing({ plan: new Plan() }),
    );
    expect(result).toBe(
      '{"plan":{"state":{"name":"ada","kind":"user"},"now":{"status":"SECRET"}}}',
    );
    expect(doubts).toEqual([]);
  });

  it('strict takes what an objectOf lists', () => {
    expectJson(
      create({ strict: true, policies: [users] }),
      { status: 'ok' },
      { status: 'ok' },
      { type: objectOf({ status: String }) },
    );
  });
});

it('a doubt goes to console.warn by default, and a listener that throws changes no result', () => {
  const [warn, error] = ['warn', 'error'].map((name) =>
    vi.spyOn(console, name).mockImplementation(() => {}),
  );
  expect(createSerializer().serialize({ a: 1 }, { type: Row })).toBe('{"a":1}');
  expect(
    createSerializer({ onDoubt: () => JSON.parse('') }).serialize({ a: 1 }, { type: Row }),
  ).toBe('{"a":1}');
  expect([warn.mock.calls, error.mock.calls]).toMatchObject([
    [[{ code: 'missing_policy' }]],
    [[{ name: 'SyntaxError' }]],
  ]);
  vi.restoreAllMocks();
});

onBothBackEnds("sealed: 'report'", ({ create }) => {
  const listed = policy(User, (p) => p.fields({ name: String, status: hidden }));
  class Admin extends User {
    level = 1;
  }
  const admins = policy(Admin, (p) => p.fields({ level: Number }));

  it.each([
    [
      [users],
      (s) => s.serialize([new User(), new User()]),
      '$[0]',
      'policy(User, (p) => p.fields({ name: String, status: hidden }))',
    ],
    [
      [listed],
      (s) => s.serialize({ token: 't', user: new User(), page: { size: 1 } }),
      '$',
      '{ type: objectOf({ token: String, user: User, page: objectOf({ size: Number }) }) }',
    ],
    [
      [listed, admins],
      (s) => s.serialize(new Admin(), { type: User }),
      '$.level',
      'subtypes() of User',
    ],
    [
      [listed],
      (s) => s.serialize(make(User, { name: 1 })),
      '$.name',
      'User.name holds a number in place of String',
    ],
    [
      [listed, policy(User, (p) => p.property('name').ignoreIf(() => 0))],
      (s) => s.serialize(new User()),
      '$',
      'true or false for User.name',
    ],
    [
      [listed, policy(User, (p) => p.property('name').ignoreNull().redact())],
      (s) => s.serialize(make(User, { name: null })),
      '$.name',
      'keepEmpty()',
    ],
    [[], (s) => s.deserialize(arrayOf(Dog), '[{"name":"a"}]'), '$[0]', 'Dog has no list'],
    [
      [policy(Dog, (p) => p.only('name'))],
      (s) => s.deserialize(objectOf({ pet: Dog }), '{"pet":{"name":"a"}}'),
      '$.pet.name',
      'Dog.name can be read, and has no type',
    ],
    [
      [],
      (s) => s.deserialize(objectOf({ a: optional(Number) }), '{"a":9007199254740993}'),
      '$.a',
      'Declare BigInt',
    ],
    [[], (s) => s.populate({ a: 1 }, { a: 2 }), '$', 'No type is declared'],
    [[users], (s) => s.validate(), '$', 'User has no list'],
  ])('tells once what true would refuse or leave out: %#', (policies, job, path, cure) => {
    const { result, doubts } = listening(create, { sealed: 'report', policies }, job);
    expect(result).toEqual(job(create({ policies })));
    expect(doubts).toMatchObject([{ path, message: expect.stringContaining(cure) }]);
  });
});
