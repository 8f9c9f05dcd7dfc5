import {
  converter,
  everywhere,
  jsonValue,
  mapOf,
  nullable,
  objectOf,
  optional,
  policy,
  recordOf,
  tupleOf,
  typeToken,
} from 'json-policy';
import { expect, it } from 'vitest';
import { expectJson, expectPolicyError, expectRead, make } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';
import { Holder, holding, lists, onHeld, shown, User } from './models.js';

inBothModes('everywhere', lists, ({ create, using, sealed, typed, ifSealed, via, expectGuess }) => {
  const hidden = everywhere('passwordHash').ignore();
  const secrets = {
    id: 1,
    password_hash: 'SECRET',
    $PasswordHash: 'SECRET',
    'user.passwordHash': 'SECRET',
  };
  const freeForm = onHeld((held) => held.as(recordOf(jsonValue)));
  const open = { id: 1 };

  it('holds for every key at any depth, in any spelling', () => {
    const value = [
      new User(),
      { a: [secrets] },
      new Map(Object.entries(secrets)),
      { toJSON: () => secrets },
    ];
    const written = [shown, { a: [open] }, open, open];
    expectGuess('$[1]', using(hidden), value, written);
    expectJson(using(hidden), value, written, { type: jsonValue });
    expectJson(using(hidden), secrets, open, { type: recordOf(Number) });
    expectJson(
      using(
        hidden,
        onHeld((_, p) => p.extensionData('held')),
        ...ifSealed(freeForm),
      ),
      holding(secrets),
      open,
    );
    expectJson(
      using(
        hidden,
        policy(User, (p) => p.passThrough()),
      ),
      new User(),
      shown,
    );
  });

  it('goes by the name in the model and by that on the wire', () => {
    expectJson(
      using(
        hidden,
        onHeld((held) => held.rename('password-hash')),
      ),
      holding(1),
      {},
    );
    expectJson(
      using(
        hidden,
        policy(User, (p) => p.property('passwordHash').rename('p')),
      ),
      new User(),
      shown,
    );
    const Tokens = objectOf({ aToken: Number, bToken: nullable(Number), tokens: Number });
    for (const pattern of [/Token$/g, /_token$/]) {
      const serializer = create({
        naming: 'snake_case',
        keyNaming: 'snake_case',
        policies: [everywhere(pattern).redact()],
      });
      const tokens = { aToken: 1, bToken: null, tokens: 3 };
      const masked = { a_token: '***', b_token: '***', tokens: 3 };
      expectJson(
        serializer,
        [tokens, new Map(Object.entries(tokens))],
        [masked, masked],
        typed(tupleOf(Tokens, Object)),
      );
    }
  });

  it('takes a mask and a direction', () => {
    const masking = using(everywhere('card').redact((number) => number.slice(-2)));
    expectJson(
      masking,
      [{ card: '1234' }, new Map([['card', '1234']])],
      Array(2).fill({ card: '34' }),
      typed(tupleOf(objectOf({ card: String }), Object)),
    );
    expectRead(masking, jsonValue, { card: '1' }, { card: '1' });
    expectRead(using(everywhere('a').ignore('serialize')), jsonValue, { a: 1 }, { a: 1 });
    expectJson(using(everywhere('a').ignore('deserialize')), new Map([['a', 1]]), { a: 1 });
  });

  it('keeps the name out of whatever is read', () => {
    const serializer = using(hidden);
    expectRead(serializer, User, { passwordHash: 'x' }, new User());
    const rows = sealed
      ? [objectOf({ id: Number, passwordHash: optional(String), a: jsonValue })]
      : [Object, typeToken('Row')];
    for (const type of [jsonValue, recordOf(jsonValue), ...rows]) {
      expectRead(serializer, type, { ...secrets, a: [secrets] }, { ...open, a: [open] });
      expect(
        serializer.populate(
          { passwordHash: 'old', a: {} },
          { passwordHash: null, a: secrets },
          { type },
        ),
      ).toEqual({ passwordHash: 'old', a: open });
    }
    expectRead(serializer, mapOf(String, jsonValue), secrets, new Map([['id', 1]]));
    expectRead(
      using(
        hidden,
        onHeld((_, p) => p.extensionData('held')),
        ...ifSealed(freeForm),
      ),
      Holder,
      secrets,
      holding(open),
    );
    expectRead(
      using(hidden, converter(Holder, via(jsonValue, { deserialize: holding }))),
      Holder,
      secrets,
      holding(open),
    );
  });

  it('is lifted for one type by an include() of the same or a later layer', () => {
    const included = policy(User, (p) => p.property('passwordHash').include());
    const value = [make(User, { passwordHash: 'open' }), secrets];
    const call = typed(tupleOf(User, jsonValue));
    const lifted = [{ id: 1, passwordHash: 'open', isAdmin: false }, open];
    expectJson(using(included, hidden), value, lifted, call);
    expectJson(using(hidden), value, lifted, { ...call, policies: [included] });
    expectJson(using(included), value, [shown, open], { ...call, policies: [hidden] });
  });

  it('satisfies strict, and shows in patches, explain and schemas', () => {
    const serializer = create({
      strict: true,
      policies: [hidden, policy(User, (p) => p.property('passwordHash').ignore())],
    });
    expectJson(serializer, { ...new User() }, shown, typed(jsonValue));
    const draft = serializer.track(
      { byKey: new Map(), passwordHash: 'a' },
      typed(objectOf({ byKey: mapOf(String, jsonValue), passwordHash: String })),
    );
    draft.passwordHash = 'SECRET';
    draft.byKey.set('password_hash', 'SECRET').set('id', 1);
    expect(serializer.serializeChanges(draft)).toBe('{"byKey":{"id":1}}');
    expect(using(hidden).explain(User).properties[1]).toMatchObject({
      written: 'never',
      rules: sealed
        ? expect.arrayContaining([expect.objectContaining({ from: 'everywhere' })])
        : [{ from: 'everywhere' }],
    });
    expect(Object.keys(using(hidden).jsonSchema(User).properties)).toEqual(Object.keys(shown));
    expect(
      using(everywhere('a').redact()).jsonSchema(recordOf(Number)).additionalProperties.anyOf,
    ).toContainEqual({ type: 'string' });
  });

  it.each([
    () => everywhere(),
    () => everywhere(['a']),
    () => everywhere('a').ignore('out'),
    () => using(everywhere('a')),
  ])('refuses the mistake %s', (mistake) => expectPolicyError(mistake, /everywhere\(\)/));
});
