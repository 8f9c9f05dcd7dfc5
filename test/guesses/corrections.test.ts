// Without `sealed`: inputs that a guess could get wrong, although the declarations decide them.
import { hidden, objectOf, policy, recordOf, typeToken, unionOf } from 'json-policy';
import * as v from 'valibot';
import { expect, it } from 'vitest';
import { z } from 'zod';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  make,
  onBothBackEnds,
} from '../support/backends.js';

class User {
  id = 1;
  passwordHash = 'SECRET';
}
const users = policy(User, (p) => p.property('passwordHash').ignore().lock());

onBothBackEnds('strict', ({ create }) => {
  const strictly = (...policies) => create({ strict: true, policies });
  const row = { id: 1, passwordHash: 'SECRET' };

  it.each([
    ['zod', z.object({ id: z.number() }), row, '$.passwordHash'],
    ['zod, in a list', z.array(z.object({ id: z.number() })), [row], '$[0].passwordHash'],
    [
      'zod, nested',
      z.object({ by: z.object({ id: z.number() }) }),
      { by: row },
      '$.by.passwordHash',
    ],
    ['valibot', v.object({ id: v.number() }), row, '$.passwordHash'],
  ])("refuses a secret's name that a schema does not list: %s", (_title, type, value, path) => {
    expectFailure(() => strictly(users).serialize(value, { type }), 'missing_policy', path);
  });

  it.each([
    ['zod', z.object({ id: z.number(), passwordHash: z.string() })],
    ['valibot', v.object({ id: v.number(), passwordHash: v.string() })],
    ['a record', z.record(z.string(), z.unknown())],
  ])('writes one that it lists: %s', (_title, type) => {
    expectJson(strictly(users), row, row, { type });
  });

  class Post {
    author = new User();
    extra = { passwordHash: 'data' };
  }
  const spreading = (serialize) =>
    policy(Post, (p) =>
      p.only().extensionData('extra').property('extra').adjustUsing({ serialize }),
    );

  it('keeps a secret out of adjusted extension data', () => {
    const fromOwner = spreading((_extra, post) => ({ ...post.author }));
    expectJson(strictly(users, fromOwner), new Post(), { id: 1 });
    expectJson(create({ policies: [users, fromOwner] }), new Post(), { id: 1 });
    const fromElsewhere = strictly(
      users,
      spreading(() => ({ ...make(User, { passwordHash: 'OTHER' }) })),
    );
    expectFailure(() => fromElsewhere.serialize(make(Post, { extra: {} })), 'missing_policy');
    expectJson(
      strictly(
        users,
        spreading((extra) => ({ ...extra })),
      ),
      new Post(),
      { passwordHash: 'data' },
    );
  });

  it('takes a property that the type is known to have for no misspelling', () => {
    class Note {
      createdAt = 1;
      createdBy = 2;
    }
    const Row = typeToken('Row');
    const hiding = (type) => policy(type, (p) => p.property('createdBy').ignore());
    const partial = new Note();
    delete partial.createdBy;
    expectJson(strictly(hiding(Note)), partial, { createdAt: 1 });
    expectJson(strictly(hiding(Note)), { createdAt: 1 }, { createdAt: 1 }, { type: Note });
    const typed = policy(Row, (p) => p.property('createdBy').as(Number).ignore());
    expectJson(strictly(typed), { createdAt: 1 }, { createdAt: 1 }, { type: Row });
    expectPolicyError(
      () => strictly(hiding(Row)).serialize({ createdAt: 1 }, { type: Row }),
      /which it lacks/,
    );
  });
});

onBothBackEnds('copies', ({ using }) => {
  class Address {
    constructor(city) {
      this.city = city;
    }
  }

  it.each([
    ['an instance', (city) => new Address(city), { city: 'Ys' }],
    ['a list of instances', (city) => [new Address(city)], [{ city: 'Ys' }]],
    ['a Map', (city) => new Map([['city', city]]), { city: 'Ys' }],
    ['a Set', (city) => new Set([city]), ['Ys']],
    ['bytes', (city) => Buffer.from(city), 'WXM='],
  ])('%s with other values is no copy of a hidden one', (_title, addressIn, written) => {
    class Order {
      buyer = make(User, { address: addressIn('Ghent') });
    }
    const showing = (pick) =>
      using(
        policy(User, (p) => p.property('address').ignore()),
        policy(Order, (p) => p.only().computed('to', (order) => ({ address: pick(order) }))),
      );
    expectJson(
      showing(() => addressIn('Ys')),
      new Order(),
      { to: { address: written } },
    );
    expectJson(
      showing(() => addressIn('Ghent')),
      new Order(),
      { to: {} },
    );
    expectJson(
      showing(({ buyer }) => buyer.address),
      new Order(),
      { to: {} },
    );
  });

  it.each([1, 2])(
    'two fields of a class are two properties, where one is 1 and the other %i',
    (version) => {
      class Doc {
        _version = 1;
        version = version;
      }
      expectJson(using(policy(Doc, (p) => p.property('_version').ignore())), new Doc(), {
        version,
      });
    },
  );
});

onBothBackEnds('a copy that replaces a tracked instance', ({ using }) => {
  class Team {
    owner = new User();
    members = [new User()];
    byRole = { lead: new User() };
  }

  it('keeps its secrets out of this patch and of later ones', () => {
    const serializer = using(users);
    const draft = serializer.track(new Team());
    for (const id of [2, 3]) {
      draft.owner = { ...draft.owner, id };
      draft.members = draft.members.map((member) => ({ ...member, id }));
      draft.byRole = { lead: { ...draft.byRole.lead, id } };
      expect(JSON.parse(serializer.serializeChanges(draft))).toEqual({
        owner: { id },
        members: [{ id }],
        byRole: { lead: { id } },
      });
      serializer.acceptChanges(draft);
    }
  });

  it('keeps the members that the instance never had', () => {
    const list = policy(User, (p) => p.fields({ id: Number, passwordHash: hidden }));
    const serializer = using(list);
    const draft = serializer.track(new Team());
    draft.owner = { ...draft.owner, invitedAs: 'ada' };
    expect(serializer.serializeChanges(draft)).toBe('{"owner":{"id":1,"invitedAs":"ada"}}');
  });
});

onBothBackEnds('a correction goes no further than its fault', ({ create }) => {
  const Invite = objectOf({ email: String });
  const Org = objectOf({ id: Number, email: String });

  it.each([Invite, Org])('a row that fills a class too is cut by its list: $name', (First) => {
    const api = create({ policies: [policy(User, (p) => p.only('id'))] });
    expect(api.serialize({ id: 1, email: 'SECRET' }, { type: unionOf(First, User) })).not.toContain(
      'SECRET',
    );
  });

  it.each([
    [
      'reversed',
      (draft) => draft.list.reverse(),
      '{"list":[{"id":2,"passwordHash":"own"},{"id":1}]}',
    ],
    [
      'sliced',
      (draft) => (draft.list = draft.list.slice(1)),
      '{"list":[{"id":2,"passwordHash":"own"}]}',
    ],
    [
      'unrelated',
      (draft) => (draft.list = [{ passwordHash: 'new' }]),
      '{"list":[{"passwordHash":"new"}]}',
    ],
    ['a partial copy', (draft) => (draft.list = [{ passwordHash: 'SECRET' }]), '{"list":[{}]}'],
  ])('only a copy takes over the rules of what it replaces: %s', (_title, change, patch) => {
    const api = create({ policies: [users] });
    const draft = api.track({ list: [new User(), { id: 2, passwordHash: 'own' }] });
    change(draft);
    expect(api.serializeChanges(draft)).toBe(patch);
  });

  it('a model beside a dictionary in a union reaches a converter whole', () => {
    class Holder {
      held = null;
    }
    const type = unionOf(objectOf({ address: objectOf({ zip: Number }) }), recordOf(Number));
    const same = (value) => value;
    const api = create({
      policies: [policy(Holder, (p) => p.property('held').as(type).convertUsing(same, same))],
    });
    expect(api.deserialize(Holder, '{"held":{"address":{"zip":1}}}').held).toEqual({
      address: { zip: 1 },
    });
  });

  it("the fields of a Map's subclass are no list of its keys", () => {
    class Registry extends Map {
      owner = 'x';
    }
    const api = create({ policies: [policy(Registry, (p) => p.fields({ owner: hidden }))] });
    expect(
      api.serialize(
        new Registry([
          ['a', 1],
          ['owner', 2],
        ]),
      ),
    ).toBe('{"a":1}');
    expect([...api.deserialize(Registry, '{"a":1}')]).toEqual([['a', 1]]);
  });

  it('a field that is named as the store of a hidden one, and has its value, stays hidden', () => {
    class Account {
      password = 'SECRET';
      _password = 'SECRET';
    }
    const api = create({ policies: [policy(Account, (p) => p.property('password').ignore())] });
    expect(api.serialize(new Account())).toBe('{}');
  });
});
