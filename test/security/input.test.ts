import { Collection } from '@mikro-orm/core';
import Decimal from 'decimal.js';
import { arrayOf, converter, jsonValue, mapOf, policy, recordOf, typeToken } from 'json-policy';
import { expect, it } from 'vitest';
import {
  expectFailure,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
} from '../support/backends.js';
import { expectUndeclared, inBothModes, listed } from '../support/modes.js';
import { Holder, holding, lists, onHeld, Staff, User, users } from './models.js';

const evil = { id: 2, isAdmin: true };
const harmless = { id: 2 };
const asUser = make(User, harmless);

inBothModes('input that no reader of its type sees', lists, ({ using, sealed, ifSealed, via }) => {
  class Bot {
    id = 0;
  }

  it.each([
    [() => [new User(), new Staff()], [evil], [asUser], '$.held[0]'],
    [() => [new User(), null], [evil], [asUser], '$.held[0]'],
    [() => [[new User()]], [[evil]], [[asUser]], '$.held[0][0]'],
    [() => new Set([new User()]), [evil], new Set([asUser]), '$.held[0]'],
    [() => [new User(), new Bot(), 1], [evil], [harmless], '$.held[0]'],
    [() => [new User()], evil, 'type_mismatch', '$.held'],
    [() => [{ by: new User() }], [{ by: evil }], [{ by: harmless }], '$.held[0]'],
    [() => ({ by: new User() }), [{ by: evil }], [{ by: harmless }], '$.held[0]'],
    [() => ({ a: new User() }), { a: null, b: evil }, { b: harmless }, '$.held'],
    [
      () => new Map([['a', new User()]]),
      { a: null, b: evil },
      new Map([['b', harmless]]),
      '$.held',
    ],
  ])('a patch that replaces undeclared instances: %s', (present, held, expected, sealedRefusal) => {
    for (const patch of [{ held }, JSON.stringify({ held })]) {
      const populate = () => using(users).populate(holding(present()), patch).held;
      if (sealed) expectUndeclared(populate, sealedRefusal);
      else if (typeof expected === 'string') expectFailure(populate, expected);
      else expect(populate()).toStrictEqual(expected);
    }
  });

  it('a patch into free-form data, or onto rows that a guard knows', () => {
    const free = using(
      users,
      onHeld((held) => held.as(jsonValue)),
    );
    // Sealed, the declaration alone counts, and not what the target happens to hold.
    expect(free.populate(holding([new User()]), { held: [evil] }).held).toEqual([
      sealed ? evil : harmless,
    ]);
    const rows = using(
      policy(typeToken('Row'), (p) =>
        p
          .matches((row) => 'isAdmin' in row)
          .property('isAdmin')
          .ignore('deserialize'),
      ),
    );
    const populate = () => rows.populate(holding([{ isAdmin: false }]), { held: [evil] }).held;
    if (sealed) expectUndeclared(populate, '$.held[0]');
    else expect(populate()).toEqual([harmless]);
  });

  it("a patch to a mixed list keeps what one type's list lacks and another type reads", () => {
    const serializer = using(policy(User, (p) => p.only('passwordHash')));
    const populate = () => serializer.populate(holding([new User(), new Bot()]), { held: [evil] });
    if (sealed) expectUndeclared(populate, '$.held[0]');
    else expect(populate().held).toEqual([harmless]);
  });

  it('input that replaces the instances of an initial value', () => {
    class Team {
      members = [new User()];
    }
    const serializer = using(users, ...ifSealed(listed(Team, { members: arrayOf(User) })));
    const members = [sealed ? asUser : harmless];
    expectRead(serializer, Team, { members: [evil] }, make(Team, { members }));
  });

  it.each([
    [User, evil, harmless],
    [User, { ...harmless, is_admin: true }, harmless],
    [arrayOf(User), [evil, null], [harmless, null]],
    [recordOf(arrayOf(User)), { isAdmin: [evil] }, { isAdmin: [harmless] }],
  ])('what a converter gets, or a later as() reads (%#)', (type, held, expected) => {
    const declared = onHeld((one) => one.as(type));
    for (const later of [
      (one) => one.convertUsing(via(jsonValue, { deserialize: (json) => json })),
      (one) => one.as(jsonValue),
    ]) {
      const serializer = using(users, declared).with({ policies: [onHeld(later)] });
      expectRead(serializer, Holder, { held }, holding(expected));
      expect(serializer.populate(holding({}), { held }).held).toEqual(expected);
    }
  });

  it('a later token, with exact digits and references', () => {
    const View = typeToken('View');
    const serializer = using(
      users,
      ...ifSealed(listed(View, { id: BigInt, isAdmin: Boolean })),
      onHeld((held) => held.as(User)),
      onHeld((held) => held.as(View)),
      policy(View, (p) => p.property('id').as(BigInt)),
    );
    const text = '{"held":{"isAdmin":true,"id":9007199254740993}}';
    expect(serializer.deserialize(Holder, text).held).toEqual({ id: 9007199254740993n });
    const graph = { other: { $id: '1', ...evil }, held: { $ref: '1' } };
    expectRefusal(serializer, Holder, graph, 'invalid_reference', '$.held', { cycles: 'preserve' });
  });

  const assigning = (Type) =>
    converter(Type, via(jsonValue, { deserialize: (json) => make(Type, json) }));

  it("a type's converter, at any depth and under conditions", () => {
    const ids = policy(User, (p) =>
      p.property('id').ignoreInputIf((_id, role) => role !== 'admin'),
    );
    const serializer = using(
      users,
      ids,
      assigning(Holder),
      onHeld((held) => held.as(User)),
    );
    expectRead(serializer, Holder, { held: evil }, holding(harmless), { context: 'admin' });
    expectRead(serializer, Holder, { held: evil }, holding({}), { context: 'guest' });
  });

  it("a type's converter, under a list", () => {
    const foreign = using(
      policy(User, (p) => p.only('id')),
      assigning(User),
    );
    expectRead(foreign, User, { ...evil, wire: 1 }, make(User, { id: 2, wire: 1 }));
  });

  it.each([(held) => held.as(User), (held) => held])(
    'extensionData never goes into a model (%#)',
    (declare) => {
      const serializer = using(
        users,
        onHeld((held, p) => (declare(held), p.extensionData('held'))),
      );
      const target = holding(new User());
      expectPolicyError(() => serializer.populate(target, evil), /Holder\.held.*recordOf/);
      expect(target.held).toEqual(new User());
    },
  );

  it('a member that is not read is not demanded', () => {
    const serializer = using(
      onHeld((held) => held.required().ignoreInputIf((_json, role) => role !== 'admin')),
    );
    expectRead(serializer, Holder, {}, new Holder(), { context: 'guest' });
    expectRefusal(serializer, Holder, {}, 'missing_member', '$.held', { context: 'admin' });
    expect(serializer.jsonSchema(Holder, { direction: 'deserialize' }).required).toBeUndefined();
  });
});

inBothModes("another library's insides", lists, ({ using, sealed, ifSealed }) => {
  // Sealed, an instance is refused sooner, for having no list.
  const refusal = sealed ? 'missing_policy' : 'type_mismatch';

  it('a decimal is never merged into, nor built from its fields', () => {
    const fee = new Decimal(5);
    class Price {
      fee = fee;
      fees = [fee];
    }
    const serializer = using(...ifSealed(listed(Price, { fee: Decimal, fees: arrayOf(Decimal) })));
    for (const patch of [{ fee: { s: -1 } }, { fees: [{ s: -1 }] }]) {
      expectFailure(() => serializer.populate(new Price(), patch), refusal);
      expectRefusal(serializer, Price, patch, refusal);
    }
    const policies = ifSealed(onHeld((held) => held.as(mapOf(String, Decimal))));
    expectFailure(() => serializer.populate(fee, { s: -1 }), refusal);
    expectFailure(
      () =>
        serializer.populate(
          holding(new Map([['a', fee]])),
          { held: { a: { s: -1 } } },
          { policies },
        ),
      refusal,
      '$.held.a',
    );
    expect(String(fee)).toBe('5');
  });

  it("nor is an ORM's collection", () => {
    const collection = new Collection({}, []);
    const patch = {
      held: { dirty: true, property: { targetMeta: { properties: { totp: { hidden: false } } } } },
    };
    expectFailure(() => using().populate(holding(collection), patch), refusal, '$.held');
    expect(collection.isDirty()).toBe(false);
  });

  it.each([
    converter(User, { serialize: ({ id }) => id }),
    onHeld((held) => held.convertUsing(({ id }) => [id])),
  ])('nor what a converter writes as a primitive or a list (%#)', (converting) => {
    const populate = () => using(converting).populate(holding(new User()), { held: { id: 2 } });
    // Sealed, the list says what is read, whatever is written.
    if (sealed) expect(populate().held).toStrictEqual(asUser);
    else expectFailure(populate, 'type_mismatch', '$.held');
  });

  // These two are about guessing from toJSON what may be read. Sealed, the list says so.
  it.skipIf(sealed)(
    'a field that toJSON leaves out while it is empty takes a patch, and a hidden empty one does not',
    () => {
      class Note {
        text = null;
        isLocked = false;
        toJSON() {
          return this.text ? { text: this.text } : {};
        }
      }
      const note = using().populate(new Note(), { text: 'a' });
      expectFailure(
        () => using().populate(note, { text: 'b', isLocked: true }),
        'unknown_member',
        '$.isLocked',
      );
      expect(note).toEqual(make(Note, { text: 'a' }));
    },
  );

  it.skipIf(sealed)('a field that toJSON leaves out takes a patch only if a rule names it', () => {
    class Client {
      baseUrl = 'a';
      defaults = { retries: 1 };
      toJSON() {
        return { base_url: this.baseUrl };
      }
    }
    const target = holding(new Client());
    const patch = { held: { baseUrl: 'b', defaults: { retries: 9 } } };
    expectFailure(() => using().populate(target, patch), 'unknown_member', '$.held.defaults');
    expect(target.held).toEqual(new Client());
    using(policy(Client, (p) => p.property('defaults'))).populate(target, patch);
    expect(target.held).toEqual(make(Client, patch.held));
  });
});
