import { arrayOf, hidden, objectOf, optional, policy } from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectJson, twice } from '../support/backends.js';
import { whenSealed } from './models.js';

const Privacy = objectOf({ hidesEmail: Boolean });
const Settings = objectOf({ theme: String, privacy: Privacy, note: optional(String) });
const Role = objectOf({ name: String, isShy: Boolean });
const User = objectOf({ email: String, settings: Settings, roles: arrayOf(Role) });
const users = (condition) =>
  policy(User, (p) => {
    p.properties('settings', 'roles').ignore();
    p.property('email').ignoreIf(condition);
  });
const isShy = (user) => user.settings.privacy.hidesEmail === true;
const hasShyRole = (user) => user.roles.some((role) => role.isShy === true);
const whole = {
  email: 'e',
  settings: { theme: 't', privacy: { hidesEmail: false } },
  roles: [{ name: 'r', isShy: false }],
};
const partial = { email: 'SECRET', settings: { theme: 't', privacy: {} }, roles: [{ name: 'r' }] };

whenSealed('a condition on a nested model', ({ using }) => {
  const call = { type: User };

  it.each([
    ['a chain', (_email, user) => user.settings.privacy.hidesEmail === true],
    ['an optional chain', (_email, user) => user.settings?.privacy?.hidesEmail === true],
    ['a pattern', (_email, { settings }) => settings.privacy.hidesEmail === true],
    ['a helper', (_email, user) => isShy(user)],
    ['a list', (_email, user) => user.roles.some((role) => role.isShy === true)],
    ['a helper for a list', (_email, user) => hasShyRole(user)],
    ['an index', (_email, user) => user.roles[0].isShy === true],
  ])('is refused where it reads what is missing, by %s', (_title, condition) => {
    const serializer = using(users(condition));
    expectJson(serializer, whole, { email: 'e' }, call);
    twice(() => {
      const error = expectFailure(() => serializer.serialize(partial, call), 'missing_member');
      expect(error.message).toMatch(/'(settings.privacy.hidesEmail|roles.isShy)'/);
    });
  });

  it.each([
    ['another member', (_email, user) => user.settings.theme === 'x'],
    ['another member by a pattern', (_email, { settings }) => settings.theme === 'x'],
    ['an optional member', (_email, user) => user.settings.note === 'x'],
    ['a length', (_email, user) => user.roles.length > 1],
    ['other members of items', (_email, user) => user.roles.some(({ name }) => name === 'x')],
  ])('may read %s', (_title, condition) => {
    expectJson(using(users(condition)), { ...partial, email: 'e' }, { email: 'e' }, call);
  });

  it.each([
    ['settings', (settings) => settings.privacy.hidesEmail === true],
    ['settings', ({ privacy }) => privacy.hidesEmail === true],
    ['roles', (roles) => roles.some(({ isShy }) => isShy === true)],
  ])('is refused where its own value lacks what it reads: %s', (name, condition) => {
    const serializer = using(policy(User, (p) => p.property(name).ignoreIf(condition)));
    expectJson(serializer, whole, whole, call);
    twice(() => expectFailure(() => serializer.serialize(partial, call), 'missing_member'));
  });

  it('is refused two models away, behind a helper', () => {
    const Post = objectOf({ body: String, author: User });
    const isByShy = (post) => hasShyRole(post.author);
    const serializer = using(
      policy(Post, (p) => p.property('body').ignoreIf((_body, post) => isByShy(post))),
    );
    const write = (author) => serializer.toPlain({ body: 'b', author }, { type: Post });
    expect(write(whole).body).toBe('b');
    expectFailure(() => write(partial), 'missing_member', '$.body');
  });

  it('runs once where nothing is missing', () => {
    const condition = vi.fn((_email, user) => isShy(user));
    using(users(condition)).serialize(whole, call);
    expect(condition).toHaveBeenCalledTimes(1);
  });

  it('is refused where a getter of a nested class reads what is missing', () => {
    class Author {
      mood;
      get isShy() {
        return this.mood === 'shy';
      }
    }
    const Post = objectOf({ body: String, author: Author });
    const serializer = using(
      policy(Author, (p) => p.fields({ mood: String })),
      policy(Post, (p) => p.property('body').ignoreIf((_body, post) => post.author.isShy)),
    );
    const write = (author) => serializer.toPlain({ body: 'b', author }, { type: Post });
    expect(write(Object.assign(new Author(), { mood: 'bold' })).body).toBe('b');
    expectFailure(() => write(new Author()), 'missing_member', '$.body');
  });

  it('calls no getter of a nested class to find out', () => {
    const asked = vi.fn();
    class Card {
      label = 'l';
      get pin() {
        return asked();
      }
    }
    const Holder = objectOf({ name: String, card: Card });
    const serializer = using(
      policy(Card, (p) => p.fields({ label: String, pin: hidden })),
      policy(Holder, (p) => p.property('name').ignoreIf((_name, { card }) => card.label === 'x')),
    );
    const expected = { name: 'n', card: { label: 'l' } };
    expectJson(serializer, { name: 'n', card: new Card() }, expected, { type: Holder });
    expect(asked).not.toHaveBeenCalled();
  });
});
