// What `sealed: 'report'` proposes gets pasted, so it must neither leak nor lose anything.
import { arrayOf, objectOf, optional, policy, typeToken, unionOf } from 'json-policy';
import { expect, it } from 'vitest';
import { expectFailure, onBothBackEnds } from '../support/backends.js';

class User {
  id = 1;
  name = 'ada';
  passwordHash = 'SECRET';
}
class Post {
  id = 2;
  title = 'on engines';
}
class Envelope {
  constructor(data) {
    this.data = data;
  }
}
const lists = [
  policy(User, (p) =>
    p.fields({ id: Number, name: String }, { rest: 'hidden' }).property('passwordHash').ignore(),
  ),
  policy(Post, (p) => p.fields({ id: Number, title: String })),
];

onBothBackEnds('a report', ({ create }) => {
  function toldOf(values, policies = [], call = {}, sealed = 'report') {
    const told = [];
    const api = create({
      sealed,
      policies: [...lists, ...policies],
      onDoubt: ({ message }) => told.push(message),
    });
    for (const value of values) api.serialize(value, call);
    return told.join('\n');
  }

  it.each(['passwordHash', 'u_passwordHash', 'u_password_hash', 'authorPasswordHash'])(
    'proposes to hide %s',
    (name) => {
      expect(toldOf([{ id: 1, [name]: 'SECRET' }])).toContain(
        `id: Number, ${name}: /* a secret? */ hidden`,
      );
    },
  );

  it('tells of each shape that one place gets', () => {
    const listed = policy(Envelope, (p) => p.only('data'));
    const told = toldOf([new Envelope({ token: 'a' }), new Envelope({ mfa: true })], [listed]);
    expect(told).toContain('objectOf({ token: String })');
    expect(told).toContain('objectOf({ mfa: Boolean })');
  });

  it.each([
    [{ mfa: true }, objectOf({ token: String })],
    [[new Post()], arrayOf(User)],
  ])('tells of an object that a list for another type cuts', (value, type) => {
    expect(toldOf([value], [], { type })).toMatch(/cut by that list.*unionOf/);
  });

  it('is silent on a partial row', () => {
    expect(toldOf([{ id: 1 }], [], { type: User })).toBe('');
  });

  it('proposes a union for a list of several classes', () => {
    expect(toldOf([{ hits: [new User(), new Post()] }])).toContain('arrayOf(unionOf(User, Post))');
  });

  it('keeps keys that look like data out of the log', () => {
    const sessions = { sk_live_123: { user: 1 }, 'ada@example.com': { user: 2 } };
    const told = toldOf([{ sessions }, sessions]);
    expect(told).toContain('sessions: recordOf(objectOf({ user: Number }))');
    expect(told).not.toMatch(/sk_live|example/);
  });

  it('proposes a converter for a toJSON, whose keys are no properties', () => {
    class Money {
      cents = 500;
      toJSON() {
        return { amount: '5.00' };
      }
    }
    expect(toldOf([new Money()])).toContain('converter(Money, { via: objectOf({ amount: String })');
  });

  it('lists a shown getter, and leaves the type of an adjusted member open', () => {
    class Member {
      role = { name: 'r' };
      get upper() {
        return 'A';
      }
    }
    const rules = policy(Member, (p) => {
      p.property('upper').include();
      p.property('role').adjustUsing({ serialize: (role) => role.name });
    });
    expect(toldOf([new Member()], [rules])).toContain('p.fields({ role: …, upper: … })');
  });

  it('takes an id beside a model in a union for the id', () => {
    class Id {
      toJSON() {
        return 'a1';
      }
    }
    const Row = objectOf({ author: optional(unionOf(User, String)) });
    expect(toldOf([{ author: new Id() }], [], { type: Row })).toBe('');
  });

  it('tells of a row that has lost its tag, where the base is listed among its subtypes', () => {
    const [Payment, Card] = [typeToken('Payment'), typeToken('Card')];
    const policies = [
      policy(Payment, (p) =>
        p
          .fields({ id: Number })
          .subtypes({ payment: Payment, card: Card }, { discriminator: 'kind' }),
      ),
      policy(Card, (p) => p.fields({ last4: String })),
    ];
    const row = { id: 1, last4: '4242' };
    for (const sealed of [false, 'report'])
      expect(toldOf([row], policies, { type: Payment }, sealed)).toContain("needs a tag 'kind'");
    const api = create({ sealed: true, policies });
    expectFailure(() => api.serialize(row, { type: Payment }), 'type_mismatch', '$');
    expect(api.serialize({ id: 1, kind: 'payment' }, { type: Payment })).toBe(
      '{"kind":"payment","id":1}',
    );
    expect(api.serialize({ ...row, kind: 'card' }, { type: Payment })).toContain('4242');
  });
});
