// The forms of format version 1 that match foreign wire formats. Users have stored these texts too,
// so each must read back whole and be written the same, for good.
import {
  arrayOf,
  converter,
  enumOf,
  integer,
  literal,
  nullable,
  numberText,
  optional,
  policy,
  tupleOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it } from 'vitest';
import { make, onBothBackEnds, twice } from '../support/backends.js';

class Geo {
  lat = 51.05;
}
class Address {
  zipCode = '9000';
  geo = new Geo();
}
class Person {
  fullName = 'ada';
  home = new Address();
  age = 36;
}
class Message {}
class Login extends Message {
  user = 'ada';
}
class Ack extends Message {
  seq = 7;
}
class Nack extends Ack {
  reason = 'late';
}
class Other extends Message {
  op = 0;
}
class Money {
  cents = 250;
}
enum State {
  New,
  InProgress,
}
const Row = typeToken('Row');

const flatHome = policy(Person, (p) => p.property('home').as(Address).flatten());
const flatGeo = policy(Address, (p) => p.property('geo').as(Geo).flatten());
const nested = policy(Person, (p) => {
  p.only('fullName', 'age');
  p.property('fullName').rename(['who', 'name', 'full']);
  p.property('age').rename(['who', 'age']);
});
const messages = (pairs, options?) =>
  policy(Message, (p) => p.subtypes(pairs, { discriminator: 'op', ...options }));
const numbered = [
  [1, Login],
  [2, Ack],
];

const forms = [
  [
    '{"fullName":"ada","zipCode":"9000","geo":{"lat":51.05},"age":36}',
    Person,
    new Person(),
    { policies: [flatHome] },
  ],
  [
    '{"full_name":"ada","zip_code":"9000","lat":51.05,"age":36}',
    Person,
    new Person(),
    { naming: 'snake_case', policies: [flatHome, flatGeo] },
  ],
  [
    '{"$id":"1","fullName":"ada","zipCode":"9000","geo":{"$id":"2","lat":51.05},"age":36}',
    Person,
    new Person(),
    { cycles: 'preserve', policies: [flatHome] },
  ],
  ['{"who":{"name":{"full":"ada"},"age":36}}', Person, new Person(), { policies: [nested] }],
  [
    '["a",1,null,"1970-01-01T00:00:00.000Z",[{"lat":51.05}]]',
    tupleOf(String, integer, nullable(Number), Date, tupleOf(Geo)),
    ['a', 1, null, new Date(0), [new Geo()]],
  ],
  [
    '[87.50,-0.0,1e400,12345678901234567890.123456789]',
    arrayOf(numberText),
    ['87.50', '-0.0', '1e400', '12345678901234567890.123456789'],
  ],
  ['"87.50"', numberText, '87.50', { numbersAsStrings: true }],
  [
    '[{"op":1,"user":"ada"},{"op":2,"seq":7}]',
    arrayOf(Message),
    [new Login(), new Ack()],
    { policies: [messages(numbered)] },
  ],
  ['{"op":false,"seq":7}', Message, new Ack(), { policies: [messages([[false, Ack]])] }],
  [
    '{"op":9}',
    Message,
    make(Other, { op: 9 }),
    { policies: [messages(numbered, { fallback: Other })] },
  ],
  [
    '{"op":2,"sub":0,"seq":7,"reason":"late"}',
    Message,
    new Nack(),
    {
      policies: [
        messages(numbered),
        policy(Ack, (p) => p.subtypes([[0, Nack]], { discriminator: 'sub' })),
      ],
    },
  ],
  ['[0,1]', arrayOf(enumOf(State, { write: 'value' })), [State.New, State.InProgress]],
  [
    '["open",3,["a"],{"lat":51.05}]',
    arrayOf(unionOf(literal('open'), Number, arrayOf(String), Geo)),
    ['open', 3, ['a'], new Geo()],
  ],
  [
    '{"b":null,"a":1}',
    Row,
    { b: null, a: 1 },
    {
      policies: [
        policy(Row, (p) => p.fields({ a: Number, b: nullable(String), c: optional(String) })),
      ],
    },
  ],
  [
    '[2.50,"EUR"]',
    Money,
    new Money(),
    {
      policies: [
        converter(Money, {
          via: tupleOf(numberText, literal('EUR')),
          serialize: ({ cents }) => [(cents / 100).toFixed(2), 'EUR'],
          deserialize: ([amount]) => make(Money, { cents: Number(amount) * 100 }),
        }),
      ],
    },
  ],
];

onBothBackEnds('wire forms of format version 1', ({ create, using }) => {
  it.each(forms)('%s', (text, type, value, config) => {
    const serializer = create(config);
    twice(() => {
      const read = serializer.deserialize(type, text);
      expect(read).toStrictEqual(value);
      expect(serializer.serialize(value, { type })).toBe(text);
      expect(serializer.serialize(read, { type })).toBe(text);
    });
  });

  it.each([
    [
      '{"zipCode":"1000","lat":1}',
      [flatHome, flatGeo],
      ({ home }) => ((home.zipCode = '1000'), (home.geo.lat = 1)),
    ],
    ['{"who":{"name":{"full":"bo"}}}', [nested], (person) => (person.fullName = 'bo')],
  ])('the patch %s', (text, policies, edit) => {
    const serializer = using(...policies);
    const person = new Person();
    const draft = serializer.track(person);
    edit(draft);
    expect(serializer.serializeChanges(draft)).toBe(text);
    expect(serializer.populate(new Person(), text)).toStrictEqual(person);
  });
});
