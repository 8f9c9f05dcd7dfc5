import {
  arrayOf,
  converter,
  enumOf,
  jsonValue,
  lazy,
  literal,
  mapOf,
  nullable,
  numberText,
  policy,
  recordOf,
  tupleOf,
  typeToken,
  unionOf,
} from 'json-policy';
import * as v from 'valibot';
import { expect, it, vi } from 'vitest';
import { z } from 'zod';
import { Holder, holding, onHeld, shown, User, users } from '../security/models.js';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
  thrownBy,
  twice,
} from '../support/backends.js';

const heldAs = (held) => policy(Holder, (p) => p.fields({ held }));

onBothBackEnds('literals, tuples and enums', ({ using }) => {
  const serializer = using(users);

  it('a literal is exactly one of its values', () => {
    expectRead(serializer, arrayOf(literal('a', 1, false)), ['a', 1, false], ['a', 1, false]);
    for (const json of ['1', 0, 'hunter2', {}]) {
      expect(expectRefusal(serializer, literal('a', 1), json, 'type_mismatch').message).toMatch(
        /^Expected "a" or 1, but found an? \w+ \(/,
      );
    }
  });

  it('a tuple has just its elements, each of its own type', () => {
    const type = tupleOf(Date, nullable(User));
    expectRead(serializer, type, ['1970-01-01', { isAdmin: true }], [new Date(0), new User()]);
    expectRead(serializer, type, ['1970-01-01', null], [new Date(0), null]);
    for (const json of [[], ['1970-01-01', null, 1], {}])
      expectRefusal(serializer, type, json, 'type_mismatch', '$');
    expectRefusal(serializer, type, [null, null], 'type_mismatch', '$[0]');
    const row = { ...new User() };
    expectJson(serializer, [1, row, row], [1, shown, shown], { type: tupleOf(Number, User) });
  });

  it('a nullable root reads null', () => {
    expectRead(serializer, nullable(User), null, null);
    expect(serializer.jsonSchema(nullable(User)).anyOf).toContainEqual({ type: 'null' });
  });

  it('an enum writes values, and reads an unknown one as its fallback', () => {
    const type = enumOf({ Unknown: 0, On: 1 }, { write: 'value', fallback: 0 });
    expectJson(serializer, new Map([[1, 1]]), { 1: 1 }, { type: mapOf(type, type) });
    expectRead(serializer, arrayOf(type), [1, 'on', 9, 'later'], [1, 1, 0, 0]);
    expectRefusal(serializer, type, {}, 'type_mismatch');
    expectRead(serializer, enumOf({ A: 'B', B: 'A' }, { write: 'value' }), 'A', 'A');
    expect(serializer.jsonSchema(type).enum).toEqual([0, 1]);
    expectPolicyError(() => enumOf({ On: 1 }, { fallback: 2 }), /fallback/);
  });
});

onBothBackEnds('numberText', ({ using, create }) => {
  const serializer = using(heldAs(recordOf(arrayOf(numberText))));
  const digits = [
    '87.50',
    '0.1000000000000000055511151231257827',
    '-0',
    '1E+400',
    '9007199254740993',
    '5',
  ];
  const text = `{"held":{"a":[${digits}]}}`;

  it('keeps every digit, bare or quoted, and is written bare', () => {
    twice(() => expect(serializer.deserialize(Holder, text).held.a).toEqual(digits));
    twice(() => expect(serializer.serialize(holding({ a: digits }))).toBe(text));
    expectRead(serializer, Holder, { held: { a: digits } }, holding({ a: digits }));
    expect(serializer.deserialize(numberText, ' 1.10 ')).toBe('1.10');
    expect(serializer.toPlain(holding({ a: digits })).held.a).toEqual(digits);
    expect(
      serializer.deserialize(Holder, "{held: {'a': [/* c */ 1.0,]}}", { lenient: true }).held.a,
    ).toEqual(['1.0']);
  });

  it.each(['1,5', '01', '', '1}', 'NaN', true])('refuses %j in both directions', (value) => {
    expectRefusal(serializer, numberText, value, 'type_mismatch');
    expectFailure(() => serializer.serialize(value, { type: numberText }), 'unsupported_value');
  });

  it('refuses a parsed number that may have been rounded', () => {
    expectFailure(() => serializer.fromPlain(numberText, 2 ** 53), 'type_mismatch');
  });

  it('refuses under sealed a parsed fraction of more than 15 digits', () => {
    const long = '1234567890123.4567';
    const sealed = create({ sealed: true });
    expectFailure(() => sealed.fromPlain(numberText, JSON.parse(long)), 'type_mismatch');
    expect(sealed.deserialize(numberText, long)).toBe(long);
    expect(sealed.fromPlain(numberText, 1234567890123.45)).toBe('1234567890123.45');
    expect(serializer.fromPlain(numberText, 0.1 + 0.2)).toBe('0.30000000000000004');
  });

  it('goes through patches', () => {
    const draft = serializer.track(holding({ a: [], b: ['1.0'] }));
    draft.held.a.push(...digits);
    expect(serializer.serializeChanges(draft)).toBe(text);
    expect(serializer.populate(holding({}), text).held.a).toEqual(digits);
  });
});

onBothBackEnds('a Standard Schema', ({ using }) => {
  it.each([z.string().trim().min(2), v.pipe(v.string(), v.trim(), v.minLength(2))])(
    'checks the value and gives the result (%#)',
    (schema) => {
      const serializer = using(heldAs(schema));
      expectRead(serializer, Holder, { held: ' ab ' }, holding('ab'));
      const error = expectRefusal(serializer, Holder, { held: '§' }, 'validation_failed', '$.held');
      expect(error.cause.message).toMatch(/2/);
      expect(error.message + JSON.stringify(error)).not.toContain('§');
      expectRefusal(serializer, Holder, {}, 'missing_member', '$.held');
      expectRefusal(serializer, Holder, { held: null }, 'type_mismatch', '$.held');
    },
  );

  it('decides about null and absence, but does not coerce them', () => {
    const initial = new Holder();
    expectRead(using(heldAs(z.string().nullish())), Holder, { held: null }, initial);
    expectRead(using(heldAs(z.string().optional())), Holder, {}, initial);
    const defaulted = using(heldAs(z.string().default('d')));
    expectRead(defaulted, Holder, {}, holding('d'));
    expect(defaulted.populate(holding('old'), {}).held).toBe('old');
    expectRefusal(using(heldAs(z.coerce.string())), Holder, {}, 'missing_member');
    expectRefusal(using(heldAs(z.coerce.date())), Holder, { held: null }, 'type_mismatch');
  });

  it('keeps its own keys, is patched whole, and has its issue in the path', () => {
    const serializer = using(
      heldAs(z.object({ firstName: z.string(), tags: z.array(z.string()) })),
    ).with({ naming: 'snake_case' });
    const held = { firstName: 'a', tags: [] };
    expectJson(serializer, holding(held), { held });
    expectRefusal(
      serializer,
      Holder,
      { held: { ...held, tags: [1] } },
      'validation_failed',
      '$.held.tags[0]',
    );
    const draft = serializer.track(holding({ ...held }));
    draft.held.firstName = 'b';
    expect(serializer.populate(holding(held), serializer.serializeChanges(draft)).held).toEqual({
      ...held,
      firstName: 'b',
    });
  });

  it('gives its JSON Schema, with references that still lead somewhere', () => {
    expect(using(heldAs(z.email())).jsonSchema(Holder).properties.held).toMatchObject({
      type: 'string',
      format: 'email',
    });
    const Tree = z.object({
      get parts() {
        return z.array(Tree);
      },
    });
    const { properties, $defs } = using(heldAs(Tree)).jsonSchema(Holder, {
      direction: 'deserialize',
    });
    expect([properties.held.$ref, $defs.Schema.properties.parts.items.$ref]).toEqual(
      Array(2).fill('#/$defs/Schema'),
    );
  });

  it('must be synchronous', () => {
    expect(
      expectRefusal(
        using(),
        z.string().refine(async () => true),
        'a',
        'unsupported_value',
      ).message,
    ).toMatch(/async.*Yup/);
  });
});

onBothBackEnds('unionOf', ({ using }) => {
  const [Cat, Dog] = ['Cat', 'Dog'].map(typeToken);
  const pets = [
    policy(Cat, (p) =>
      p
        .fields({ kind: literal('cat'), lives: Number })
        .property('lives')
        .rename('l'),
    ),
    policy(Dog, (p) => p.fields({ kind: literal('dog'), tricks: arrayOf(String) })),
  ];
  const [cat, dog] = [
    { kind: 'cat', lives: 9 },
    { kind: 'dog', tricks: [] },
  ];

  it('reads as the first that fits, and else lists them', () => {
    const type = arrayOf(unionOf(Date, String, User, arrayOf(Number)));
    expectRead(
      using(users),
      type,
      ['1970-01-01', 'a', { isAdmin: true }, [1]],
      [new Date(0), 'a', new User(), [1]],
    );
    expect(expectRefusal(using(), type, [true], 'type_mismatch', '$[0]').message).toMatch(
      /Date, String, User, arrayOf\(Number\).*a boolean/,
    );
    expect(
      expectRefusal(
        using(...pets),
        unionOf(Cat, Dog),
        { kind: 'dog', tricks: [1] },
        'type_mismatch',
        '$',
      ).message,
    ).toMatch(/As Dog.*tricks\[0\]/);
  });

  it('writes each value by the member that it is of', () => {
    const type = arrayOf(unionOf(Cat, Dog, arrayOf(Cat), enumOf({ None: 0 }), Number));
    const json = [{ kind: 'cat', l: 9 }, dog, [{ kind: 'cat', l: 9 }], 'None', 5];
    const values = expectRead(using(...pets), type, json, [cat, dog, [cat], 0, 5]);
    expectJson(using(...pets), values, json, { type });
    expectJson(using(...pets), [{ ...dog, lives: 'SECRET' }], [dog], { type });
  });

  it("gives a plain object every member's hiding rules, and an instance its own", () => {
    class Bot {
      passwordHash = 'open';
    }
    const row = { ...new User() };
    for (const type of [
      unionOf(Bot, User),
      unionOf(jsonValue, User),
      unionOf(recordOf(Number), arrayOf(User)),
    ]) {
      expectJson(using(users), row, shown, { type });
      expectJson(using(users), [row], [shown], { type });
    }
    expectJson(using(users), new Bot(), { passwordHash: 'open' }, { type: unionOf(User, Bot) });
    expectJson(using(...pets), { lives: 9, tricks: [] }, {}, { type: unionOf(Cat, Dog) });
  });

  it('lets no open member take what another one restricts', () => {
    const typed = policy(User, (p) => p.property('id').as(Number));
    for (const open of [jsonValue, typeToken('Open'), recordOf(jsonValue)]) {
      expectRead(using(users, typed), unionOf(User, open), { id: 'x', isAdmin: true }, { id: 'x' });
    }
  });

  it('reads each level of nested unions a bounded number of times', () => {
    const [A, B] = ['A', 'B'].map(typeToken);
    const count = vi.fn();
    const either = () => nullable(unionOf(A, B));
    const serializer = using(
      policy(A, (p) => p.fields({ next: either(), a: Number }).onDeserializing(count)),
      policy(B, (p) => p.fields({ next: either(), a: String })),
    );
    for (const last of [null, 1]) {
      count.mockClear();
      const json = Array(60)
        .fill()
        .reduce((next) => ({ next, a: 's' }), last);
      if (last) expectFailure(() => serializer.fromPlain(either(), json), 'type_mismatch');
      else expect(serializer.fromPlain(either(), json)).toEqual(json);
      expect(count.mock.calls.length).toBeLessThan(200);
    }
  });

  it('is merged into by a patch for the same member, and replaced by one for another', () => {
    const serializer = using(...pets, heldAs(unionOf(String, Cat, Dog)));
    const [draft, copy] = [serializer.track(holding({ ...cat })), holding({ ...cat })];
    for (const edit of [
      () => (draft.held.lives = 8),
      () => (draft.held = dog),
      () => (draft.held = 'none'),
      () => (draft.held = cat),
    ]) {
      edit();
      expect(serializer.populate(copy, serializer.serializeChanges(draft)).held).toEqual(
        draft.held,
      );
      serializer.acceptChanges(draft);
    }
  });

  it('keeps references through an attempt that fails', () => {
    class Other {
      held = null;
    }
    const serializer = using(
      onHeld((held) => held.as(User)),
      policy(Other, (p) => p.fields({ held: User, more: Number })),
    ).with({ cycles: 'preserve' });
    const user = new User();
    const type = arrayOf(unionOf(Other, Holder));
    const first = holding(user);
    const read = serializer.deserialize(
      type,
      serializer.serialize([first, holding(user), first], { type }),
    );
    expect([read[0].held === read[1].held, read[0] === read[2]]).toEqual([true, true]);
  });

  it('passes on what is no matter of fit, and refuses to be its own member', () => {
    const needsContext = policy(User, (p) =>
      p
        .withContext()
        .property('id')
        .ignoreInputIf(() => true),
    );
    expectRefusal(using(needsContext), unionOf(User, jsonValue), { id: 1 }, 'missing_context');
    const Loop = unionOf(
      String,
      lazy(() => Loop),
    );
    expectPolicyError(() => using().fromPlain(Loop, 1), /its own member/);
  });
});

onBothBackEnds('allErrors', ({ create }) => {
  class Line {}
  class Cart {}
  const serializer = create({
    allErrors: true,
    unknownMembers: 'reject',
    policies: [
      policy(Line, (p) =>
        p.fields({
          sku: z.string().min(2).startsWith('x'),
          count: Number,
          at: tupleOf(Number, Number),
        }),
      ),
      policy(Cart, (p) =>
        p.fields({ lines: arrayOf(Line), byKey: recordOf(unionOf(Number, Line)), id: String }),
      ),
    ],
  });
  const good = { sku: 'xy', count: 1, at: [1, 2] };
  const bad = {
    lines: [{ ...good, count: '1', at: ['a', 'b'] }, good, { sku: 'y', other: 1 }],
    byKey: { a: {}, b: true },
    id: 1,
  };
  const issuesOf = (action) => thrownBy(action).issues.map(({ code, path }) => `${code} ${path}`);

  it('lists every bad member, starting with the error that there is without it', () => {
    twice(() => {
      expect(issuesOf(() => serializer.deserialize(Cart, JSON.stringify(bad)))).toEqual([
        'type_mismatch $.lines[0].count',
        'type_mismatch $.lines[0].at[0]',
        'type_mismatch $.lines[0].at[1]',
        'unknown_member $.lines[2].other',
        'missing_member $.lines[2].count',
        'missing_member $.lines[2].at',
        'validation_failed $.lines[2].sku',
        'validation_failed $.lines[2].sku',
        'type_mismatch $.byKey.a',
        'type_mismatch $.byKey.b',
        'type_mismatch $.id',
      ]);
    });
    const [all, first] = [true, false].map((allErrors) =>
      thrownBy(() => serializer.fromPlain(Cart, bad, { allErrors })),
    );
    expect([all.message, all.issues[0].message, first.issues]).toEqual([
      first.message,
      first.message,
      undefined,
    ]);
    expect(all.issues[6].cause).toMatchObject({ code: 'too_small' });
  });

  it('stops at 100', () => {
    const convert = vi.fn(() => expect.unreachable());
    const policies = [converter(Date, { deserialize: convert })];
    expect(
      issuesOf(() =>
        serializer.fromPlain(arrayOf(arrayOf(Date)), Array(50).fill([1, 2, 3]), { policies }),
      ),
    ).toHaveLength(100);
    expect(convert).toHaveBeenCalledTimes(100);
  });

  it('holds in patches, which then change nothing, and for syntax', () => {
    const line = make(Line, good);
    expect(
      issuesOf(() => serializer.populate(line, { other: 1, count: null, sku: 'xz', at: [] })),
    ).toEqual(['unknown_member $.other', 'type_mismatch $.count', 'type_mismatch $.at']);
    expect(line).toEqual(make(Line, good));
    expect(issuesOf(() => serializer.deserialize(Cart, '{'))).toEqual(['invalid_json $']);
  });
});
