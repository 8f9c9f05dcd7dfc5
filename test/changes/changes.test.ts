import fc from 'fast-check';
import {
  arrayOf,
  converters,
  jsonValue,
  mapOf,
  nullable,
  objectOf,
  policy,
  recordOf,
  typeToken,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import { z } from 'zod';
import { expectFailure, expectPolicyError, make, seeded, thrownBy } from '../support/backends.js';
import { inBothModes, listed } from '../support/modes.js';
import { hasData, readData } from '../support/data.js';

class Address {
  city = 'Ghent';
  zipCode = 9000;
}
class Pet {
  name = 'rex';
}
class Dog extends Pet {
  tricks = 1;
}
class Cat extends Pet {
  lives = 9;
}
class Account {
  name = 'ada';
  notes = null;
  password = 'SECRET';
  homeAddress = new Address();
  tags = ['a'];
  formerAddresses = [new Address()];
  seenAt = new Date(0);
  limits = { day: 1 };
  byFloor = new Map([[1, new Address()]]);
  pet = new Dog();
  #balance = 0;
  get balance() {
    return this.#balance;
  }
  set balance(value) {
    if (value < 0) throw new RangeError('overdrawn');
    this.#balance = value;
  }
  deposit(sum) {
    this.#balance += sum;
    return this;
  }
}
const policies = [
  policy(Account, (p) => {
    p.property('name').as(String).required();
    p.property('password').ignore();
    p.property('balance').as(Number);
    p.property('formerAddresses').as(arrayOf(Address));
    p.property('seenAt').convertUsing(converters.unixMilliseconds);
    p.property('limits').as(recordOf(Number));
    p.property('byFloor').as(mapOf(Number, Address));
    p.property('pet').as(Pet);
  }),
  policy(Address, (p) => p.property('zipCode').as(Number)),
  policy(Pet, (p) => p.subtypes({ dog: Dog, cat: Cat })),
];
const lists = [
  listed(Account, {
    name: nullable(String),
    notes: nullable(jsonValue),
    password: String,
    homeAddress: nullable(Address),
    tags: arrayOf(jsonValue),
    formerAddresses: arrayOf(Address),
    seenAt: Date,
    limits: recordOf(Number),
    byFloor: mapOf(Number, Address),
    pet: Pet,
    balance: Number,
  }),
  listed(Address, { city: nullable(String), zipCode: Number }),
  listed(Pet, { name: String }),
  listed(Dog, { tricks: Number }),
  listed(Cat, { lives: Number }),
];
const config = { policies, naming: 'snake_case', ignoreDefault: true, ignoreEmpty: true };
const onAccount = (define) => ({ policies: [policy(Account, define)] });

inBothModes('tracking', lists, ({ create, typed }) => {
  const serializer = create(config);
  const patchAfter = (edit, call?) => {
    const draft = serializer.track(new Account(), call);
    edit(draft);
    return JSON.parse(serializer.serializeChanges(draft));
  };

  it('tells null from not sent, and starts anew when accepted', () => {
    const draft = serializer.track(new Account());
    draft.name = 'bob';
    expect(serializer.serializeChanges(draft)).toBe('{"name":"bob"}');
    draft.notes = null;
    expect(serializer.serializeChanges(draft)).toBe('{"name":"bob","notes":null}');
    serializer.acceptChanges(draft);
    expect(serializer.serializeChanges(draft)).toBe('{}');
  });

  it.each([
    [(draft) => (draft.homeAddress.zipCode = 9000), { home_address: { zip_code: 9000 } }],
    [
      (draft) => (draft.homeAddress = new Address()),
      { home_address: { city: 'Ghent', zip_code: 9000 } },
    ],
    [(draft) => draft.tags.pop(), { tags: [] }],
    [
      (draft) => (draft.formerAddresses[0].zipCode = 0),
      { former_addresses: [{ city: 'Ghent', zip_code: 0 }] },
    ],
    [(draft) => draft.seenAt.setTime(5), { seen_at: 5 }],
    [(draft) => draft.deposit(2).deposit(3), { balance: 5 }],
    [(draft) => delete draft.limits.day, { limits: { day: null } }],
    [(draft) => (draft.limits = { perWeek: 2 }), { limits: { perWeek: 2, day: null } }],
    [(draft) => (draft.byFloor.get(1).city = ''), { by_floor: { 1: { city: '' } } }],
    [(draft) => (draft.name = undefined), { name: null }],
    [(draft) => (draft.password = null), {}],
    [(draft) => delete draft.password, {}],
    [(draft) => draft.tags.map(String), {}],
  ])('edit %# gives its patch', (edit, patch) => {
    expect(patchAfter(edit)).toEqual(patch);
  });

  it('sends null for what another subtype lacks', () => {
    expect(patchAfter((draft) => (draft.pet = new Cat()))).toEqual({
      pet: { $type: 'cat', name: 'rex', lives: 9, tricks: null },
    });
  });

  it('sends nothing of a property that a condition hides, not even null', () => {
    const call = {
      context: {},
      ...onAccount((p) => p.property('name').ignoreIf((_name, account) => account.notes !== null)),
    };
    for (const name of ['bob', null, undefined]) {
      expect(patchAfter((draft) => Object.assign(draft, { notes: 'n', name }), call)).toEqual({
        notes: 'n',
      });
    }
    expect(
      patchAfter(
        (draft) => (draft.name = 'bob'),
        onAccount((p) => p.property('name').redact()),
      ),
    ).toEqual({ name: '***' });
  });

  it('is the object, for instanceof and for writing', () => {
    const account = new Account();
    account.tags.push(account);
    const draft = serializer.track(account);
    draft.notes = draft.homeAddress;
    expect(draft).toBeInstanceOf(Account);
    expect(draft.__proto__).toBe(Account.prototype);
    expect(account.notes).toBe(account.homeAddress);
    for (const cycles of ['omit', 'preserve']) {
      const call = { cycles, ...typed(objectOf({ draft: Account })) };
      expect(serializer.serialize({ draft }, call)).toBe(
        serializer.serialize({ draft: account }, call),
      );
    }
  });

  it('tracks a graph with back references, and reports a cycle only inside a patch', () => {
    const account = new Account();
    account.homeAddress.owner = account;
    const draft = serializer.track(account);
    draft.name = 'bob';
    draft.homeAddress.city = 'Liège';
    expect(serializer.serializeChanges(draft)).toBe(
      '{"name":"bob","home_address":{"city":"Liège"}}',
    );
    const omitting = serializer.track(account, { cycles: 'omit' });
    draft.tags.push({ account });
    expectFailure(() => serializer.serializeChanges(draft), 'cycle', '$.tags[1].account');
    expect(serializer.serializeChanges(omitting)).toBe('{"tags":["a",{}]}');
  });

  it('follows a later registration and the text options', () => {
    const own = create({ bigint: 'number', escapeHtml: true });
    const draft = own.track(
      { firstName: 'a', lastName: 'b', big: 0n },
      typed(objectOf({ firstName: String, lastName: String, big: BigInt })),
    );
    own.register({ naming: 'snake_case' });
    Object.assign(draft, { firstName: '<', big: 2n ** 64n });
    expect(own.serializeChanges(draft)).toBe('{"first_name":"\\u003c","big":18446744073709551616}');
  });

  it('works on frozen objects, and refuses what has no merge patch', () => {
    const draft = serializer.track(
      Object.freeze({ inner: { a: 1 } }),
      typed(objectOf({ inner: objectOf({ a: Number }) })),
    );
    draft.inner.a = 2;
    expect(serializer.serializeChanges(draft)).toBe('{"inner":{"a":2}}');
    expectFailure(() => serializer.track([]), 'unsupported_value');
    expectPolicyError(() => serializer.serializeChanges(new Account()), /track\(\)/);
  });

  it('a patch brings a copy to the state of the draft', () => {
    const text = fc.constantFrom('', 'x', 'y');
    const address = fc.record({ city: fc.option(text), zipCode: fc.nat(2) });
    const edit = fc.oneof(
      fc.option(text).map((value) => (draft) => (draft.notes = value)),
      text.map((value) => (draft) => draft.homeAddress && (draft.homeAddress.city = value)),
      fc
        .option(address)
        .map((values) => (draft) => (draft.homeAddress = values && make(Address, values))),
      address.map((values) => (draft) => draft.formerAddresses.push(make(Address, values))),
      fc.tuple(fc.nat(2), address).map(
        ([key, values]) =>
          (draft) =>
            draft.byFloor.set(key, make(Address, values)),
      ),
      fc.nat(2).map((key) => (draft) => draft.byFloor.delete(key)),
      fc.tuple(text, fc.nat(2)).map(
        ([key, value]) =>
          (draft) =>
            (draft.limits[key] = value),
      ),
      text.map((key) => (draft) => (draft.limits = { [key]: 0 })),
      fc.nat(9).map((sum) => (draft) => draft.deposit(sum).seenAt.setTime(sum)),
      fc.constantFrom(Cat, Dog).map((Type) => (draft) => (draft.pet = new Type())),
      fc.constant((draft) => draft.tags.pop()),
    );
    fc.assert(
      fc.property(fc.array(fc.array(edit, { maxLength: 6 }), { maxLength: 3 }), (rounds) => {
        const [account, copy] = [new Account(), new Account()];
        const draft = serializer.track(account);
        for (const edits of rounds) {
          for (const apply of edits) apply(draft);
          serializer.populate(copy, serializer.serializeChanges(draft), {
            unknownMembers: 'reject',
          });
          serializer.acceptChanges(draft);
          expect(copy).toStrictEqual(account);
          expect(copy.balance).toBe(draft.balance);
        }
      }),
      seeded,
    );
  });
});

inBothModes('populate', lists, ({ create, sealed, typed, ifSealed }) => {
  const serializer = create(config);

  it.skipIf(!hasData)('passes the object cases of RFC 7396', () => {
    const isObject = (value) => value?.constructor === Object;
    const cases = JSON.parse(readData('merge-patch.json')).filter(
      ({ original, patch }) => isObject(original) && isObject(patch),
    );
    expect(cases).toHaveLength(10);
    for (const { original, patch, result } of cases) {
      for (const input of [patch, JSON.stringify(patch), Buffer.from(JSON.stringify(patch))]) {
        expect(create().populate(structuredClone(original), input, typed(jsonValue))).toStrictEqual(
          result,
        );
      }
    }
  });

  it('merges objects in place, replaces arrays, and sets or deletes for null', () => {
    const account = new Account();
    const { homeAddress, limits, byFloor } = account;
    const patch = {
      name: null,
      home_address: { city: 'Liège' },
      tags: [{ a: null }],
      limits: { day: null },
      by_floor: { 1: null, 2: {} },
      notes: { a: null },
    };
    expect(serializer.populate(account, patch)).toBe(account);
    expect(account).toMatchObject({ name: null, password: 'SECRET', tags: [{ a: null }] });
    expect([homeAddress, limits, byFloor, account.notes]).toStrictEqual([
      make(Address, { city: 'Liège' }),
      {},
      new Map([[2, new Address()]]),
      {},
    ]);
  });

  it('cannot set an ignored, restricted or unknown property, or a prototype', () => {
    const account = make(Account, { attachedLater: 1 });
    const call = {
      context: 'guest',
      ...onAccount((p) => p.property('name').ignoreInputIf((_json, role) => role === 'guest')),
    };
    serializer.populate(
      account,
      '{"password":null,"name":"x","attached_later":2,"__proto__":{"a":1},"constructor":{"prototype":{"a":1}}}',
      call,
    );
    expect(account).toStrictEqual(make(Account, { attachedLater: 1 }));
    const plain = create().populate(
      {},
      '{"__proto__":{"a":1},"constructor":{"prototype":{"a":1}}}',
      typed(jsonValue),
    );
    expect(Object.keys(plain)).toEqual(['__proto__', 'constructor']);
    expect([plain.a, account.a, {}.a]).toEqual([undefined, undefined, undefined]);
  });

  it('applies the rules of a declared or matched type to a plain target', () => {
    const Row = typeToken('Row');
    const rows = create({
      naming: 'snake_case',
      policies: [
        ...ifSealed(listed(Row, { isAdmin: Boolean, oldKey: Number, newKey: Number })),
        policy(Row, (p) =>
          p
            .matches((row) => 'isAdmin' in row)
            .property('isAdmin')
            .ignore(),
        ),
      ],
    });
    const patch = { is_admin: true, old_key: 2, new_key: 3 };
    // Sealed, names are exact, so the target's `old_key` is not the listed `oldKey`.
    expect(rows.populate({ old_key: 1 }, patch, { type: Row })).toEqual(
      sealed ? { old_key: 1, oldKey: 2, newKey: 3 } : { old_key: 2, newKey: 3 },
    );
    expect(
      rows.populate(
        { row: { isAdmin: false } },
        { row: { is_admin: null } },
        typed(objectOf({ row: Object })),
      ),
    ).toEqual({
      row: { isAdmin: false },
    });
    expect(serializer.populate({ zipCode: 1 }, { city: 'x', junk: 1 }, { type: Address })).toEqual({
      zipCode: 1,
      city: 'x',
    });
  });

  it("takes a property's type from its present value, or sealed from the call", () => {
    const target = { at: new Date(0), accounts: [new Account()] };
    serializer.populate(
      target,
      { at: '1970-01-02', accounts: [{ name: 'bob', password: 'x' }] },
      typed(objectOf({ at: Date, accounts: arrayOf(Account) })),
    );
    expect(target).toStrictEqual({
      at: new Date(86_400_000),
      accounts: [make(Account, { name: 'bob' })],
    });
  });

  it('merges extension data', () => {
    const call = onAccount((p) => p.extensionData('notes'));
    const account = serializer.populate(new Account(), { a: 1, b: { c: 2 } }, call);
    expect(serializer.populate(account, { a: null, b: { d: 3 } }, call).notes).toEqual({
      b: { c: 2, d: 3 },
    });
  });

  it('builds an immutable nested model anew', () => {
    const frozen = (values) => Object.freeze(make(Address, values));
    const account = make(Account, { homeAddress: frozen({ city: 'Liège' }) });
    serializer.populate(
      account,
      { home_address: { zip_code: 1 } },
      { policies: [policy(Address, (p) => p.constructUsing(frozen))] },
    );
    expect(account.homeAddress).toStrictEqual(frozen({ city: 'Liège', zipCode: 1 }));
  });

  it('runs the callbacks around the change', () => {
    const seen = vi.fn();
    const call = onAccount((p) =>
      p.onDeserializing(({ name }) => seen(name)).onDeserialized(({ name }) => seen(name)),
    );
    serializer.populate(new Account(), { name: 'bob' }, call);
    expect(seen.mock.calls).toEqual([['ada'], ['bob']]);
  });

  const harmless = {
    name: 'bob',
    home_address: { city: 'Liège' },
    limits: { day: null, week: 2 },
    by_floor: { 1: null },
    balance: 5,
  };
  // Null would clear a member that the list makes optional.
  const notNull = onAccount((p) =>
    sealed ? p.property('notes').notNull().required() : p.property('notes').notNull(),
  );
  const failing = onAccount((p) =>
    p.onDeserialized((account) => {
      account.added = 1;
      throw new Error();
    }),
  );

  it.each([
    [
      { former_addresses: [{ zip_code: 'x' }] },
      undefined,
      'type_mismatch',
      '$.former_addresses[0].zip_code',
    ],
    [{ pet: { $type: 'bird' } }, undefined, 'unknown_subtype', '$.pet.$type'],
    [{ notes: null }, notNull, 'type_mismatch', '$.notes'],
    [{ other: 1 }, { unknownMembers: 'reject' }, 'unknown_member', '$.other'],
    [{ notes: { $ref: '1' } }, { cycles: 'preserve' }, 'invalid_reference', '$.notes'],
    [{ notes: { a: {} } }, { maxDepth: 2 }, 'limit_exceeded', '$.notes.a'],
    [{ balance: -1 }, undefined, 'callback_failed', '$.balance'],
    [{ pet: { name: 'frozen' } }, undefined, 'unsupported_value', '$.pet.name'],
    [
      {},
      onAccount((p) => p.validateWith(z.object({ name: z.literal('ada') }))),
      'validation_failed',
      '$.name',
    ],
    [{}, failing, 'callback_failed', '$'],
  ])('leaves the target as it was after failure %#', (bad, call, code, path) => {
    const fresh = () =>
      make(Account, { limits: { day: 1, month: 3 }, pet: Object.freeze(new Dog()) });
    const account = fresh();
    expectFailure(() => serializer.populate(account, { ...harmless, ...bad }, call), code, path);
    expect(account).toStrictEqual(fresh());
    expect(serializer.serialize(account)).toBe(serializer.serialize(fresh()));
  });

  it('refuses a patch or a target that is no object, or of another subtype', () => {
    for (const [target, patch] of [
      [{}, '[]'],
      [{}, 'null'],
      [[], {}],
      [null, {}],
      [new Dog(), { $type: 'cat' }],
    ]) {
      expect(thrownBy(() => serializer.populate(target, patch)).code).toBe('type_mismatch');
    }
  });
});
