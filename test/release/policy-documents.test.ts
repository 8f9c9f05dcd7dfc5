// Users have stored these documents. Each must load, and give the same results, for good.
import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { createSerializer, jsonValue, typeToken } from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { expect, it } from 'vitest';
import { cents, isStranger, User, vocabulary } from '../config/models.js';
import { make, onBothBackEnds, twice } from '../support/backends.js';

const first = readFileSync('test/release/policy-document-1.jsonc', 'utf8');
const rest = readFileSync('test/release/policy-document-1-rest.jsonc', 'utf8');

class Line {
  code = 'x';
}
class Fee extends Line {}
class Invoice {
  id = 9007199254740993n;
  total = 1250.5;
  rate = '0.210';
  paidAt = new Date(5000);
  dueAt = new Date(7000);
  link = new URL('https://example.com/?a&b');
  scan = Uint8Array.of(1);
  flags = new Set([true]);
  byYear = new Map([[2024, 'a']]);
  byName = { someKey: { secret: 1, pin: 2 } };
  spot = [NaN, 'a'];
  price = 250;
  lines = [new Fee()];
  iban = 'BE71';
  payer = 'ada';
  memo = 'm';
  count = 0;
  pin = '1';
  secret = 's';
  cost = 3;
  toJSON() {
    return 'never used';
  }
}

onBothBackEnds('policy documents of format version 1', ({ create, compile }) => {
  it('the first one', () => {
    const serializer = create();
    addPolicyDocument(serializer, first, vocabulary);
    twice(() => {
      expect(serializer.serialize(new User())).toBe(
        '{"phone":"***","created":"1970-01-01","balance":12.5,"note":"none","city":"Ghent","zip":"9000","job":{"place":{"city":"Ghent"}},"id":1,"authorization":"…"}',
      );
      expect(serializer.serialize(new User(), { context: { id: 1, role: 'support' } })).toBe(
        '{"email":"ada@example.com","phone":"555","created":"1970-01-01","balance":12.5,"note":"none","city":"Ghent","zip":"9000","job":{"place":{"city":"Ghent"}},"id":1,"authorization":"…"}',
      );
      const text = '{"id":5,"tel":"1","balance":2,"note":"n","password_hash":"x","city":"Ys"}';
      expect(serializer.deserialize(User, text)).toEqual(
        make(User, { phone: '1', balance: 200, home: { city: 'Ys', zip: '9000' } }),
      );
    });
  });

  it('the one with all other keys', () => {
    const serializer = create();
    addPolicyDocument(serializer, rest, {
      types: { Invoice, Line, Fee, Cents: typeToken('Cents') },
      conditions: { isStranger },
      converters: { cents },
    });
    const call = { compile, context: { role: 'guest' } };
    twice(() => {
      const text = serializer.serialize(new Invoice(), call);
      expect(text).toBe(
        '{"id":9007199254740993,"total":"1.250,5","rate":0.210,"paid_at":5,"due_at":7000,"link":"https://example.com/?a\\u0026b","scan":"AQ==","flags":[true],"by_year":{"2024":"a"},"by_name":{"SOME-KEY":{"pin":"***"}},"spot":["NaN","a"],"price":2.5,"lines":[{"$type":1,"code":"-"}],"iban":"BE…","payer":"?","memo":"***","pin":"1"}',
      );
      const input = text.replace('"due_at"', "COUNT: '4', secret: 't', due");
      expect(serializer.deserialize(Invoice, input, call)).toStrictEqual(
        make(Invoice, {
          byName: { 'SOME-KEY': { pin: '***' } },
          lines: [make(Fee, { code: '-' })],
          iban: 'BE…',
          payer: '?',
          memo: '***',
          count: 4,
          secret: 't',
        }),
      );
    });
  });
});

it.each([
  ['first', first],
  ['other', rest],
])('the shipped schema accepts the %s document', (_title, text) => {
  const schema = JSON.parse(readFileSync('policy-document.schema.json', 'utf8'));
  const data = createSerializer().deserialize(jsonValue, text, { lenient: true });
  expect(new Ajv().validate(schema, data)).toBe(true);
});
