import { inspect } from 'node:util';
import fc from 'fast-check';
import {
  arrayOf,
  converters,
  enumOf,
  hidden,
  integer,
  jsonValue,
  literal,
  objectOf,
  optional,
  partialOf,
  policy,
  recordOf,
  SerializationError,
  setOf,
  tupleOf,
  unionOf,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectFailure, make, onBothBackEnds, seeded } from '../support/backends.js';

const Line = objectOf({ sku: String, count: optional(integer) });
const types = {
  text: String,
  count: Number,
  flag: Boolean,
  day: Date,
  big: BigInt,
  size: literal(1, 2),
  level: enumOf({ Low: 0, High: 1 }),
  either: unionOf(Number, String),
  ids: arrayOf(Number),
  tags: setOf(String),
  point: tupleOf(Number, Boolean),
  line: Line,
  lines: arrayOf(Line),
  prices: recordOf(Number),
  pet: unionOf(
    objectOf({ kind: literal('cat'), lives: Number }),
    objectOf({ kind: literal('dog'), lives: String }),
  ),
  free: jsonValue,
  upload: File,
  'a.b': Number,
};
const All = objectOf({
  ...Object.fromEntries(Object.entries(types).map(([name, type]) => [name, optional(type)])),
  secret: hidden,
});
const formOf = (entries) =>
  entries.reduce((form, entry) => (form.append(...entry), form), new FormData());

onBothBackEnds('forms', ({ create, using }) => {
  const read = (query, call?) => create().fromPlain(All, new URLSearchParams(query), call);

  it.each([
    [
      'text=007&count=-1.5e2&big=9007199254740993',
      { text: '007', count: -150, big: 9007199254740993n },
    ],
    ['count=.5', { count: 0.5 }],
    ['flag=on', { flag: true }],
    ['flag=0', { flag: false }],
    ['day=2024-03-04', { day: new Date('2024-03-04') }],
    ['size=2&level=High', { size: 2, level: 1 }],
    ['either=1', { either: 1 }],
    ['either=one', { either: 'one' }],
    ['text=&count=&flag=&day=&ids=&line=&line2=&upload=', { text: '' }],
    ['ids=1', { ids: [1] }],
    ['ids=1&ids=2&tags[]=a', { ids: [1, 2], tags: new Set(['a']) }],
    ['ids[4000000000]=2&ids[9]=1', { ids: [1, 2] }],
    ['point=1&point=true', { point: [1, true] }],
    ['line.sku=a&line[count]=2', { line: { sku: 'a', count: 2 } }],
    [
      'lines[1][sku]=b&lines[0].sku=a&lines.0.count=1',
      { lines: [{ sku: 'a', count: 1 }, { sku: 'b' }] },
    ],
    ['prices[example.com]=1&prices.a.b=2', { prices: { 'example.com': 1, 'a.b': 2 } }],
    ['pet.kind=dog&pet.lives=1', { pet: { kind: 'dog', lives: '1' } }],
    ['pet.kind=cat&pet.lives=9', { pet: { kind: 'cat', lives: 9 } }],
    ['free[a][]=1&free.b=&free.c=1&free.c=2', { free: { a: ['1'], b: '', c: ['1', '2'] } }],
    ['a.b=1', { 'a.b': 1 }],
    ['secret=1&secret=2&secret.a=3&other=1&other=2', {}],
  ])('reads %s', (query, expected) => {
    for (const sealed of [false, true]) expect(read(query, { sealed })).toStrictEqual(expected);
  });

  it.each([
    ['count=1,5', 'type_mismatch', '$.count'],
    ['count=0x10', 'type_mismatch', '$.count'],
    ['flag=yes', 'type_mismatch', '$.flag'],
    ['ids=1&ids=x', 'type_mismatch', '$.ids[1]'],
    ['ids[x]=1', 'type_mismatch', '$.ids'],
    ['text[a]=1', 'type_mismatch', '$.text'],
    ['line=1', 'type_mismatch', '$.line'],
    ['upload=a.png', 'type_mismatch', '$.upload'],
    ['line.count=1', 'missing_member', '$.line.sku'],
    ['text=a&text=b', 'name_conflict', '$.text'],
    ['line.sku=a&line[sku]=b', 'name_conflict', '$.line.sku'],
    ['line=1&line.sku=a', 'name_conflict', '$.line'],
    ['ids=1&ids[0]=2', 'name_conflict', '$.ids'],
  ])('refuses %s', (query, code, path) => {
    expectFailure(() => read(query), code, path);
  });

  it('refuses an integer that a number cannot hold, where JSON is refused for it', () => {
    expectFailure(
      () => read('count=9007199254740993', { sealed: true }),
      'type_mismatch',
      '$.count',
    );
  });

  it('holds to the limits', () => {
    expectFailure(() => read(`free${'[a]'.repeat(100_000)}=1`), 'limit_exceeded');
    expectFailure(() => read('text=abcdef', { maxInputLength: 9 }), 'limit_exceeded');
    expectFailure(() => read('lines[0][sku]=a', { maxDepth: 2 }), 'limit_exceeded');
  });

  it('hands on a file where one is declared, and nowhere else', () => {
    const file = new File(['a'], 'a.txt');
    const api = create({ sealed: true, policies: [policy(All, () => {})] });
    api.validate();
    expect(api.fromPlain(All, formOf([['upload', file]])).upload).toBe(file);
    expect(api.fromPlain(All, formOf([['upload', new File([], '')]]))).toEqual({});
    for (const name of ['text', 'free', 'line'])
      expectFailure(() => api.fromPlain(All, formOf([[name, file]])), 'type_mismatch', `$.${name}`);
  });

  it("reads a parser's record under fromStrings, and leaves it as it is", () => {
    const query = {
      count: '1',
      ids: '2',
      'line.sku': 'a',
      lines: [{ sku: 'b', count: '3' }],
      free: { 'a.b': '' },
      flag: true,
    };
    const copy = structuredClone(query);
    expect(create().fromPlain(All, query, { fromStrings: true })).toStrictEqual({
      count: 1,
      ids: [2],
      line: { sku: 'a' },
      lines: [{ sku: 'b', count: 3 }],
      free: { 'a.b': '' },
      flag: true,
    });
    expect(query).toEqual(copy);
    expectFailure(
      () => create().fromPlain(All, { text: ['a', 'b'] }, { fromStrings: true }),
      'name_conflict',
      '$.text',
    );
    expectFailure(() => create().fromPlain(All, { count: '1' }), 'type_mismatch', '$.count');
  });

  class Address {
    zipCode = 0;
  }
  class Account {
    maxCount = 0;
    since = new Date(0);
    isAdmin = false;
    home = new Address();
    work = new Address();
    height = 0;
  }
  class Trial extends Account {
    days = 0;
  }
  const accounts = policy(Account, (p) => {
    p.subtypes(
      [
        [1, Account],
        [2, Trial],
      ],
      { discriminator: 'v' },
    );
    p.properties('maxCount', 'height').as(Number);
    p.property('since').convertUsing(converters.unixSeconds);
    p.property('isAdmin').ignoreInputIf(() => true);
    p.property('work').as(Address).flatten();
    p.property('height').rename(['body', 'cm']);
  });
  const api = () =>
    create({
      naming: 'snake_case',
      policies: [
        accounts,
        policy(Address, (p) => p.property('zipCode').as(Number)),
        policy(Trial, (p) => p.property('days').as(Number)),
      ],
    });

  it('leaves a string where no type is declared, and tells of that', () => {
    const onDoubt = vi.fn();
    expect(create({ onDoubt }).fromPlain(Address, new URLSearchParams('zipCode=7')).zipCode).toBe(
      '7',
    );
    expect(onDoubt.mock.calls[0][0].message).toContain("p.property('zipCode').as(Number)");
  });

  it('goes by all rules of a model', () => {
    const query =
      'v=2&days=3&max_count=2&since=5&is_admin=1&is_admin=x&home.zip_code=7&zip_code=8&body[cm]=170';
    expect(api().fromPlain(Account, new URLSearchParams(query))).toStrictEqual(
      make(Trial, {
        days: 3,
        maxCount: 2,
        since: new Date(5000),
        home: make(Address, { zipCode: 7 }),
        work: make(Address, { zipCode: 8 }),
        height: 170,
      }),
    );
    expect(
      api().fromPlain(partialOf(Account), new URLSearchParams('max_count=2&since=')),
    ).toStrictEqual({ maxCount: 2 });
  });

  it('patches by the class of the target, wholly or not at all', () => {
    const trial = api().populate(
      new Trial(),
      new URLSearchParams('days=3&home.zip_code=7&max_count='),
    );
    expect(trial).toMatchObject({ days: 3, maxCount: 0, home: { zipCode: 7 } });
    expectFailure(
      () => api().populate(trial, new URLSearchParams('days=4&max_count=x')),
      'type_mismatch',
      '$.max_count',
    );
    expect(trial.days).toBe(3);
  });

  it('no key changes a prototype, makes a long list, or fails in another way than as bad input', () => {
    const piece = fc.constantFrom(
      ...Object.keys(types),
      'sku',
      '__proto__',
      'constructor',
      'prototype',
      'length',
      'toString',
      '0',
      '4294967294',
      '1e9',
      '-1',
      '',
    );
    const step = fc
      .tuple(fc.constantFrom('[$]', '[$]', '.$', '$', '[$', '$]'), piece)
      .map(([form, name]) => form.replace('$', name));
    const key = fc
      .tuple(piece, fc.array(step, { maxLength: 3 }))
      .map(([first, rest]) => first + rest.join(''));
    const entries = fc.array(fc.tuple(key, fc.constantFrom('', '1', 'a', '4294967294')), {
      maxLength: 3,
    });
    const builtIns = () =>
      [Object, Array, Function, String].map(({ prototype }) => Reflect.ownKeys(prototype));
    const before = builtIns();
    const isSound = (value) =>
      typeof value !== 'object' ||
      value instanceof Date ||
      value instanceof Set ||
      ((Array.isArray(value)
        ? value.length <= 3
        : Object.getPrototypeOf(value) === Object.prototype) &&
        Object.values(value).every(isSound));
    const serializer = using();
    let read = 0;
    fc.assert(
      fc.property(
        entries,
        fc.constantFrom(All, jsonValue),
        fc.boolean(),
        (given, type, isRecord) => {
          const input = isRecord ? Object.fromEntries(given) : new URLSearchParams(given);
          let value;
          try {
            value = serializer.fromPlain(type, input, { fromStrings: true });
          } catch (error) {
            expect(error).toBeInstanceOf(SerializationError);
            return void expect(error.code).not.toBe('callback_failed');
          }
          read++;
          expect(isSound(value), inspect(value)).toBe(true);
        },
      ),
      { ...seeded, numRuns: 3000 },
    );
    expect(builtIns()).toEqual(before);
    expect(read).toBeGreaterThan(1500);
  });
});
