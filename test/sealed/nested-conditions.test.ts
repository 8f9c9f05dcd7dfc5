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

  it('runs once where nothing is missing', () => {
    const condition = vi.fn((_email, user) => isShy(user));
    using(users(condition)).serialize(whole, call);
    expect(condition).toHaveBeenCalledTimes(1);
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
