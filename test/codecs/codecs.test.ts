import { arrayOf, hidden, objectOf, optional, partialOf, policy, recordOf } from 'json-policy';
import { codecs } from 'json-policy/codecs';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { expectFailure, expectPolicyError, onBothBackEnds } from '../support/backends.js';

const User = objectOf({ fullName: String, email: String, role: optional(String), secret: hidden });
const users = policy(User, (p) => {
  const rules = p.withContext();
  rules
    .property('email')
    .ignoreIf((_email, _user, viewer) => !viewer.isAdmin)
    .parseWith(z.email('No address'));
  rules.property('role').ignoreInputIf((_json, viewer) => !viewer.isAdmin);
});
const ada = { fullName: 'Ada', email: 'ada@example.com', secret: 'SECRET' };
const [guest, admin] = [{ isAdmin: false }, { isAdmin: true }];

onBothBackEnds('codecs', ({ create }) => {
  const serializer = create({ sealed: true, naming: 'snake_case', policies: [users] });
  const api = codecs(serializer, {
    User,
    Users: arrayOf(User),
    Changes: partialOf(User),
    Counts: recordOf(arrayOf(Number)),
  }).typed();
  const validate = (codec, data) => codec.input['~standard'].validate(data);

  it('write under their own type, for a context', async () => {
    expect(api.Users.write([ada], { context: guest, type: Object })).toStrictEqual([
      { full_name: 'Ada' },
    ]);
    expect(
      await api.User.writeAsync({ ...ada, fullName: Promise.resolve('Bo') }, { context: guest }),
    ).toEqual({ full_name: 'Bo' });
    expectFailure(() => api.User.write(ada), 'missing_context');
  });

  it('keep the options of with, and leave the first codec as it is', () => {
    const forAdmin = api.User.with({ context: admin }).with({
      naming: 'kebab-case',
      select: 'email',
    });
    expect(forAdmin.write(ada)).toEqual({ email: ada.email });
    expect(forAdmin.write(ada, { context: guest, select: 'email,full-name' })).toEqual({
      'full-name': 'Ada',
    });
    expect(forAdmin.read({ 'full-name': 'Bo', email: ada.email, role: 'a' })).toEqual({
      fullName: 'Bo',
      email: ada.email,
      role: 'a',
    });
    expectFailure(() => api.User.write(ada), 'missing_context');
    expectPolicyError(() => api.User.with({ nameing: 'snake_case' }), /Unknown option/);
  });

  it('read forms, and records of strings', () => {
    expect(api.Changes.read(new URLSearchParams('full_name=Bo&secret=x'))).toEqual({
      fullName: 'Bo',
    });
    expect(validate(api.Counts.with({ fromStrings: true }), { a: '1' })).toEqual({
      value: { a: [1] },
    });
  });

  it('report all issues, with their paths as lists', () => {
    expect(
      validate(api.Users, [{ full_name: 1, email: 'x' }, { email: ada.email }]).issues,
    ).toEqual([
      { message: 'Expected a string, but found a number', path: [0, 'full_name'] },
      { message: 'No address', path: [0, 'email'] },
      { message: expect.stringContaining('absent'), path: [1, 'full_name'] },
    ]);
    const keys = ['a.b', '0', 'x"]\\[', '', 'é', '$a', 'k'.repeat(300)];
    expect(
      validate(api.Counts, Object.fromEntries(keys.map((key) => [key, ['x']]))).issues.map(
        ({ path }) => path,
      ),
    ).toEqual(expect.arrayContaining(keys.map((key) => [key, 0])));
    expect(validate(api.User, undefined).issues).toEqual([
      { message: 'Expected a value at the root, but found undefined', path: [] },
    ]);
  });

  it("throw for the server's own mistakes, and keep a callback's error from the client", () => {
    expectFailure(() => validate(api.Changes, { role: 'a' }), 'missing_context');
    expectFailure(
      () => validate(api.Changes, { full_name: 1, role: 'a' }),
      'missing_context',
      '$.role',
    );
    expect(validate(api.Changes.with({ context: guest }), { role: 'a' })).toEqual({ value: {} });
    const failing = policy(User, (p) =>
      p.property('fullName').convertUsing({
        deserialize: () => {
          throw new Error('SECRET');
        },
      }),
    );
    expect(validate(api.Changes.with({ policies: [failing] }), { full_name: 'a' }).issues).toEqual([
      { message: 'This value is not accepted', path: ['full_name'] },
    ]);
  });

  it('offer the JSON Schema of the input, and are no schemas themselves', () => {
    const { input } = api.User.input['~standard'].jsonSchema;
    expect(Object.keys(input({ target: 'draft-07' }).properties)).toEqual([
      'full_name',
      'email',
      'role',
    ]);
    expectPolicyError(() => input({ target: 'openapi-3.0' }), /target/);
    expect(api.User).not.toHaveProperty('~standard');
    expect(Object.keys(api)).toEqual(['User', 'Users', 'Changes', 'Counts']);
  });

  it('follow a later registration', () => {
    const own = create({ sealed: true });
    const codec = codecs(own, { User }).User.with({ indent: 0 });
    own.register({ policies: [policy(User, (p) => p.property('email').ignore())] });
    expect(codec.write(ada)).toEqual({ fullName: 'Ada' });
  });

  it.each([
    [[{ User }], /Call codecs/],
    [[serializer, { User: undefined }], /codecs\(\), User: .*circular import/],
    [[serializer, { typed: User }], /another name/],
  ])('refuse wrong arguments (%#)', (given, message) =>
    expectPolicyError(() => codecs(...given), message),
  );
});
