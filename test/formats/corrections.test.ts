// Rules that meet each other in ways that lost or leaked data.
import { Decimal } from 'decimal.js';
import { arrayOf, converter, numberText, policy, typeToken } from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../support/backends.js';

for (const sealed of [false, true]) {
  onBothBackEnds(`rules in combination, sealed: ${sealed}`, ({ create }) => {
    const using = (...policies) => create({ sealed, policies });

    it("a Map's subclass hides entries by its policy", () => {
      class Settings extends Map {}
      const serializer = using(
        policy(Settings, (p) => {
          p.property('token').ignore();
          p.property('pin').redactIf((_pin, settings) => settings.get('theme') === 'dark');
        }),
      );
      const settings = new Settings(Object.entries({ theme: 'dark', token: 'SECRET', pin: '1' }));
      expectJson(serializer, settings, { theme: 'dark', pin: '***' });
      expect([...serializer.deserialize(Settings, '{"theme":"a","token":"x"}').keys()]).toEqual([
        'theme',
      ]);
      serializer.populate(settings, '{"theme":"light","token":"x"}', { type: Settings });
      expect([settings.get('theme'), settings.get('token')]).toEqual(['light', 'SECRET']);
    });

    it("an adjustment's plain copy of a subtype stays that subtype", () => {
      class Pet {
        name = 'rex';
      }
      class Dog extends Pet {
        breed = 'pug';
      }
      class Home {
        pet = new Dog();
      }
      const serializer = using(
        policy(Pet, (p) => p.fields({ name: String }).subtypes({ pet: Pet, dog: Dog })),
        policy(Dog, (p) => p.fields({ breed: String }, { rest: 'hidden' })),
        policy(Home, (p) =>
          p
            .fields({ pet: Pet })
            .property('pet')
            .adjustUsing({ serialize: (pet) => ({ ...pet }) }),
        ),
      );
      expectJson(serializer, new Home(), { pet: { $type: 'dog', name: 'rex', breed: 'pug' } });
    });

    it("a computed member with a method's name is read and demanded", () => {
      class Money {
        constructor(public cents = 0) {}
        amount() {
          return this.cents / 100;
        }
      }
      const serializer = using(
        policy(Money, (p) => {
          p.only()
            .computed('amount', (money) => money.amount())
            .as(Number)
            .required();
          p.constructUsing((values) => new Money(values.amount * 100));
        }),
      );
      expectRead(serializer, Money, { amount: 2 }, new Money(200));
      expectRefusal(serializer, Money, {}, 'missing_member', '$.amount');
      expectJson(serializer, new Money(200), { amount: 2 });
    });

    class Inner {
      b = 0;
    }
    class Row {
      a = 0;
      inner = new Inner();
    }
    const rows = [
      policy(Row, (p) => p.fields({ a: Number, inner: Inner })),
      policy(Inner, (p) => p.fields({ b: Number })),
    ];

    it('what a patch sets on a draft counts as assigned, unless the patch fails', () => {
      const serializer = using(...rows);
      const draft = serializer.track(new Row());
      expectFailure(() => serializer.populate(draft, '{"a":0,"inner":{"b":"x"}}'), 'type_mismatch');
      expect(serializer.serializeChanges(draft)).toBe('{}');
      serializer.populate(draft, '{"a":0}');
      expect(serializer.serializeChanges(draft)).toBe('{"a":0}');
      serializer.populate(draft.inner, '{"b":0}');
      expect(serializer.serializeChanges(draft)).toBe('{"a":0,"inner":{"b":0}}');
    });

    it.each([
      new Request('http://localhost/'),
      new Response('{}'),
      new Headers({ a: '1' }),
      new Blob(['{}']),
    ])('%s is not taken for an empty object', (input) => {
      const serializer = using(...rows);
      expectFailure(() => serializer.fromPlain(Row, input), 'type_mismatch', '$');
      expectFailure(() => serializer.populate(new Row(), input), 'type_mismatch', '$');
      expectFailure(
        () => serializer.fromPlain(Row, { a: 1, inner: input }),
        'type_mismatch',
        '$.inner',
      );
    });

    it('fromPlain takes a finished value where its converter has a via type', () => {
      const decimals = converter(Decimal, {
        via: numberText,
        serialize: (decimal) => decimal.toFixed(),
        deserialize: (digits) => new Decimal(digits),
      });
      const given = new Decimal('87.5');
      const [read] = using(decimals).fromPlain(arrayOf(Decimal), [given]);
      expect(read).toEqual(given);
      expect(read).not.toBe(given);
      expectFailure(() => using(decimals).fromPlain(Decimal, make(Row)), 'type_mismatch');
    });
  });
}

onBothBackEnds('mistakes', ({ create }) => {
  const Row = typeToken('Row');

  it.each([
    [
      () => policy(Row, (p) => p.property('a').flatten({ prefix: 'x' })),
      /Row.a: flatten\(\) takes no argument/,
    ],
    [() => policy(Row, (p) => p.property('a').include(false)), /include\(\) takes no argument/],
    [() => policy(Row, (p) => p.passThrough(false)), /passThrough\(\) takes no argument/],
    [() => policy(z.object({}), () => {}), /not a schema/],
    [() => converter(arrayOf(Row), { serialize: String }), /Give the rules to T/],
  ])('in a policy are named: %#', (define, message) => expectPolicyError(define, message));

  it('an array stream in a Markdown fence is named', async () => {
    const items = create().deserializeStream(Number, ['```json\n[1]\n```']);
    await expect(items[Symbol.asyncIterator]().next()).rejects.toThrow(/Markdown/);
  });

  it.each(['# privacy\rname: a\r', 'name: a # privacy\roptions: { strict: true }\r'])(
    'CR line ends that the YAML parser misreads are named: %j',
    (text) => expectPolicyError(() => addPolicyDocument(create(), text, { parse }), /CR alone/),
  );
});
