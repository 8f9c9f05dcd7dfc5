// Users have stored these texts. Each must read back whole and be written the same, for good.
import {
  arrayOf,
  converter,
  converters,
  enumOf,
  jsonValue,
  mapOf,
  policy,
  recordOf,
  setOf,
  typeToken,
} from 'json-policy';
import { expect, it } from 'vitest';
import { make, onBothBackEnds, twice } from '../support/backends.js';

class Names {
  firstName = 'a';
  XMLHttpRequest = 'b';
  _rowId = 'c';
  sha256Hash = 'd';
}
class Shape {}
class Circle extends Shape {
  radius = 1;
}
class Square extends Shape {
  side = 2;
}
class Folder {
  name = '';
  parent = null;
  items = [];
}
class Account {
  name = 'ada';
  notes = 'n';
  tags = ['a'];
  limits = { daily: 1, monthly: 2 };
  seenAt = new Date(0);
  rest = {};
}
enum State {
  New,
  InProgress,
}

const shapes = (options?) =>
  policy(Shape, (p) => p.subtypes({ circle: Circle, square: Square }, options));
const folders = policy(Folder, (p) =>
  p.property('parent').as(Folder).property('items').as(arrayOf(Folder)),
);
const root = make(Folder, { name: 'root' });
const child = make(Folder, { name: 'child', parent: root });
root.items.push(child, child);
const Row = typeToken('Row');
const day = new Date('2024-03-04T00:00:00Z');
const converting = (Type, conversion) => ({ policies: [converter(Type, conversion)] });
const named = (naming, text) => [text, Names, new Names(), { naming }];

const forms = [
  named(undefined, '{"firstName":"a","XMLHttpRequest":"b","_rowId":"c","sha256Hash":"d"}'),
  named('camelCase', '{"firstName":"a","xmlHttpRequest":"b","_rowId":"c","sha256Hash":"d"}'),
  named('PascalCase', '{"FirstName":"a","XMLHttpRequest":"b","_RowId":"c","Sha256Hash":"d"}'),
  named('snake_case', '{"first_name":"a","xml_http_request":"b","_row_id":"c","sha256_hash":"d"}'),
  named('SNAKE_CASE', '{"FIRST_NAME":"a","XML_HTTP_REQUEST":"b","_ROW_ID":"c","SHA256_HASH":"d"}'),
  named('kebab-case', '{"first-name":"a","xml-http-request":"b","_row-id":"c","sha256-hash":"d"}'),
  named('KEBAB-CASE', '{"FIRST-NAME":"a","XML-HTTP-REQUEST":"b","_ROW-ID":"c","SHA256-HASH":"d"}'),
  [
    '{"z":2,"user_id":1}',
    Row,
    { userId: 1, last: 2 },
    {
      naming: 'snake_case',
      policies: [policy(Row, (p) => p.property('last').rename('z').order(-1))],
    },
  ],
  [
    '["2024-03-04T05:06:07.089Z","0001-01-01T00:00:00.000Z","+275760-09-13T00:00:00.000Z","-000001-12-31T23:59:59.999Z",null]',
    arrayOf(Date),
    [...[1709528767089, -62135596800000, 8.64e15, -62167219200001].map((ms) => new Date(ms)), null],
  ],
  ['1709510400', Date, day, converting(Date, converters.unixSeconds)],
  ['1709510400000', Date, day, converting(Date, converters.unixMilliseconds)],
  ['"2024-03-04"', Date, day, converting(Date, converters.dateOnly)],
  ['"15.000,99"', Number, 15000.99, converting(Number, converters.localeNumber('nl-BE'))],
  ['["1","-9007199254740993"]', arrayOf(BigInt), [1n, -9007199254740993n]],
  ['[1,-9007199254740993]', arrayOf(BigInt), [1n, -9007199254740993n], { bigint: 'number' }],
  ['["1.5"]', arrayOf(Number), [1.5], { numbersAsStrings: true, numbersFromStrings: true }],
  ['["NaN","-Infinity",1e+21]', arrayOf(Number), [NaN, -Infinity, 1e21], { nonFinite: 'string' }],
  [
    '["","+/8=","aGk="]',
    arrayOf(Uint8Array),
    [[], [251, 255], [104, 105]].map((b) => Uint8Array.from(b)),
  ],
  ['"aGk="', Buffer, Buffer.from('hi')],
  ['"https://example.com/a?b=c%20d"', URL, new URL('https://example.com/a?b=c d')],
  ['["New","InProgress"]', arrayOf(enumOf(State)), [State.New, State.InProgress]],
  ['"in-progress"', enumOf(State, { naming: 'kebab-case' }), State.InProgress],
  ['{"InProgress":[1,2]}', mapOf(enumOf(State), setOf(Number)), new Map([[1, new Set([1, 2])]])],
  ['{"9007199254740993":true}', mapOf(BigInt, Boolean), new Map([[9007199254740993n, true]])],
  ['{"someKey":1}', recordOf(Number), { someKey: 1 }, { naming: 'snake_case' }],
  ['"\\u003c/a\\u003e\\u0026\\u2028"', String, '</a>&\u2028', { escapeHtml: true }],
  ['{\n  "a": [\n    null\n  ]\n}', jsonValue, { a: [null] }, { indent: 2 }],
  [
    '[{"$type":"circle","radius":1},{"$type":"square","side":2}]',
    arrayOf(Shape),
    [new Circle(), new Square()],
    { policies: [shapes()] },
  ],
  [
    '{"kind":"circle","radius":1}',
    Shape,
    new Circle(),
    { policies: [shapes({ discriminator: 'kind' })] },
  ],
  [
    '{"$id":"1","$values":[{"$id":"2","$type":"circle","radius":1},{"$ref":"2"}]}',
    arrayOf(Shape),
    Array(2).fill(new Circle()),
    { cycles: 'preserve', policies: [shapes()] },
  ],
  [
    '{"$id":"1","name":"root","parent":null,"items":{"$id":"2","$values":[{"$id":"3","name":"child","parent":{"$ref":"1"},"items":{"$id":"4","$values":[]}},{"$ref":"3"}]}}',
    Folder,
    root,
    { cycles: 'preserve', policies: [folders] },
  ],
  [
    '{"name":"ada","other":[1]}',
    Account,
    make(Account, { rest: { other: [1] } }),
    { policies: [policy(Account, (p) => p.only('name').extensionData('rest'))] },
  ],
];

onBothBackEnds('format version 1', ({ create }) => {
  it.each(forms)('%s', (text, type, value, config) => {
    const serializer = create(config);
    twice(() => {
      const read = serializer.deserialize(type, text);
      expect(read).toStrictEqual(value);
      expect(serializer.serialize(value, { type })).toBe(text);
      expect(serializer.serialize(read, { type })).toBe(text);
    });
  });

  it('a patch', () => {
    const text =
      '{"notes":null,"tags":["a","b"],"limits":{"daily":5,"monthly":null},"seen_at":"2024-03-04T00:00:00.000Z"}';
    const serializer = create({ naming: 'snake_case', ignoreNull: true });
    const account = new Account();
    const draft = serializer.track(account);
    draft.notes = null;
    draft.tags.push('b');
    draft.limits.daily = 5;
    delete draft.limits.monthly;
    draft.seenAt = day;
    expect(serializer.serializeChanges(draft)).toBe(text);
    expect(serializer.populate(new Account(), text)).toStrictEqual(account);
  });

  it.each([
    ['[{"$type":"circle","radius":1},{"$type":"square","side":2}]', {}],
    ['{"$type":"circle","radius":1}\n{"$type":"square","side":2}\n', { format: 'ndjson' }],
    [
      '[\n {\n  "$type": "circle",\n  "radius": 1\n },\n {\n  "$type": "square",\n  "side": 2\n }\n]',
      { indent: 1 },
    ],
    [
      '[{"$id":"1","$type":"circle","radius":1},{"$id":"1","$type":"square","side":2}]',
      { cycles: 'preserve' },
    ],
  ])('the stream %j', async (text, call) => {
    const serializer = create({ policies: [shapes()] });
    const items = [new Circle(), new Square()];
    expect(await new Response(serializer.serializeStream(items, call)).text()).toBe(text);
    const read = [];
    for await (const item of serializer.deserializeStream(Shape, [text], call)) read.push(item);
    expect(read).toStrictEqual(items);
  });
});
