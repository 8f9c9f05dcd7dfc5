import Ajv from 'ajv/dist/2020.js';
import { partialOf, policy } from 'json-policy';
import { zodTypes } from 'json-policy/zod';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import * as v3 from 'zod/v3';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  onBothBackEnds,
} from '../../support/backends.js';

const User = z.object({
  fullName: z.string().trim().min(2),
  role: z.enum(['user', 'admin']).default('user'),
  passwordHash: z.string(),
});
const ada = { fullName: 'Ada', role: 'admin', passwordHash: 'SECRET' };
const shown = { full_name: 'Ada', role: 'admin' };
const read = { fullName: 'Ada', role: 'user' };

describe.each([true, false])('sealed: %s', (sealed) => {
  onBothBackEnds('zodTypes', ({ create }) => {
    function using(schemas, rules = () => []) {
      const { types, policies } = zodTypes({ User, ...schemas });
      const users = policy(types.User, (p) => {
        p.property('passwordHash').ignore();
        p.property('role').ignore('deserialize');
      });
      return {
        types,
        api: create({ sealed, naming: 'snake_case', policies: [policies, users, ...rules(types)] }),
      };
    }
    const holding = (value, rules?) => {
      const { types, api } = using({ Box: z.object({ value }) }, rules);
      return { api, Box: types.Box };
    };
    const Tree = z.lazy(() => z.union([User, z.array(Tree)]));

    it.each([
      ['itself', User, (one) => one],
      ['optional and readonly', User.nullable().readonly().optional(), (one) => one],
      ['an array', z.array(User).min(1), (one) => [one]],
      ['a tuple', z.tuple([z.string(), User]), (one) => ['a', one]],
      ['a tuple with a rest', z.tuple([z.string()], User), (one) => ['a', one, one]],
      ['a record', z.record(z.string(), User), (one) => ({ keptKey: one })],
      ['a catchall', z.object({}).catchall(User), (one) => ({ keptKey: one })],
      ['a union', z.union([z.email(), z.null(), User]), (one) => one],
      ['an unnamed object', z.object({ one: User }), (one) => ({ one })],
      [
        'an intersection',
        z.object({ one: User }).and(z.object({ n: z.int() })),
        (one) => ({ one, n: 1 }),
      ],
      [
        'a tagged union',
        z.discriminatedUnion('kind', [
          z.object({ kind: z.literal('a') }),
          z.object({ kind: z.literal('b'), one: User }),
        ]),
        (one) => ({ kind: 'b', one }),
      ],
      ['recursion', Tree, (one) => [[one], one]],
    ])("applies a token's rules within %s", (_title, schema, around) => {
      const { api, Box } = holding(schema);
      expectJson(
        api,
        { value: around({ ...ada, other: 'SECRET' }) },
        { value: around(shown) },
        { type: Box },
      );
      expectRead(
        api,
        Box,
        { value: around({ ...shown, password_hash: 'x' }) },
        { value: around(read) },
      );
      expect(
        new Ajv({ strict: false }).validate(api.jsonSchema(Box), { value: around(shown) }),
      ).toBe(true);
    });

    it('follows getters that lead back', () => {
      const Node = z.object({
        owner: User,
        get meta() {
          return z.object({ children: z.array(Node) });
        },
      });
      const { types, api } = using({ Node });
      const nested = (owner) => ({
        owner,
        meta: { children: [{ owner, meta: { children: [] } }] },
      });
      expectJson(api, nested(ada), nested(shown), { type: types.Node });
    });

    it.each([
      [z.date(), '2024-03-04T00:00:00.000Z', new Date('2024-03-04')],
      [z.bigint().positive(), '9007199254740993', 9007199254740993n],
      [z.set(z.int()), [1], new Set([1])],
      [
        z.map(z.string(), z.date()),
        { a: '2024-03-04T00:00:00.000Z' },
        new Map([['a', new Date('2024-03-04')]]),
      ],
      [z.union([z.bigint(), z.date(), z.string()]), '007', '007'],
      [z.json(), { keptKey: [1, null] }, { keptKey: [1, null] }],
      [z.unknown(), { keptKey: 1 }, { keptKey: 1 }],
      [z.looseObject({}), { keptKey: 1 }, { keptKey: 1 }],
      [z.literal([1, null]), null, null],
      [z.codec(z.int(), z.date(), { decode: (n) => new Date(n), encode: Number }), 5, new Date(5)],
      [mini.array(mini.string().check(mini.minLength(1))), ['a'], ['a']],
    ])('reads what it writes (%#)', (schema, json, value) => {
      const { api, Box } = holding(schema);
      expectJson(api, { value }, { value: json }, { type: Box });
      expectRead(api, Box, { value: json }, { value });
    });

    it.each([
      [z.string().transform((text) => text.length), 'abc', 3],
      [
        z
          .string()
          .nullable()
          .transform((text) => text ?? 'none'),
        null,
        'none',
      ],
      [z.preprocess((value) => String(value), z.string()), 5, '5'],
      [z.coerce.number(), '5', 5],
      [z.number().catch(0), 'x', 0],
      [z.number().catch(0), undefined, 0],
      [z.array(z.string()).default(() => ['a']), undefined, ['a']],
      [z.object({ n: z.int().default(1) }).prefault({}), undefined, { n: 1 }],
      [z.object({ n: z.int().transform((n) => n + 1) }).transform(({ n }) => n * 10), { n: 1 }, 20],
      [z.array(User.transform((user) => user.role)), [shown], ['user']],
    ])("runs zod's defaults and transforms, once (%#)", (schema, json, value) => {
      const { api, Box } = holding(schema);
      expectRead(api, Box, json === undefined ? {} : { value: json }, { value });
      expectRead(api, partialOf(Box), {}, {});
    });

    it.each([
      [z.email(), 'x', 'validation_failed', '$.value'],
      [z.int(), 1.5, 'type_mismatch', '$.value'],
      [z.string(), null, 'type_mismatch', '$.value'],
      [z.coerce.string(), undefined, 'missing_member', '$.value'],
      [z.array(User).min(1), [], 'validation_failed', '$.value'],
      [z.array(User), [{ full_name: ' A ' }], 'validation_failed', '$.value[0].full_name'],
      [z.union([z.email(), User]), 'x', 'validation_failed', '$.value'],
      [z.record(z.string().max(1), User), { long: shown }, 'validation_failed', '$.value.long'],
      [z.strictObject({}), { a: 1 }, 'unknown_member', '$.value.a'],
      [
        z
          .object({ minSize: z.int(), max: z.int() })
          .refine((one) => one.minSize < one.max, { path: ['minSize'] }),
        { min_size: 2, max: 1 },
        'validation_failed',
        '$.value.min_size',
      ],
    ])("runs zod's checks (%#)", (schema, json, code, path) => {
      const { api, Box } = holding(schema);
      expectRefusal(api, Box, json === undefined ? {} : { value: json }, code, path);
    });

    it('checks a patch and a form, and keeps the checks under a converter', () => {
      const Range = z
        .object({ from: z.int().min(0), to: z.int() })
        .refine(({ from, to }) => from < to);
      const { types, api } = using({ Range }, (types) => [
        policy(types.Range, (p) => p.property('from').convertUsing(String, Number)),
      ]);
      const range = { from: 1, to: 5 };
      expectFailure(
        () => api.populate(range, { to: 0 }, { type: types.Range }),
        'validation_failed',
      );
      expectFailure(
        () => api.populate(range, { from: '-1' }, { type: types.Range }),
        'validation_failed',
        '$.from',
      );
      expect(api.fromPlain(types.Range, new URLSearchParams('from=1&to=5'))).toEqual(range);
    });

    it.each([
      ['describe', User.describe('A user')],
      ['extend', User.extend({ age: z.int() })],
      ['partial', User.partial()],
      ['refine', User.refine(() => true)],
      ['and', User.and(z.object({ age: z.int() }))],
      ['a schema of its own', z.object({ passwordHash: z.string() })],
    ])('refuses an unnamed schema with a hidden key: %s', (_title, schema) => {
      const { api, Box } = holding(z.array(schema));
      for (const use of [
        () => api.serialize({ value: [ada] }, { type: Box }),
        () => api.validate(),
        () => api.fromPlain(Box, { value: [{}] }),
      ])
        expectPolicyError(use, /has 'passwordHash', which User hides/);
    });

    it("refuses a copy where a call's own policy hides the key, and only in that call", () => {
      const { types, api } = using({ Box: z.object({ value: User.pick({ fullName: true }) }) });
      const hiding = policy(types.User, (p) => p.property('fullName').ignore());
      const write = (policies) => api.serialize({ value: ada }, { type: types.Box, policies });
      expect(write([])).toBe('{"value":{"full_name":"Ada"}}');
      expectPolicyError(() => write([hiding]), /has 'fullName'/);
      expect(write([])).toBe('{"value":{"full_name":"Ada"}}');
    });

    it('writes a copy of a key that input may not set, and refuses to read it', () => {
      const { api, Box } = holding(User.omit({ passwordHash: true }));
      expectJson(api, { value: ada }, { value: shown }, { type: Box });
      expectPolicyError(
        () => api.fromPlain(Box, { value: shown }),
        /has 'role', which User does not let input set/,
      );
      expectPolicyError(
        () => api.populate({ value: { ...read } }, { value: shown }, { type: Box }),
        /has 'role'/,
      );
    });

    it('refuses a named copy until it hides or includes the hidden key', () => {
      const Admin = User.extend({});
      const { types, api } = using({ Admin });
      expectPolicyError(
        () => api.serialize(ada, { type: types.Admin }),
        /^Admin has 'passwordHash'/,
      );
      const write = (rules) =>
        api.toPlain(ada, { type: types.Admin, policies: [policy(types.Admin, rules)] });
      for (const rules of [
        (p) => p.property('role').ignoreNull(),
        (p) => p.property('passwordHash').rename('hash'),
        (p) => p.property('passwordHash').ignore('deserialize'),
      ])
        expectPolicyError(() => write(rules), /has 'passwordHash'/);
      expect(write((p) => p.property('passwordHash').include()).password_hash).toBe('SECRET');
      const policies = [policy(types.Admin, (p) => p.property('passwordHash').ignore())];
      expectJson(api, ada, shown, { type: types.Admin, policies });
    });

    it.each([
      ['describe', (hash) => z.object({ passwordHash: hash.describe('Hashed') })],
      ['meta', (hash) => z.object({ passwordHash: hash.meta({ title: 'Hash' }).optional() })],
      ['transform', (hash) => z.object({ passwordHash: hash.transform((text) => text) })],
      ['or', (hash) => z.object({ passwordHash: hash.or(z.null()) })],
      ['array', (hash) => z.object({ passwordHash: hash.array() })],
      ['min', (hash) => User.extend({ passwordHash: hash.min(3) })],
      ['a new schema', () => User.extend({ passwordHash: z.string() })],
    ])('refuses a named copy that has changed the hidden member: %s', (_title, copyOf) => {
      const { types, api } = using({ Copy: copyOf(User.shape.passwordHash) });
      expectPolicyError(() => api.serialize(ada, { type: types.Copy }), /^Copy has 'passwordHash'/);
    });

    it('takes a named schema with members of its own for no copy', () => {
      const { types, api } = using({ Login: z.object({ passwordHash: z.string() }) });
      expectJson(api, { passwordHash: 'x' }, { password_hash: 'x' }, { type: types.Login });
    });

    it('refuses to read by a schema in place of its token', () => {
      const { api } = using({ Role: User.shape.role });
      for (const schema of [
        User,
        z.array(User),
        User.partial(),
        z.object({ user: User.optional() }),
      ])
        expectPolicyError(
          () => api.fromPlain(schema, {}),
          /^A schema has 'role', which User does not let input set/,
        );
      expectRead(api, User.pick({ fullName: true }), { fullName: 'Ada' }, { fullName: 'Ada' });
    });

    it('refuses to read by a schema whose token has other wire names', () => {
      const Name = z.object({ id: z.int(), givenName: z.string().optional() });
      const Plain = z.object({ title: z.string() });
      const { api } = using({ Name, Plain });
      for (const schema of [Name, z.array(Name)])
        expectPolicyError(() => api.fromPlain(schema, {}), /which Name reads as 'given_name'/);
      expectRead(api, Plain, { title: 't' }, { title: 't' });
    });

    it("keeps zod's checks beside a schema of the application's", () => {
      const { types, api } = using({ Mail: z.object({ to: z.email() }) }, (types) => [
        policy(types.Mail, (p) => p.property('to').parseWith(z.string().max(8).toLowerCase())),
      ]);
      expectRead(api, types.Mail, { to: 'A@B.no' }, { to: 'a@b.no' });
      for (const to of ['NO MAIL', 'long@example.com'])
        expectRefusal(api, types.Mail, { to }, 'validation_failed', '$.to');
    });

    it('closes a member of a kind that has no JSON type, until it is given one', () => {
      const url = z
        .instanceof(URL)
        .refine(({ protocol }) => protocol === 'https:')
        .optional();
      const { api, Box } = holding(url);
      if (sealed) expectRefusal(api, Box, { value: 'x' }, 'missing_policy', '$.value');
      else expectRead(api, Box, { value: 'x' }, {});
      const typed = api.with({ policies: [policy(Box, (p) => p.property('value').as(URL))] });
      expectRead(
        typed,
        Box,
        { value: 'https://example.com/' },
        { value: new URL('https://example.com/') },
      );
      expectRefusal(typed, Box, { value: 'ftp://example.com/' }, 'validation_failed', '$.value');
    });
  });
});

it.each([
  [{}, /needs named schemas/],
  [User, /is none/],
  [{ Users: z.array(User) }, /Users is none/],
  [{ Old: v3.object({}) }, /zod 4, and Old is none/],
  [{ Loose: User.loose() }, /Loose keeps unknown keys/],
  [
    { User, Box: z.object({ value: z.preprocess((one) => one, User) }) },
    /Box.value makes an object in a pipe/,
  ],
  [{ User, Box: z.object({ value: User.and(User) }) }, /Box.value has an object beside or within/],
  [
    { User, Box: z.object({ value: z.union([User.transform(String), z.object({})]) }) },
    /Box.value transforms one of several/,
  ],
])('refuses schemas whose rules could not hold (%#)', (schemas, message) => {
  expectPolicyError(() => zodTypes(schemas), message);
});
