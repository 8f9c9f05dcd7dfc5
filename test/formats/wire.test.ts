import Decimal from 'decimal.js';
import {
  arrayOf,
  converter,
  everywhere,
  jsonValue,
  literal,
  nullable,
  numberText,
  optional,
  policy,
  tupleOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import { Holder, holding, onHeld, shown, User, users } from '../security/models.js';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../support/backends.js';

onBothBackEnds('via', ({ create, using }) => {
  const oneOrMany = onHeld((held) =>
    held.convertUsing({ via: unionOf(arrayOf(User), User), deserialize: (one) => [one].flat() }),
  );

  it("reads under the call's own layers, with codes and paths", () => {
    const policies = [policy(User, (p) => p.property('id').as(Number).rename('key'))];
    const listed = onHeld((held) =>
      held.convertUsing({ via: arrayOf(User), deserialize: ([first]) => first }),
    );
    expectRead(
      using(users, listed),
      Holder,
      { held: [{ key: 2, isAdmin: true }] },
      holding(make(User, { id: 2 })),
      { policies },
    );
    expectRefusal(
      using(users, listed),
      Holder,
      { held: [{ key: 'x' }] },
      'type_mismatch',
      '$.held[0].key',
      { policies },
    );
    expectRefusal(using(users, listed), Holder, { held: [null] }, 'type_mismatch', '$.held[0]');
    expectRead(using(users, oneOrMany), Holder, { held: {} }, holding([new User()]));
  });

  it('writes the result as its type, and hides in a direction that has no function', () => {
    const wrapping = onHeld((held) =>
      held.convertUsing({ via: tupleOf(User, Date), serialize: (row) => [row, new Date(0)] }),
    );
    const row = { ...new User() };
    expectJson(using(users, wrapping, converter(Date, { serialize: Number })), holding(row), {
      held: [shown, 0],
    });
    expectJson(using(users, oneOrMany), holding([row]), { held: [shown] });
  });

  it("keeps the declared type's restrictions and secrets, but not its list of names", () => {
    const conversion = {
      via: jsonValue,
      serialize: (user) => ({ ...user, label: 'l' }),
      deserialize: (wire) => wire,
    };
    const serializer = using(
      users,
      policy(User, (p) => p.only('id', 'isAdmin')),
      onHeld((held) => held.as(User).convertUsing(conversion)),
    );
    expectJson(serializer, holding(new User()), { held: { ...shown, label: 'l' } });
    expectRead(
      serializer,
      Holder,
      { held: { isAdmin: true, label: 'l' } },
      holding({ label: 'l' }),
    );
  });

  it('is exact for decimals, in patches too, and gives the schema', () => {
    const decimals = converter(Decimal, {
      via: numberText,
      serialize: (one) => one.toFixed(),
      deserialize: (text) => new Decimal(text),
    });
    const serializer = using(
      decimals,
      onHeld((held) => held.as(Decimal)),
    );
    const text = '{"held":12345678901234567890.123456789}';
    expect(serializer.serialize(serializer.deserialize(Holder, text))).toBe(text);
    const draft = serializer.track(holding(new Decimal(1)));
    draft.held = serializer.populate(holding(new Decimal(2)), text).held;
    expect(serializer.serializeChanges(draft)).toBe(text);
    expect(serializer.jsonSchema(Holder).properties.held).toEqual({ type: ['number', 'null'] });
    expect(String(serializer.explain(Decimal))).toContain('via: numberText');
  });

  it('does not meet its own type again', () => {
    const seconds = converter(Date, {
      via: unionOf(Number, Date),
      serialize: (date) => date,
      deserialize: (wire) => new Date(typeof wire === 'number' ? wire * 1000 : wire),
    });
    expectRead(
      using(seconds),
      arrayOf(Date),
      [1, '1970-01-01T00:00:02Z'],
      [new Date(1000), new Date(2000)],
    );
    expectJson(using(seconds), new Date(0), '1970-01-01T00:00:00.000Z');
    const doubling = using(
      converter(Number, { via: Number, serialize: (n) => 2 * n, deserialize: (n) => n / 2 }),
    );
    expectJson(doubling, expectRead(doubling, Number, 4, 2), 4);
    expect(using(seconds).jsonSchema(Date, { direction: 'deserialize' }).anyOf).toEqual([
      { type: 'number' },
      { type: 'string' },
    ]);
  });

  it('tells inline policies apart, and refuses a type that is undefined', () => {
    const serializer = create();
    const read = (via) =>
      serializer.fromPlain(
        Holder,
        { held: '1' },
        { policies: [onHeld((held) => held.convertUsing({ via, deserialize: (wire) => wire }))] },
      ).held;
    expect([String, BigInt, String, BigInt].map(read)).toEqual(['1', 1n, '1', 1n]);
    expectPolicyError(() => read(undefined), /circular import/);
  });
});

class Address {
  street = '';
  zipCode = '';
  gateCode = 'SECRET';
}
class Customer {
  name = '';
  address = null;
}
const addresses = policy(Address, (p) =>
  p.fields({ street: String, zipCode: numberText }).property('gateCode').ignore(),
);
const flattened = (address = Address) =>
  policy(Customer, (p) => p.fields({ name: String, address }).property('address').flatten());
const customer = () =>
  make(Customer, { name: 'n', address: make(Address, { street: 's', zipCode: '10' }) });

onBothBackEnds('flatten', ({ create, using }) => {
  const serializer = create({ naming: 'snake_case', policies: [addresses, flattened()] });
  const json = { name: 'n', street: 's', zip_code: 10 };

  it("puts a model's members into its owner, under their own rules", () => {
    expectJson(serializer, customer(), json, {
      numbersAsStrings: false,
      policies: [policy(Address, (p) => p.property('zipCode').convertUsing(Number))],
    });
    expectRead(
      serializer,
      Customer,
      { ...json, gate_code: 'x', address: { street: 'x' } },
      customer(),
    );
    expect(
      serializer.deserialize(Customer, '{"name":"n","street":"s","zip_code":1.50}').address.zipCode,
    ).toBe('1.50');
    expectRead(serializer, Customer, { NAME: 'n', Street: 's', ZIP_CODE: 10 }, customer(), {
      caseInsensitive: true,
    });
  });

  it('has errors at the places on the wire', () => {
    expectRefusal(serializer, Customer, { ...json, street: 1 }, 'type_mismatch', '$.street');
    expectRefusal(serializer, Customer, { name: 'n' }, 'missing_member', '$.street');
    expectRefusal(serializer, Customer, { ...json, other: 1 }, 'unknown_member', '$.other', {
      unknownMembers: 'reject',
    });
    const wrong = customer();
    wrong.address.zipCode = 'x';
    expectFailure(() => serializer.serialize(wrong), 'unsupported_value', '$.zip_code');
  });

  it('reads none of its members as null or as absent, and writes nothing for them', () => {
    const homeless = make(Customer, { name: 'n' });
    for (const type of [nullable(Address), optional(Address)]) {
      expectJson(
        using(addresses, flattened(type)),
        expectRead(using(addresses, flattened(type)), Customer, { name: 'n' }, homeless),
        { name: 'n' },
      );
    }
  });

  it('works within preserved references', () => {
    const [one, other] = [customer(), customer()];
    other.address = one.address;
    const call = { cycles: 'preserve' };
    const text = serializer.serialize([one, other, one], call);
    expect(JSON.parse(text).$values).toEqual([
      { $id: '2', ...json },
      { $id: '3', ...json },
      { $ref: '2' },
    ]);
    const read = serializer.deserialize(arrayOf(Customer), text, call);
    expect([read[1], read[0] === read[2]]).toEqual([customer(), true]);
  });

  it('works in patches', () => {
    const patching = create({ policies: [addresses, flattened(nullable(Address))] });
    const [draft, copy] = [patching.track(customer()), customer()];
    const steps = [
      [() => Object.assign(draft.address, { street: 't', gateCode: 'SECRET' }), '{"street":"t"}'],
      [() => (draft.address = null), '{"street":null,"zipCode":null}'],
      [() => (draft.address = customer().address), '{"street":"s","zipCode":10}'],
    ];
    for (const [edit, patch] of steps) {
      edit();
      expect(patching.serializeChanges(draft)).toBe(patch);
      expect(patching.serialize(patching.populate(copy, patch))).toBe(patching.serialize(draft));
      patching.acceptChanges(draft);
    }
  });

  it('lets no restricted member into a converter, kept keys or extension data', () => {
    const flat = onHeld((held) => held.as(User).flatten());
    const Row = typeToken('Row');
    const rows = policy(Row, (p) => p.property('user').as(User).flatten());
    expectRead(
      using(users, rows),
      Row,
      { is_admin: true, other: 1 },
      { other: 1, user: new User() },
    );
    expectRead(
      using(users, flat, converter(Holder, { deserialize: holding })),
      Holder,
      { id: 2, isAdmin: true },
      holding({ id: 2 }),
    );
    const extended = using(
      users,
      rows,
      policy(Row, (p) => p.extensionData('rest')),
    );
    expectJson(
      extended,
      { user: new User(), rest: { id: 5, password_hash: 'x', a: 1 } },
      { ...shown, a: 1 },
      { type: Row },
    );
  });

  it('refuses a clash, a missing type and a model within itself', () => {
    const clashing = using(
      addresses,
      flattened(),
      policy(Address, (p) => p.property('street').rename('name')),
    );
    for (const use of [
      () => clashing.validate(),
      () => clashing.serialize(customer()),
      () => clashing.fromPlain(Customer, {}),
    ]) {
      expectPolicyError(use, /Customer\.address is flattened.*'name'.*Rename/);
    }
    const undeclared = using(onHeld((held) => held.flatten()));
    expectJson(undeclared, holding({ a: 1 }), { a: 1 });
    expectPolicyError(() => undeclared.serialize(make(Holder, { held: { a: 1 }, a: 2 })), /'a'/);
    expectPolicyError(() => undeclared.fromPlain(Holder, {}), /as\(\)/);
    expectFailure(() => undeclared.serialize(holding([1])), 'unsupported_value');
    expectPolicyError(
      () => using(onHeld((held) => held.as(Holder).flatten())).fromPlain(Holder, {}),
      /leads back/,
    );
  });

  it('shows in schemas and in explain', () => {
    for (const direction of ['serialize', 'deserialize']) {
      const { properties, required } = serializer.jsonSchema(Customer, { direction });
      expect([Object.keys(properties), required]).toEqual([Object.keys(json), Object.keys(json)]);
    }
    expect(String(serializer.explain(Customer))).toContain('flatten()');
  });
});

onBothBackEnds('a nested name', ({ using }) => {
  class Shop {
    city = null;
    lat = null;
    isOpen = false;
  }
  const shops = policy(Shop, (p) => {
    p.property('city').as(String).rename(['address', 'city']).ignoreNull();
    p.property('lat').as(numberText).rename(['address', 'geo', 'lat']).ignoreNull();
    p.property('isOpen').rename(['state', 'open']).ignoreDefault().ignore('deserialize');
  });
  const serializer = using(shops);
  const text = '{"address":{"city":"c","geo":{"lat":1.50}}}';
  const shop = () => make(Shop, { city: 'c', lat: '1.50' });

  it('shares its parents, which are left out when they are empty', () => {
    expect([serializer.serialize(shop()), serializer.deserialize(Shop, text)]).toEqual([
      text,
      shop(),
    ]);
    expectJson(serializer, new Shop(), {});
    expectRead(
      serializer,
      Shop,
      { address: null, city: 'x', 'address.city': 'x', state: { open: true } },
      new Shop(),
    );
  });

  it('has errors at the places on the wire', () => {
    expectRefusal(
      serializer,
      Shop,
      { address: { geo: { lat: true } } },
      'type_mismatch',
      '$.address.geo.lat',
    );
    expectRefusal(serializer, Shop, { address: { geo: [] } }, 'type_mismatch', '$.address.geo');
    expectRefusal(serializer, Shop, { address: { x: 1 } }, 'unknown_member', '$.address.x', {
      unknownMembers: 'reject',
    });
    expectRefusal(
      using(
        shops,
        policy(Shop, (p) => p.property('city').required()),
      ),
      Shop,
      {},
      'missing_member',
      '$.address.city',
    );
    expectPolicyError(
      () =>
        using(
          shops,
          policy(Shop, (p) => p.property('lat').rename('address')),
        ).validate(),
      /share the wire name 'address'/,
    );
  });

  it('works in patches, and under everywhere, converters and later layers', () => {
    const draft = serializer.track(shop());
    draft.lat = null;
    expect(serializer.serializeChanges(draft)).toBe('{"address":{"geo":{"lat":null}}}');
    expect(serializer.populate(shop(), '{"address":{"geo":null}}')).toEqual(
      make(Shop, { city: 'c' }),
    );
    expectJson(
      serializer,
      shop(),
      { address: { city: 'c' } },
      { policies: [everywhere('geo').ignore()] },
    );
    expectJson(
      serializer,
      make(Shop, { city: 'c' }),
      { town: 'c' },
      { policies: [policy(Shop, (p) => p.property('city').rename('town'))] },
    );
    const policies = [converter(Shop, { deserialize: (json) => json })];
    expectRead(
      serializer,
      Shop,
      { state: { open: true, x: 1 } },
      { state: { x: 1 } },
      { policies },
    );
  });
});

onBothBackEnds('the target of ignoreInputIf', ({ using }) => {
  class Post {
    ownerId = 1;
    title = '';
  }
  const owned = policy(Post, (p) =>
    p.property('title').ignoreInputIf((_json, id, post) => post.ownerId !== id),
  );

  it('is the model as it was before any of the input was set', () => {
    const input = { ownerId: 2, title: 't' };
    for (const [context, title] of [
      [1, 't'],
      [2, ''],
    ]) {
      expectRead(using(owned), Post, input, make(Post, { ownerId: 2, title }), { context });
      expect(using(owned).populate(new Post(), input, { context }).title).toBe(title);
    }
  });

  it('is undefined under constructUsing', () => {
    const condition = vi.fn(() => false);
    using(
      policy(Post, (p) =>
        p
          .constructUsing(() => new Post())
          .property('title')
          .ignoreInputIf(condition),
      ),
    ).fromPlain(Post, { title: 't' });
    expect(condition).toHaveBeenCalledWith('t', undefined, undefined);
  });
});

onBothBackEnds('a flattened model beside restrictions', ({ using }) => {
  class Place {
    note = 'n';
    city = 'Ghent';
    rest = {};
  }
  class Shop {
    isAdmin = false;
    place = new Place();
  }
  const shops = policy(Shop, (p) => {
    p.fields({ isAdmin: Boolean, place: nullable(Place) });
    p.property('isAdmin').ignore('deserialize');
    p.property('place').flatten();
  });

  it('keeps its restricted members when a patch clears the others', () => {
    const places = policy(Place, (p) => {
      p.fields({ note: nullable(String), city: String });
      p.property('city').ignore('deserialize');
    });
    const { place } = using(shops, places).populate(new Shop(), { note: null });
    expect(place).toEqual(make(Place, { note: null }));
  });

  it("does not keep another spelling of its owner's restricted member", () => {
    const serializer = using(
      shops,
      policy(Place, (p) => p.extensionData('rest')),
    );
    expect(serializer.fromPlain(Shop, { IsAdmin: true, other: 1 }).place.rest).toEqual({
      other: 1,
    });
  });
});

onBothBackEnds('a second list of fields', ({ using }) => {
  it('cannot widen a type', () => {
    const listing = (type) => policy(Holder, (p) => p.fields({ held: type }));
    const serializer = using(listing(literal('user')), listing(String));
    expectRead(serializer, Holder, { held: 'user' }, holding('user'));
    expectRefusal(serializer, Holder, { held: 'admin' }, 'type_mismatch', '$.held');
    expectFailure(() => serializer.populate(holding('user'), { held: 'admin' }), 'type_mismatch');
  });
});
