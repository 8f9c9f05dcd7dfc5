import {
  arrayOf,
  converter,
  everywhere,
  hidden,
  jsonValue,
  mapOf,
  objectOf,
  optional,
  partialOf,
  policy,
  recordOf,
  unionOf,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectFailure, twice } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';

inBothModes('a mask that a client sends back', [], ({ create, using, sealed }) => {
  const Key = objectOf({ label: String, key: String });
  const masking = (define) => policy(Key, (p) => define(p.property('key')));
  const stored = () => ({ label: 'old', key: 'SECRET-1234' });
  const forGuests = (_key, _row, role) => role === 'guest';

  it.each([
    ['a fixed mask', (key) => key.redact()],
    ['a function', (key) => key.redact((text) => text.slice(-4))],
    ['a condition', (key) => key.redactIf(forGuests, '')],
    ['a condition on the row', (key) => key.redactIf((_key, row) => row.label === 'old')],
    [
      'two masks',
      (key) => key.redact((text) => text.slice(-4)).redactIf(forGuests, (text) => `(${text})`),
    ],
    [
      'an adjusted value',
      (key) =>
        key.adjustUsing({ serialize: (text) => `${text}5` }).redact((text) => text.slice(-4)),
    ],
  ])('is skipped by populate: %s', (_title, define) => {
    const serializer = using(masking(define));
    const call = { type: Key, context: 'guest' };
    const sent = { ...serializer.toPlain(stored(), call), label: 'new' };
    twice(() =>
      expect(serializer.populate(stored(), sent, call)).toEqual({ ...stored(), label: 'new' }),
    );
    expect(serializer.populate(stored(), new URLSearchParams(sent), call).key).toBe(stored().key);
    expect(serializer.populate(stored(), { key: 'another' }, call).key).toBe('another');
  });

  it('is skipped where the stored value was not loaded, and for a number', () => {
    const Card = objectOf({ pin: Number });
    const serializer = using(policy(Card, (p) => p.property('pin').redact()));
    for (const card of [{}, { pin: 1 }])
      expect(serializer.populate({ ...card }, { pin: '***' }, { type: Card })).toEqual(card);
  });

  it('is a value like any other for a caller who is shown the real one, and for a new model', () => {
    const serializer = using(masking((key) => key.redactIf(forGuests, '')));
    const context = 'admin';
    expect(serializer.populate(stored(), { key: '' }, { type: Key, context }).key).toBe('');
    expect(serializer.fromPlain(partialOf(Key), { key: '' }, { context })).toEqual({ key: '' });
    expect(serializer.fromPlain(Key, { label: 'a', key: '' }, { context: 'guest' }).key).toBe('');
  });

  it.each([
    ['a fixed mask', (key) => key.redact()],
    ['a condition', (key) => key.redactIf(forGuests)],
    ['a condition that needs the row', (key) => key.redactIf((_key, row) => row.label === 'old')],
  ])('is left out by partialOf: %s', (_title, define) => {
    const serializer = using(masking(define));
    twice(() =>
      expect(
        serializer.deserialize(partialOf(Key), '{"label":"new","key":"***"}', { context: 'guest' }),
      ).toEqual({ label: 'new' }),
    );
  });

  it('gives one warning under partialOf if a function makes it', () => {
    const onDoubt = vi.fn();
    const serializer = create({
      onDoubt,
      policies: [masking((key) => key.redact((text) => text.slice(-4)))],
    });
    twice(() =>
      expect(serializer.fromPlain(partialOf(Key), { key: '1234' })).toEqual({ key: '1234' }),
    );
    expect(onDoubt.mock.calls).toMatchObject([
      [{ message: expect.stringContaining('use populate()') }],
    ]);
  });

  it('is refused inside an array if a function makes it, and a new value is stored', () => {
    const onDoubt = vi.fn();
    const type = objectOf({ keys: arrayOf(Key) });
    const policies = [masking((key) => key.required().redact((text) => text.slice(-4)))];
    const patch = (key) =>
      create({ policies, onDoubt }).populate(
        { keys: [stored()] },
        { keys: [{ label: 'new', key }] },
        { type },
      );
    expectFailure(() => patch('1234'), 'type_mismatch', '$.keys[0].key');
    expect(patch('other').keys).toEqual([{ label: 'new', key: 'other' }]);
    expect(onDoubt).not.toHaveBeenCalled();
  });

  it('is refused in free-form data and behind a converter, if a function makes it', () => {
    const lastFour = (text) => text.slice(-4);
    class Secret {}
    const converting = converter(Secret, {
      via: Key,
      serialize: stored,
      deserialize: () => new Secret(),
    });
    for (const [held, value, ...policies] of [
      [jsonValue, [stored()], everywhere('key').redact(lastFour)],
      [Secret, new Secret(), converting, masking((key) => key.redact(lastFour))],
    ]) {
      const [serializer, type] = [using(...policies), objectOf({ held })];
      const sent = serializer.serialize({ held: value }, { type });
      expectFailure(() => serializer.populate({ held: value }, sent, { type }), 'type_mismatch');
    }
  });

  it.runIf(sealed)('is skipped where its condition reads a column that was not loaded', () => {
    const serializer = using(masking((key) => key.redactIf((_key, row) => row.label === 'old')));
    expect(serializer.populate({ key: 'SECRET' }, { key: '***' }, { type: Key })).toEqual({
      key: 'SECRET',
    });
  });

  it.runIf(sealed)('is warned of inside an array whose stored items lack the value', () => {
    const [onDoubt, type] = [vi.fn(), objectOf({ keys: arrayOf(Key) })];
    const policies = [masking((key) => key.redact((text) => text.slice(-4)))];
    const patch = { keys: [{ label: 'old', key: '1234' }] };
    create({ policies, onDoubt }).populate({ keys: [{ label: 'old' }] }, patch, { type });
    expect(onDoubt.mock.calls).toMatchObject([
      [{ message: expect.stringContaining('masked by a function') }],
    ]);
  });

  it('is not warned of when an optional secret is first set', () => {
    const [onDoubt, type] = [vi.fn(), objectOf({ key: optional(String) })];
    const policies = [policy(type, (p) => p.property('key').redact((text) => text.slice(-4)))];
    expect(create({ policies, onDoubt }).populate({}, { key: 'new' }, { type })).toEqual({
      key: 'new',
    });
    expect(onDoubt).not.toHaveBeenCalled();
  });

  it('is skipped where a condition reads a value that was not loaded', () => {
    const serializer = using(masking((key) => key.redactIf((text) => typeof text === 'string')));
    expect(serializer.populate({ label: 'old' }, { key: '***' }, { type: Key })).toEqual({
      label: 'old',
    });
  });

  it('is not stored by a later member of a union', () => {
    const type = partialOf(objectOf({ main: unionOf(Key, recordOf(String)) }));
    const serializer = using(masking((key) => key.redact()));
    const read = () => serializer.fromPlain(type, { main: { label: 'a', key: '***' } });
    expectFailure(read, 'type_mismatch', '$.main.key');
  });

  it('is refused inside what replaces the stored value', () => {
    const Ring = objectOf({ keys: arrayOf(Key), main: Key });
    const serializer = using(masking((key) => key.redact()));
    const ring = { keys: [stored()], main: stored() };
    const sent = serializer.toPlain(ring, { type: Ring });
    twice(() => {
      expectFailure(
        () => serializer.populate(ring, sent, { type: Ring }),
        'type_mismatch',
        '$.keys[0].key',
      );
      expectFailure(
        () => serializer.deserialize(partialOf(Ring), JSON.stringify({ main: sent.main })),
        'type_mismatch',
        '$.main.key',
      );
    });
    expect(ring).toEqual({ keys: [stored()], main: stored() });
  });

  it.each([
    [jsonValue, (entries) => entries],
    [recordOf(String), (entries) => entries],
    [mapOf(String, String), (entries) => new Map(Object.entries(entries))],
  ])(
    'is skipped in a dictionary that is merged, and refused in one that is replaced (%#)',
    (settings, holding) => {
      const type = objectOf({ settings });
      const serializer = using(everywhere('apiKey').redact());
      const sent = { settings: { api_key: '***', theme: 'dark' } };
      expect(
        serializer.populate({ settings: holding({ api_key: 'SECRET' }) }, sent, { type }),
      ).toEqual({ settings: holding({ api_key: 'SECRET', theme: 'dark' }) });
      expectFailure(
        () => serializer.fromPlain(partialOf(type), sent),
        'type_mismatch',
        '$.settings.api_key',
      );
    },
  );
});

inBothModes('a patch to a nested model with protected properties', [], ({ using, sealed }) => {
  const Address = objectOf({ street: optional(String), city: String, locked: Boolean });
  const addresses = policy(Address, (p) => {
    p.property('locked').ignore('deserialize');
    p.property('city').ignoreInputIf((_json, _context, address) => address.locked === true);
  });
  const stored = (locked) => ({ address: { street: 'Main', city: 'Ghent', locked } });

  it('is merged before an adjustment gets the model', () => {
    const type = objectOf({ address: Address });
    const shouting = (address) => ({ ...address, city: address.city.toUpperCase() });
    const serializer = using(
      addresses,
      policy(type, (p) => p.property('address').adjustUsing({ deserialize: shouting })),
    );
    for (const [locked, city] of [
      [true, 'GHENT'],
      [false, 'LIMA'],
    ])
      expect(serializer.populate(stored(locked), { address: { city: 'Lima' } }, { type })).toEqual({
        address: { street: 'Main', city, locked },
      });
  });

  it('is undone if the adjustment throws', () => {
    const type = objectOf({ address: Address });
    const serializer = using(
      addresses,
      policy(type, (p) => p.property('address').adjustUsing({ deserialize: () => JSON.parse('') })),
    );
    const target = stored(false);
    expectFailure(
      () => serializer.populate(target, { address: { city: 'Lima' } }, { type }),
      'callback_failed',
      '$.address',
    );
    expect(target).toEqual(stored(false));
  });

  it("is merged if it has another union member's key, and is still read as its own", () => {
    const type = objectOf({ address: unionOf(Address, objectOf({ box: Number, depot: String })) });
    const patch = (address) => using(addresses).populate(stored(true), { address }, { type });
    expect(patch({ city: 'Lima', box: 1 })).toEqual(stored(true));
    expect(patch({ box: 1, depot: 'North' })).toEqual({ address: { box: 1, depot: 'North' } });
  });

  it.runIf(sealed)('is refused where a converter would build the model anew', () => {
    const type = objectOf({ address: Address });
    const serializer = using(
      addresses,
      policy(type, (p) =>
        p.property('address').convertUsing({ via: Address, deserialize: (address) => address }),
      ),
    );
    expectFailure(
      () => serializer.populate(stored(true), { address: { city: 'Lima' } }, { type }),
      'missing_policy',
      '$.address',
    );
  });

  it.runIf(sealed)('is refused where the stored object fits no member of its union', () => {
    const type = objectOf({ address: unionOf(Address, objectOf({ box: Number })) });
    expectFailure(
      () =>
        using(addresses).populate(
          { address: { locked: true } },
          { address: { city: 'Lima' } },
          { type },
        ),
      'missing_member',
      '$.address',
    );
  });
});

inBothModes('an update that would reset protected properties', [], ({ create, sealed }) => {
  /** Sealed, the update is refused with `code`. Otherwise it is warned of. */
  function expectStopped(policies, update, code, message) {
    const onDoubt = vi.fn();
    const run = () => update(create({ policies, onDoubt }));
    if (!sealed) run();
    const { message: given } = sealed ? expectFailure(run, code) : onDoubt.mock.calls[0][0];
    expect(given).toMatch(message);
  }

  class Payment {}
  class Card extends Payment {
    number = '';
    isVerified = false;
  }
  class Transfer extends Payment {
    isVerified = false;
  }
  const payments = [
    policy(Payment, (p) =>
      p.subtypes({ card: Card, transfer: Transfer }, { discriminator: 'type' }),
    ),
    policy(Card, (p) =>
      p
        .fields({ number: String, isVerified: Boolean })
        .property('isVerified')
        .ignore('deserialize'),
    ),
    policy(Transfer, (p) => p.fields({ isVerified: Boolean })),
  ];

  it('is stopped if the stored row was loaded without its tag', () => {
    const type = objectOf({ payment: Payment });
    const order = { payment: { number: '1', isVerified: true } };
    const update = (serializer) =>
      serializer.populate(order, { payment: { type: 'card', number: '2' } }, { type });
    expectStopped(payments, update, 'missing_member', /lacks its 'type'/);
  });

  it('is stopped if a tag under partialOf would get round the rule of another subtype', () => {
    const read = (json) => (serializer) => serializer.fromPlain(partialOf(Payment), json);
    expectStopped(
      payments,
      read({ type: 'transfer', isVerified: true }),
      'missing_policy',
      /Card protects 'isVerified'/,
    );
    expect(read({ type: 'card', number: '2' })(create({ policies: payments }))).toEqual({
      number: '2',
    });
  });

  it.each([
    ['masks it', (property) => property.redact(), '***'],
    ['keeps this caller out', (property) => property.ignoreInputIf(() => true), 'new'],
  ])('is stopped under partialOf if a subclass %s', (_title, protect, title) => {
    class Page {}
    class Draft extends Page {}
    const pages = policy(Page, (p) =>
      p.fields({ title: String }).subtypes({ page: Page, draft: Draft }),
    );
    const drafts = (define) => policy(Draft, (p) => define(p.property('title')));
    const read = (serializer) => serializer.fromPlain(partialOf(Page), { title });
    expectStopped([pages, drafts(protect)], read, 'missing_policy', /Draft protects 'title'/);
    const allowing = drafts((property) => property.ignoreInputIf(() => false));
    expect(read(create({ policies: [pages, allowing] }))).toEqual({ title });
  });

  it('is stopped if a converter builds an object that has no other type than its via', () => {
    const type = objectOf({ card: Object });
    const converting = policy(type, (p) =>
      p.property('card').convertUsing({ via: Card, deserialize: (card) => card }),
    );
    const update = (serializer) =>
      serializer.populate(
        { card: { number: '1', isVerified: true } },
        { card: { type: 'card', number: '2' } },
        { type },
      );
    expectStopped(
      [...payments, converting],
      update,
      'missing_policy',
      /would reset Card\.isVerified/,
    );
  });

  it.each([
    ['a record', recordOf, (lines) => ({ 1: lines })],
    ['a Map', (type) => mapOf(Number, type), (lines) => new Map([[1, lines]])],
  ])('is warned of if it replaces the items of an array inside %s', (_title, holding, hold) => {
    const type = objectOf({ lines: holding(arrayOf(objectOf({ sku: String, cost: hidden }))) });
    const warningsFor = (key) => {
      const onDoubt = vi.fn();
      const stored = { lines: hold([{ sku: 'a', cost: 5 }]) };
      create({ onDoubt }).populate(stored, { lines: { [key]: [{ sku: 'b' }] } }, { type });
      return onDoubt.mock.calls.map(([{ message }]) => message);
    };
    expect(warningsFor(1)).toEqual([expect.stringMatching(/can reset .*\.cost/)]);
    expect(warningsFor(2)).toEqual([]);
  });

  it('is warned of once if it replaces the items of an array, unless an adjustment sees to them', () => {
    const type = objectOf({ lines: arrayOf(objectOf({ sku: String, cost: hidden })) });
    const warningsFor = (lines, ...policies) => {
      const onDoubt = vi.fn();
      const serializer = create({ policies, onDoubt });
      twice(() => serializer.populate({ lines }, { lines: [{ sku: 'b' }] }, { type }));
      return onDoubt.mock.calls.map(([{ message }]) => message);
    };
    const lines = [{ sku: 'a', cost: 5 }];
    const adjusting = policy(type, (p) =>
      p.property('lines').adjustUsing({ deserialize: (sent) => sent }),
    );
    expect(warningsFor(lines)).toEqual([
      expect.stringMatching(/replaces the items .* can reset .*\.cost/),
    ]);
    expect([...warningsFor([]), ...warningsFor(lines, adjusting)]).toEqual([]);
  });
});
