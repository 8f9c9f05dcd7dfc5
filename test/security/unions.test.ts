import { arrayOf, jsonValue, literal, policy, typeToken, unionOf } from 'json-policy';
import { expect, it } from 'vitest';
import { expectFailure, expectJson, twice } from '../support/backends.js';
import { inBothModes, listed } from '../support/modes.js';

const listing = (name, list) => {
  const type = typeToken(name);
  return [type, policy(type, (p) => p.fields(list, { rest: 'hidden' }))];
};

inBothModes('the lists of a union', [], ({ create, using, sealed, ifSealed, via }) => {
  const [Ticket, tickets] = listing('Ticket', { status: literal('open') });
  const [Bug, bugs] = listing('Bug', { status: literal('new'), title: String });
  const row = { status: 'archived', title: 't', note: 'SECRET' };

  it.each([false, true])('hold for a row that fits no member (strict: %s)', (strict) => {
    const serializer = create({ strict, policies: [tickets, bugs] });
    if (sealed) {
      const write = (value, type) => () => serializer.serialize(value, { type });
      expectFailure(write(row, unionOf(String, Ticket)), 'type_mismatch', '$');
      expectFailure(write([row], arrayOf(unionOf(Bug, Ticket))), 'type_mismatch', '$[0]');
      return;
    }
    expectJson(serializer, row, { status: 'archived' }, { type: unionOf(String, Ticket) });
    expectJson(serializer, [row], [{ status: 'archived' }], {
      type: arrayOf(unionOf(Bug, Ticket)),
    });
  });

  it('do not hold for a row that is free-form data by another member', () => {
    expectJson(using(tickets), row, row, { type: unionOf(Ticket, jsonValue) });
  });

  it('do not narrow the member that a row fills', () => {
    const [Full, full] = listing('Full', { id: Number, name: String });
    const [Ref, ref] = listing('Ref', { id: Number });
    const serializer = using(full, ref);
    const type = unionOf(Full, Ref);
    for (const text of ['{"id":1,"name":"x"}', '{"id":1}'])
      twice(() =>
        expect(serializer.serialize(serializer.deserialize(type, text), { type })).toBe(text),
      );
    expectJson(serializer, { id: 1, name: 'x', pin: 'SECRET' }, { id: 1, name: 'x' }, { type });
  });

  const [Profile, profiles] = listing('Profile', { bio: String });
  const [User, users] = listing('User', { name: String, profile: Profile });
  const [Team, teams] = listing('Team', { size: Number });
  const sent = { name: 'a', size: 1, isAdmin: true, profile: { bio: 'b', isVerified: true } };
  const asUser = { name: 'a', profile: { bio: 'b' } };

  // Sealed, the converter needs `via`, which reads the input as the first member that fits.
  it.each([
    ['one model', unionOf(String, User), sent, asUser],
    ['a model and its list', unionOf(User, arrayOf(User)), [sent], [asUser]],
    ['two models', unionOf(User, Team), sent, sealed ? asUser : { ...asUser, size: 1 }],
    ['a model and free-form data', unionOf(User, jsonValue), sent, sealed ? asUser : sent],
  ])("screen a reading converter's input, with %s", (_title, type, input, expected) => {
    const Post = typeToken('Post');
    const posts = policy(Post, (p) =>
      p
        .property('by')
        .as(type)
        .convertUsing(via(type, { deserialize: (json) => json })),
    );
    const serializer = using(
      ...ifSealed(listed(Post, { by: type })),
      profiles,
      users,
      teams,
      posts,
    );
    twice(() =>
      expect(serializer.deserialize(Post, JSON.stringify({ by: input }))).toEqual({ by: expected }),
    );
  });
});
