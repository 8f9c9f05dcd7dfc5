import {
  arrayOf,
  hidden,
  jsonValue,
  literal,
  mapOf,
  nullable,
  optional,
  policy,
  recordOf,
  setOf,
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
  onBothBackEnds,
} from '../support/backends.js';

class Order {
  id = '';
  note;
  margin = 7;
  internal = 'SECRET';
}
const orders = policy(Order, (p) =>
  p.fields({ id: String, note: optional(nullable(String)), margin: hidden }, { rest: 'hidden' }),
);
const Row = typeToken('Row');
const rowOf = (list, more = (_p) => {}) => policy(Row, (p) => void more(p.fields(list)));

onBothBackEnds('fields', ({ create, using }) => {
  const serializer = using(orders);

  it('writes only what is listed, on whatever stands in its place, and demands nothing', () => {
    const more = { id: 'a', extra: 'SECRET', margin: 1 };
    expectJson(serializer, make(class extends Order {}, more), { id: 'a' });
    expectJson(serializer, [more, make(class {}, more), {}], [{ id: 'a' }, { id: 'a' }, {}], {
      type: Order,
    });
  });

  it('reads only what is listed', () => {
    expectRead(
      serializer,
      Order,
      { id: 'a', margin: 1, internal: 1, other: 1 },
      make(Order, { id: 'a' }),
    );
    expectRead(using(rowOf({ id: Number })), Row, { id: 1, other: 1 }, { id: 1 });
    expectRefusal(serializer, Order, { id: 'a', other: 1 }, 'unknown_member', '$.other', {
      unknownMembers: 'reject',
    });
  });

  it('demands each member and refuses null, unless its type allows that', () => {
    expectRefusal(serializer, Order, {}, 'missing_member', '$.id');
    expect(expectRefusal(serializer, Order, { id: null }, 'type_mismatch', '$.id').message).toMatch(
      /Expected String, but found null/,
    );
    expectRead(serializer, Order, { id: 'a', note: null }, make(Order, { id: 'a', note: null }));
    expectRefusal(using(rowOf({ a: nullable(Number) })), Row, {}, 'missing_member', '$.a');
    expectRefusal(using(rowOf({ a: optional(Number) })), Row, { a: null }, 'type_mismatch', '$.a');
  });

  it.each([
    [(type) => arrayOf(arrayOf(type)), [[1, null]], '$.a[0][1]'],
    [setOf, [null], '$.a[0]'],
    [recordOf, { b: null }, '$.a.b'],
    [(type) => mapOf(String, type), { b: null }, '$.a.b'],
  ])('refuses null in elements and entries (%#)', (collection, a, path) => {
    expectRefusal(using(rowOf({ a: collection(Number) })), Row, { a }, 'type_mismatch', path);
    for (const type of [nullable(Number), jsonValue]) {
      const allowing = using(rowOf({ a: collection(type) }));
      expectJson(allowing, allowing.fromPlain(Row, { a }), { a }, { type: Row });
    }
  });

  it('demands no member that is not read', () => {
    class Account {
      get label() {
        return 'l';
      }
    }
    const accounts = policy(Account, (p) => {
      p.fields({ id: Number, role: String, label: String });
      p.property('id').ignore('deserialize');
      p.property('role').ignoreInputIf((_json, isAdmin) => !isAdmin);
    });
    expectRead(using(accounts), Account, {}, new Account(), { context: false });
    expectRefusal(using(accounts), Account, {}, 'missing_member', '$.role', { context: true });
    expectRead(using(accounts), Account, { role: 'r' }, make(Account, { role: 'r' }), {
      context: true,
    });
    expectJson(using(accounts), new Account(), { label: 'l' });
  });

  it("adds up a class's list and its bases', and lets a second list only narrow", () => {
    class Rush extends Order {
      fee = 1;
    }
    const rush = make(Rush, { id: 'a', note: 'n' });
    const both = using(
      policy(Rush, (p) => p.fields({ fee: Number, margin: Number })),
      orders,
    );
    expectJson(both, rush, { id: 'a', note: 'n', fee: 1 });
    expectRefusal(both, Rush, { fee: 2 }, 'missing_member', '$.id');
    const policies = [policy(Order, (p) => p.fields({ id: nullable(String), internal: String }))];
    expectJson(both, rush, { id: 'a' }, { policies });
    expectRefusal(both, Rush, { id: null }, 'type_mismatch', '$.id', { policies });
    expectJson(
      both.with({ policies: [rowOf({ id: String, internal: String })] }),
      rush,
      { id: 'a' },
      { type: Row },
    );
  });

  it('lets a subclass narrow the type of a property', () => {
    class Rush extends Order {}
    class Desk {}
    class RushDesk extends Desk {}
    const serializer = using(
      orders,
      policy(Rush, (p) => p.fields({ fee: Number })),
      policy(Desk, (p) => p.fields({ order: Order })),
      policy(RushDesk, (p) => p.fields({ order: Rush })),
    );
    const json = { order: { id: 'a', fee: 1 } };
    expectJson(
      serializer,
      expectRead(serializer, RushDesk, json, make(RushDesk, { order: make(Rush, json.order) })),
      json,
    );
  });

  it('takes include, computed, extensionData and property rules on top', () => {
    const list = rowOf({ userId: Number, pin: String }, (p) =>
      p
        .computed('label', () => 'l')
        .extensionData('rest')
        .property('pin')
        .redact(),
    );
    const rows = create({
      naming: 'snake_case',
      policies: [list, policy(Row, (p) => p.property('more').include())],
    });
    const row = expectRead(
      rows,
      Row,
      { user_id: 1, pin: 'p', more: 2, x: 3 },
      { userId: 1, pin: 'p', more: 2, rest: { x: 3 } },
    );
    expectJson(rows, row, { user_id: 1, pin: '***', more: 2, label: 'l', x: 3 }, { type: Row });
  });

  it('in a patch demands nothing, keeps a nullable null, and takes an optional member away', () => {
    const rows = using(
      rowOf({ id: Number, bio: nullable(String), nick: optional(String), next: optional(Row) }),
    );
    const patch = (json) => rows.populate({ id: 1, bio: 'b', nick: 'n' }, json, { type: Row });
    expect(patch({ bio: null, nick: null })).toStrictEqual({ id: 1, bio: null });
    expect(patch({ next: { bio: null, nick: null } }).next).toStrictEqual({ bio: null });
    expectFailure(() => patch({ id: null }), 'type_mismatch', '$.id');
    const draft = rows.track({ id: 1, bio: 'b', nick: 'n' }, { type: Row });
    draft.bio = null;
    delete draft.nick;
    expect(rows.serializeChanges(draft)).toBe('{"bio":null,"nick":null}');
  });

  it('holds in streams, and when it is built anew for each call', async () => {
    const stream = serializer.deserializeStream(Order, ['{"id":"a"}\n{}'], { format: 'ndjson' });
    const lines = stream[Symbol.asyncIterator]();
    expect((await lines.next()).value.id).toBe('a');
    await expect(lines.next()).rejects.toMatchObject({ code: 'missing_member', path: '$[1].id' });
    for (const name of 'abab')
      expect(
        using().toPlain({ a: 1, b: 1 }, { type: Row, policies: [rowOf({ [name]: Number })] }),
      ).toEqual({ [name]: 1 });
  });

  it('shows in explain and in schemas', () => {
    expect(String(serializer.explain(Order))).toMatch(
      /note .* fields\(optional\(nullable\(String\)\)\).*internal +never +never +fields\("id"/s,
    );
    for (const direction of ['serialize', 'deserialize']) {
      const { properties, required } = serializer.jsonSchema(Order, { direction });
      expect([properties, required]).toEqual([
        { id: { type: 'string' }, note: { type: ['string', 'null'] } },
        ['id'],
      ]);
    }
  });

  it.each([
    [(p) => p.fields({ id: undefined }), /Order\.id: fields\(\).*circular import/],
    [(p) => p.fields(['id']), /an object of types/],
    [(p) => p.fields({}, { rest: 'shown' }), /'hidden'/],
    [(p) => p.property('id').as(hidden), /expected a class/],
    [(p) => p.fields({ id: literal() }), /literal\(\)/],
    [(p) => p.fields({ id: literal(null) }), /literal\(\)/],
  ])('refuses the declaration %s', (define, cure) =>
    expectPolicyError(() => policy(Order, define), cure),
  );
});
