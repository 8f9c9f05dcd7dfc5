import Decimal from 'decimal.js';
import { converter, converters, policy } from 'json-policy';
import { DateTime } from 'luxon';
import { expect, it } from 'vitest';
import { Holder, holding, onHeld } from '../security/models.js';
import {
  expectFailure,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
  thrownBy,
} from '../support/backends.js';

onBothBackEnds('building models', ({ using }) => {
  it('gives constructUsing a computed member, but not to spread', () => {
    class Wallet {
      #balance;
      constructor(balance) {
        this.#balance = balance;
      }
      getBalance() {
        return this.#balance;
      }
    }
    const wallets = policy(Wallet, (p) => {
      p.computed('balance', (wallet) => wallet.getBalance()).as(Number);
      p.constructUsing((values) => Object.assign(new Wallet(values.balance), values));
    });
    const serializer = using(wallets);
    const read = serializer.deserialize(Wallet, serializer.serialize(new Wallet(5)));
    expect([read.getBalance(), Object.keys(read)]).toEqual([5, []]);
    expectRefusal(serializer, Wallet, { balance: 'x' }, 'type_mismatch', '$.balance');
    expect(serializer.populate(holding(read), { held: { balance: 6 } }).held.getBalance()).toBe(6);
  });

  it('gives a converter every digit of a BigInt, or refuses', () => {
    const conversion = { deserialize: (json) => BigInt(json) };
    const text = '{"held":9007199254740993}';
    for (const policies of [
      [onHeld((held) => held.as(BigInt).convertUsing(conversion))],
      [onHeld((held) => held.as(BigInt)), converter(BigInt, conversion)],
    ]) {
      expect(using(...policies).deserialize(Holder, text).held).toBe(9007199254740993n);
      expectFailure(() => using(...policies).fromPlain(Holder, JSON.parse(text)), 'type_mismatch');
    }
    expect(
      expectFailure(
        () => using(onHeld((held) => held.convertUsing(conversion))).deserialize(Holder, text),
        'type_mismatch',
      ).message,
    ).toMatch(/via: BigInt/);
  });

  it.each([
    (build) => policy(Holder, (p) => p.constructUsing(build)),
    (deserialize) => converter(Holder, { deserialize }),
  ])("refuses a base class's instance in a subclass's place (%#)", (building) => {
    class Special extends Holder {}
    expectPolicyError(
      () => using(building(() => new Holder())).fromPlain(Special, {}),
      /Special cannot be read.*of Holder/,
    );
    expectRead(using(building(() => new Special())), Special, {}, new Special());
  });

  it("reads an entity's getters, and passes over its back references", () => {
    class Entity {
      #held = 'h';
      owner = { entities: [this] };
      get held() {
        return this.#held;
      }
    }
    const entity = new Entity();
    entity.owner.self = entity.owner;
    expect(using().fromPlain(Holder, entity)).toStrictEqual(make(Holder, { held: 'h' }));
  });
});

onBothBackEnds('the cause that an error names', ({ using }) => {
  it.each([
    [Decimal, '1.5'],
    [DateTime, '2024-03-04'],
    [RegExp, 'a'],
    [RegExp, {}],
    [Float32Array, [1]],
    [Float32Array, { 0: 1 }],
  ])('is the missing converter for %o', (type, json) => {
    const { message } = thrownBy(() => using().fromPlain(type, json));
    expect(message).toContain(`converter(${type.name}`);
    expect(message).not.toMatch(/useDefine|Expected an object/);
  });

  it.each([
    ['[\n  {\n    "a": 1\n  }\n]', /format: 'array'/],
    ['{\n  "a": 1\n}\n', /no indentation/],
    ['{"a":1}\r{"a":2}\r', /CR alone/],
    ['{} {}\n', /end of the line/],
    ['{}\n{"a":', /truncated/],
  ])('is the framing of the NDJSON %j', async (text, cause) => {
    const read = async () => {
      for await (const item of using().deserializeStream(Object, [text], { format: 'ndjson' }))
        expect(item).toEqual({});
    };
    await expect(read()).rejects.toThrow(cause);
  });

  it('is a locale only for text that looks like a number', () => {
    expect(expectRefusal(using(), Number, 'N/A', 'type_mismatch').message).toMatch(
      /a string that is no number \(/,
    );
    expect(expectRefusal(using(), Number, '1.234,5', 'type_mismatch').message).toMatch(
      /localeNumber/,
    );
  });

  it('stays short for a long path', () => {
    const cyclic = {};
    cyclic.someName = cyclic;
    expect(
      expectFailure(() => using().fromPlain(Object, cyclic), 'limit_exceeded').message.length,
    ).toBeLessThan(300);
  });
});

it('localeNumber reads what it writes, in many locales and styles', () => {
  const locales =
    'ar bn de de-AT de-CH en en-IN es fa fr fr-CH gu he hi ja kn mr my ne nl pa pl pt-PT sv ta te ur'.split(
      ' ',
    );
  const currency = { style: 'currency', currency: 'EUR' };
  const styles = [
    {},
    currency,
    { ...currency, currencySign: 'accounting' },
    { ...currency, currencyDisplay: 'name' },
    { style: 'percent' },
  ];
  const wrong = locales.flatMap((locale) =>
    styles.flatMap((options) => {
      const { serialize, deserialize } = converters.localeNumber(locale, options);
      const survives = (value) => {
        try {
          return deserialize(serialize(value)) === value;
        } catch {
          return false;
        }
      };
      return [-1234567.5, 1234567890.25, 0.5, 1000].every(survives) ? [] : [[locale, options]];
    }),
  );
  expect(wrong).toEqual([]);
});
