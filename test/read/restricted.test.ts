import { everywhere, hidden, objectOf, optional, partialOf, policy, recordOf } from 'json-policy';
import { describe, expect, it } from 'vitest';
import {
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
  thrownBy,
} from '../support/backends.js';

const text = optional(String);
const Place = objectOf({ city: text, door: hidden });
class User {
  name;
  role;
  id;
  password;
  pay;
  bonus;
  title;
  place;
}
const isGuest = (_json, viewer) => !viewer.isAdmin;
const users = policy(User, (p) => {
  p.fields({
    name: text,
    role: text,
    id: optional(Number),
    password: hidden,
    pay: text,
    bonus: text,
    title: text,
    place: optional(Place),
  });
  p.property('role').ignoreInputIf(isGuest);
  p.property('id').ignore('deserialize');
  p.property('title').rename(['job', 'title']);
  p.property('pay').rename(['job', 'pay']).ignore();
  p.property('bonus').rename(['job', 'bonus']).ignoreInputIf(isGuest);
  p.property('place').flatten();
  p.computed('initial', ({ name }) => name[0]).as(String);
});

describe.each([false, true])('sealed: %s', (sealed) => {
  onBothBackEnds("restrictedMembers: 'reject'", ({ create }) => {
    const api = (...policies) =>
      create({
        sealed,
        restrictedMembers: 'reject',
        context: { isAdmin: false },
        policies: [users, ...policies],
      });
    const ways = {
      deserialize: (json, call) => api().deserialize(User, JSON.stringify(json), call),
      partialOf: (json, call) =>
        api().fromPlain(partialOf(User), json, {
          ...call,
          policies: [policy(User, (p) => p.property('place').ignore())],
        }),
      populate: (json, call) => api().populate(new User(), json, call),
      form: (json, call) => api().fromPlain(User, json, { ...call, fromStrings: true }),
    };

    /** All that a client learns from the answer, with the name taken out. */
    const answerTo = (way, jsonWith, name, call) => {
      const { code, path, message, issues } = thrownBy(() => ways[way](jsonWith(name), call));
      return JSON.stringify({ code, path, message, issues }).replaceAll(name, 'NAME');
    };

    it.each(Object.keys(ways))('answers a hidden name as an unknown one: %s', (way) => {
      const inputs = [
        (name) => ({ [name]: 'a' }),
        (name) => ({ [name]: '' }),
        (name) => ({ [name]: ['a', 'b'] }),
        (name) => ({ [name]: { a: 1 }, zzz: 1 }),
        (name) => ({ zzz: 1, name: 5, [name]: null }),
      ];
      for (const call of [{}, { allErrors: true }]) {
        for (const input of inputs) {
          const unknown = answerTo(way, input, 'other', call);
          expect(unknown).toContain('unknown_member');
          for (const name of ['role', 'password', 'initial', 'door'])
            expect(answerTo(way, input, name, call)).toBe(unknown);
          const nested = (name) => ({ yyy: 1, job: input(name) });
          for (const name of ['pay', 'bonus'])
            expect(answerTo(way, nested, name, call)).toBe(answerTo(way, nested, 'other', call));
        }
      }
    });

    it('names the place', () => {
      expectRefusal(api(), User, { id: 1 }, 'unknown_member', '$.id');
      expectRefusal(api(), User, { job: { bonus: 'a' } }, 'unknown_member', '$.job.bonus');
    });

    it('reads what this caller may set', () => {
      const json = { name: 'a', role: 'b', job: { bonus: 'c' }, city: 'd' };
      const serializer = api();
      const expected = make(User, { name: 'a', role: 'b', bonus: 'c', place: { city: 'd' } });
      expectRead(serializer, User, json, expected, { context: { isAdmin: true } });
      expectRefusal(serializer, User, json, 'unknown_member', '$.role');
    });

    it("refuses a dictionary's key that a rule ignores", () => {
      expectRefusal(
        api(everywhere('token').ignore()),
        recordOf(String),
        { a: 'b', token: 'c' },
        'unknown_member',
        '$.token',
      );
    });

    it("takes a relation's key, which sets nothing", () => {
      const Tag = objectOf({ id: Number, label: optional(String) });
      const Post = objectOf({ tag: Tag });
      const serializer = api(
        policy(Tag, (p) => p.property('id').ignore('deserialize')),
        policy(Post, (p) => p.property('tag').asRelation({ key: ['id'] })),
      );
      expectRead(serializer, Post, { tag: { id: 1 } }, { tag: { id: 1 } });
      expect(
        serializer.populate({ tag: { id: 1 } }, { tag: { id: 1, label: 'a' } }, { type: Post }),
      ).toEqual({ tag: { id: 1, label: 'a' } });
    });

    it.each([(p) => p.unknownMembers('keep'), (p) => p.extensionData('rest')])(
      'is a PolicyError where unknown members are kept',
      (keep) => {
        expectPolicyError(
          () => api(policy(User, keep)).deserialize(User, '{}'),
          /keeps unknown members/,
        );
      },
    );
  });
});
