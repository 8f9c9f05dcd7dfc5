import 'reflect-metadata';
import { Exclude, Expose, Type } from 'class-transformer';
import {
  integer as intColumn,
  jsonb,
  numeric,
  pgTable,
  serial,
  text,
  timestamp,
} from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import {
  arrayOf,
  converter,
  converters,
  createSerializer,
  enumOf,
  hidden,
  jsonValue,
  lazy,
  literal,
  mapOf,
  nullable,
  numberText,
  objectOf,
  optional,
  policy,
  recordOf,
  tupleOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { codecs } from 'json-policy/codecs';
import { addPolicyDocument } from 'json-policy/config';
import { drizzleTypes } from 'json-policy/drizzle';
import { zodTypes } from 'json-policy/zod';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { typesFile } from '../../src/cli/types/file.js';
import { definitionKey } from '../../src/codecs/definition.js';
import { storage } from '../adapters/class-transformer/storage.js';
import { withRelations } from '../adapters/drizzle/versions.js';
import { make, seeded } from '../support/backends.js';
import { build, numbers, specs } from '../support/generated-models.js';

/** Compiles each text as a module of its own, and gives the lines that have errors. */
function errorsIn(texts) {
  const options = {
    strict: true,
    exactOptionalPropertyTypes: true,
    noEmit: true,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es5.d.ts'],
    types: [],
  };
  const files = new Map(texts.map((text, index) => [`/module${index}.ts`, text]));
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => files.get(name) ?? readFile(name);
  const program = ts.createProgram([...files.keys()], options, host);
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
    return `${ts.flattenDiagnosticMessageText(messageText, ' ')} in: ${line}`;
  });
}

const literalOf = (value) =>
  JSON.stringify(value, (_key, one) => (typeof one === 'bigint' ? `BIGINT${one}` : one))
    .replace(/"BIGINT(\d+)"/g, '$1n')
    .replaceAll('\u2028', '\\u2028');
const accepting = (value, side = 'output') =>
  `{ const value: Wire['It']['${side}'] = ${literalOf(value)}; }`;
const refusing = (value, side?) => `// @ts-expect-error\n${accepting(value, side)}`;

function typesOf({ prepare, ...config }, It) {
  const serializer = createSerializer(config);
  prepare?.(serializer);
  const api = codecs(serializer, { It });
  return { write: api.It.write, text: typesFile(api[definitionKey]) };
}

it('each real output of a generated model has its type, and no hidden member does', () => {
  let refused = 0;
  const modules = fc
    .sample(fc.tuple(specs(), fc.array(numbers, { minLength: 3, maxLength: 3 })), {
      ...seeded,
      numRuns: 200,
    })
    .map(([spec, streams]) => {
      const { config, type, valueFrom } = build(spec);
      const { write, text } = typesOf({ ...config, sealed: true }, type);
      const outputs = streams.map((stream) =>
        write(valueFrom(stream, stream), { context: { isAdmin: false } }),
      );
      const { members, sort } = spec.models.at(-1);
      const isHidden =
        ['ignore', 'listed as hidden'].includes(members[0].hiding) || sort === 'converter';
      const key = isHidden
        ? spec.options.naming === 'PascalCase'
          ? 'Status'
          : 'status'
        : 'unlisted';
      refused += Number(isHidden);
      return [
        text,
        ...outputs.map((output) => accepting(output)),
        refusing({ ...outputs[0], [key]: 'a' }),
      ].join('\n');
    });
  expect(errorsIn(modules)).toEqual([]);
  expect(refused).toBeGreaterThan(30);
});

/** Each gives a configuration, a type, values, and outputs that the type must refuse. */
const cases = {
  recursion() {
    const Tree = objectOf({ id: Number, secret: hidden, children: arrayOf(lazy(() => Tree)) });
    const Nested = lazy(() => unionOf(String, arrayOf(Nested), recordOf(Nested)));
    const value = { tree: { id: 1, children: [{ id: 2, children: [] }] }, nested: [{ a: ['b'] }] };
    return [
      {},
      objectOf({ tree: Tree, nested: Nested }),
      [value],
      [
        { ...value, nested: [1] },
        { ...value, tree: { id: 1, children: [{ id: 2, children: [], secret: 1 }] } },
      ],
    ];
  },
  scalars() {
    const It = objectOf({
      big: BigInt,
      digits: numberText,
      day: Date,
      bytes: Uint8Array,
      state: enumOf({ Open: 0 }),
      pair: tupleOf(String, nullable(Number)),
      byId: mapOf(Number, Boolean),
      free: jsonValue,
    });
    const value = {
      big: 2n ** 60n,
      digits: '1.50',
      day: new Date(0),
      bytes: Uint8Array.of(1),
      state: 0,
      pair: ['a', null],
      byId: new Map([[1, true]]),
      free: { a: [1] },
    };
    const output = {
      big: 1,
      digits: '1',
      day: 0,
      bytes: '',
      state: 'Open',
      pair: ['a', 1],
      byId: {},
      free: 1,
    };
    const wrong = [
      { day: '' },
      { digits: 1 },
      { state: 0 },
      { pair: ['a'] },
      { byId: { 1: 1 } },
    ].map((one) => ({ ...output, ...one }));
    return [
      { bigint: 'number', policies: [converter(Date, converters.unixSeconds)] },
      It,
      [value, { ...value, big: 1n }],
      wrong,
    ];
  },
  'subtypes with a fallback'() {
    const [Pet, Cat, Other] = ['Pet', 'Cat', 'Other'].map(typeToken);
    const It = objectOf({ pets: arrayOf(Pet) });
    const policies = [
      policy(Pet, (p) =>
        p
          .fields({ kind: String })
          .subtypes({ cat: Cat }, { discriminator: 'kind', fallback: Other }),
      ),
      policy(Cat, (p) => p.fields({ lives: Number, chip: hidden })),
      policy(Other, (p) => p.fields({})),
    ];
    return [
      { policies },
      It,
      [{ pets: [{ kind: 'cat', lives: 9, chip: 1 }, { kind: 'eel' }] }],
      [{ pets: [{ kind: 'cat', lives: 9, chip: 1 }] }],
    ];
  },
  'extension data and preserved references'() {
    const It = objectOf({ tags: arrayOf(String), rest: jsonValue, self: optional(lazy(() => It)) });
    const value = { tags: ['a'], rest: { other: 1 } };
    return [
      { cycles: 'preserve', policies: [policy(It, (p) => p.extensionData('rest'))] },
      It,
      [Object.assign(value, { self: value })],
      [{ tags: ['a'] }],
    ];
  },
  'a subclass that hides more, and absent values'() {
    class Base {
      id = 1;
      mail = 'a';
    }
    class Shy extends Base {}
    const policies = [
      policy(Base, (p) => p.fields({ id: Number, mail: String })),
      policy(Shy, (p) => p.property('mail').ignore()),
    ];
    return [
      { policies },
      optional(arrayOf(optional(Base))),
      [[new Base(), new Shy(), undefined], undefined],
      [[{ mail: 'a' }]],
    ];
  },
  'a type that hides all'() {
    return [{}, objectOf({ secret: hidden }), [{ secret: 1 }], [{ secret: 1 }]];
  },
  'a Drizzle schema'() {
    const users = pgTable('users', {
      id: serial().primaryKey(),
      bio: text(),
      secret: text(),
      tags: text().array().notNull(),
      due: numeric(),
      at: timestamp(),
      data: jsonb(),
      bossId: intColumn(),
    });
    const { types, policies } = drizzleTypes(
      withRelations({ users }, { users: { boss: ['one', 'users', ['bossId'], ['id']] } }).schema,
    );
    const row = {
      id: 1,
      bio: null,
      tags: ['a'],
      due: '1.50',
      at: new Date(0),
      data: { a: 1 },
      bossId: null,
    };
    const output = { ...row, at: null };
    const wrong = [{ secret: '' }, { bio: undefined }, { tags: [null] }, { due: 1 }].map((one) => ({
      ...output,
      ...one,
    }));
    return [
      { policies: [policies, policy(types.users, (p) => p.property('secret').ignore())] },
      arrayOf(types.users),
      [[row, { ...row, boss: row }]],
      [[null], ...wrong.map((one) => [one])],
    ];
  },
  'zod schemas'() {
    const { types, policies } = zodTypes({
      User: z.object({ role: z.enum(['a', 'b']).default('a'), at: z.date(), secret: z.string() }),
    });
    const It = objectOf({ user: types.User, names: z.array(z.string()), free: z.json() });
    const value = { user: { role: 'a', at: new Date(0), secret: 'x' }, names: ['a'], free: [1] };
    const wrong = [{ at: '' }, { role: 'c', at: '' }, { role: 'a', at: '', secret: '' }].map(
      (user) => ({ ...value, user }),
    );
    return [
      { policies: [policies, policy(types.User, (p) => p.property('secret').ignore())] },
      It,
      [value],
      wrong,
    ];
  },
  decorators() {
    class Team {
      name = 'Red';
      key = 'SECRET';
    }
    class Member {
      id = 1;
      team = new Team();
    }
    Exclude()(Team.prototype, 'key');
    Expose({ name: 'member_id' })(Member.prototype, 'id');
    Type(() => Team)(Member.prototype, 'team');
    return [
      { sealed: false, policies: [decoratorPolicies(storage)] },
      Member,
      [new Member()],
      [
        { id: 1, team: null },
        { member_id: 1, team: { name: '', key: '' } },
      ],
    ];
  },
  'a policy file'() {
    class Note {}
    const document = {
      types: { Note: { properties: { body: { rename: 'text' }, draft: { ignore: true } } } },
    };
    const policies = [policy(Note, (p) => p.fields({ body: String, draft: String }))];
    const prepare = (serializer) => addPolicyDocument(serializer, document, { types: { Note } });
    return [
      { policies, prepare },
      Note,
      [make(Note, { body: 'a', draft: 'b' })],
      [{ text: 'a', draft: 'b' }, { body: 'a' }],
    ];
  },
  'names and keys that look like code'() {
    const odd = [
      'a"; b: 1; "',
      '*/',
      'line\nbreak\u2028',
      '`${x}`',
      'new',
      '1',
      '',
      'Wire',
      'string',
      'größe',
      'OddInput',
      'Odd',
      'odd',
    ];
    const tokens = odd.map(typeToken);
    const policies = tokens.map((token, at) =>
      policy(token, (p) => p.fields({ [odd[at]]: literal(odd[at]) })),
    );
    const It = objectOf(Object.fromEntries(odd.map((key, at) => [key, tokens[at]])));
    const value = Object.fromEntries(odd.map((key) => [key, { [key]: key }]));
    return [{ policies }, It, [value], [{ ...value, Odd: value.odd }]];
  },
};

it.each(Object.entries(cases))('the types are true for %s', (_title, makeCase) => {
  const [config, type, values, wrong] = makeCase();
  const { write, text } = typesOf({ sealed: true, ...config }, type);
  expect(text).not.toMatch(/^import|\bany\b/m);
  expect(
    errorsIn([
      [
        text,
        ...values.map((value) => accepting(write(value))),
        ...wrong.map((one) => refusing(one)),
      ].join('\n'),
    ]),
  ).toEqual([]);
});

it('the input type has what can be set, and demands what reading does', () => {
  const It = objectOf({ id: Number, fullName: String, bio: optional(String) });
  const policies = [
    policy(It, (p) => p.property('id').ignore('deserialize').property('fullName').alias('name')),
  ];
  const { text } = typesOf({ sealed: true, naming: 'snake_case', policies }, It);
  const checks = [
    accepting({ full_name: 'a' }, 'input'),
    accepting({ name: 'a', bio: '' }, 'input'),
    refusing({ bio: '' }, 'input'),
    refusing({ name: 'a', id: 1 }, 'input'),
  ];
  expect(errorsIn([[text, ...checks].join('\n')])).toEqual([]);
});
