import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import {
  arrayOf,
  enumOf,
  hidden,
  jsonValue,
  literal,
  mapOf,
  nullable,
  numberText,
  optional,
  policy,
  recordOf,
  SerializationError,
  tupleOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { Holder, holding, onHeld, shown, User, users } from '../security/models.js';
import { onBothBackEnds, seeded } from '../support/backends.js';

const junk = fc.constantFrom(null, 0, 1.5, '', 'a', '1.50', true, [], [null], {}, { a: null });
/** Mostly what fits, so that a body is often wrong in just one place. */
const orJunk = (json) => fc.oneof({ weight: 9, arbitrary: json }, { weight: 1, arbitrary: junk });
const declared = (type, json, policies = []) => ({ type, json: orJunk(json), policies });
const policiesOf = (parts) => parts.flatMap(({ policies }) => policies);

function model(entries, kind, isClass) {
  const type = isClass ? class {} : typeToken('Model');
  const list = Object.fromEntries(
    entries.map(([name, part, isOptional]) => [name, isOptional ? optional(part.type) : part.type]),
  );
  const [first] = entries[0];
  const own = policy(type, (p) => {
    p.fields({ ...list, secret: hidden });
    if (kind === 'nested') p.property(first).rename(['parent', first]);
    if (kind === 'via')
      p.property(first).convertUsing({ via: list[first], deserialize: (wire) => wire });
  });
  const members = fc.record(Object.fromEntries(entries.map(([name, { json }]) => [name, json])));
  const json = fc.tuple(members, fc.constantFrom('', '', '', 'a', 'b')).map(([all, dropped]) => {
    const { [dropped]: _dropped, ...rest } = all;
    const { [first]: moved, ...others } = rest;
    return kind === 'nested' ? { ...others, parent: { [first]: moved } } : rest;
  });
  return declared(type, json, [own, ...policiesOf(entries.map(([, part]) => part))]);
}

const { declaration } = fc.letrec((tie) => ({
  declaration: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(
      declared(String, fc.string()),
      declared(Number, fc.integer()),
      declared(Boolean, fc.boolean()),
      declared(BigInt, fc.constantFrom(1, '2')),
      declared(literal('a', 1, true), fc.constantFrom('a', 1, true)),
      declared(numberText, fc.constantFrom(1.5, '1.50', '01')),
      declared(enumOf({ On: 1 }, { write: 'value', fallback: 1 }), fc.constantFrom(1, 'b')),
      declared(z.string().min(2), fc.string({ maxLength: 4 })),
      declared(z.number().nullish(), fc.integer()),
      declared(jsonValue, junk),
    ),
    tie('declaration').map(({ type, json, policies }) =>
      declared(nullable(type), fc.option(json), policies),
    ),
    tie('declaration').map(({ type, json, policies }) =>
      declared(arrayOf(type), fc.array(json, { maxLength: 2 }), policies),
    ),
    fc
      .tuple(
        tie('declaration'),
        fc.constantFrom(recordOf, (type) => mapOf(String, type)),
      )
      .map(([{ type, json, policies }, dictionaryOf]) =>
        declared(dictionaryOf(type), fc.record({ key: json }), policies),
      ),
    fc
      .array(tie('declaration'), { maxLength: 2 })
      .map((parts) =>
        declared(
          tupleOf(...parts.map(({ type }) => type)),
          fc.tuple(...parts.map(({ json }) => json)),
          policiesOf(parts),
        ),
      ),
    fc
      .array(tie('declaration'), { minLength: 2, maxLength: 3 })
      .map((parts) =>
        declared(
          unionOf(...parts.map(({ type }) => type)),
          fc.oneof(...parts.map(({ json }) => json)),
          policiesOf(parts),
        ),
      ),
    tie('model'),
  ),
  model: fc
    .tuple(
      tie('declaration'),
      tie('declaration'),
      fc.boolean(),
      fc.boolean(),
      fc.constantFrom('plain', 'nested', 'via'),
      fc.boolean(),
    )
    .map(([a, b, isAOptional, isBOptional, kind, isClass]) =>
      model(
        [
          ['a', a, isAOptional],
          ['b', b, isBOptional],
        ],
        kind,
        isClass,
      ),
    ),
}));

function isRead(read) {
  try {
    read();
    return true;
  } catch (error) {
    if (error instanceof SerializationError) return false;
    throw error;
  }
}

onBothBackEnds('for any declared type', ({ create }) => {
  it('reading and Ajv on the reading schema accept the same bodies', () => {
    const counts = { true: 0, false: 0 };
    const ajv = new Ajv({ strict: false, validateSchema: false, code: { optimize: false } });
    const cases = fc.tuple(declaration, fc.boolean()).chain(([part, isFlattened]) => {
      const inner = model([['a', part, false]], 'plain', true);
      const Outer = typeToken('Outer');
      const flattening = policy(Outer, (p) =>
        p
          .fields({ inner: nullable(inner.type) })
          .property('inner')
          .flatten(),
      );
      const root = {
        type: isFlattened ? Outer : inner.type,
        policies: [flattening, ...inner.policies],
      };
      return fc
        .array(inner.json, { minLength: 10, maxLength: 10 })
        .map((bodies) => ({ ...root, bodies }));
    });
    fc.assert(
      fc.property(cases, ({ type, policies, bodies }) => {
        const serializer = create({ policies });
        const accepts = ajv.compile(serializer.jsonSchema(type, { direction: 'deserialize' }));
        for (const text of bodies.map((body) => JSON.stringify(body))) {
          const isAccepted = isRead(() => serializer.deserialize(type, text));
          expect([text, isAccepted]).toEqual([text, accepts(JSON.parse(text))]);
          expect(
            isRead(() => serializer.fromPlain(type, JSON.parse(text), { allErrors: true })),
          ).toBe(isAccepted);
          counts[isAccepted]++;
        }
      }),
      seeded,
    );
    expect(Math.min(counts.true, counts.false)).toBeGreaterThan(500);
  });
});

// Each wraps a declared place in another: its type, its value, its JSON, and the policies that it needs.
const token = (name, define) => {
  const type = typeToken(name);
  return [type, policy(type, define)];
};
const wrappers = {
  union: ({ type, value, json }) => [[unionOf(String, typeToken('Open'), type)], value, json],
  lastUnion: ({ type, value, json }) => [[unionOf(jsonValue, type)], value, json],
  list: ({ type, value, json }) => [[unionOf(Number, arrayOf(type))], [value], [json]],
  tuple: ({ type, value, json }) => [[tupleOf(Number, type)], [1, value], [1, json]],
  via: ({ type, value, json }) => [
    token('Via', (p) =>
      p.property('one').convertUsing({
        via: arrayOf(type),
        serialize: (one) => [one],
        deserialize: ([one]) => one,
      }),
    ),
    { one: value },
    { one: [json] },
  ],
  flatten: ({ type, value, json }) => {
    const [Inner, inner] = token('Inner', (p) => p.fields({ part: type }));
    return [
      [...token('Flat', (p) => p.property('inner').as(Inner).flatten()), inner],
      { inner: { part: value } },
      { part: json },
    ];
  },
  nested: ({ type, value, json }) => [
    token('Nested', (p) => p.fields({ deep: type }).property('deep').rename(['a', 'b'])),
    { deep: value },
    { a: { b: json } },
  ],
  fallback: ({ type, value, json }) => {
    const [Other, other] = token('Other', (p) => p.property('rest').as(type));
    return [
      [
        ...token('Base', (p) =>
          p.subtypes([[1, Holder]], { discriminator: 'op', fallback: Other }),
        ),
        other,
      ],
      { op: 2, rest: value },
      { op: 2, rest: json },
    ];
  },
};

onBothBackEnds('through unions, via, flatten, nested names and fallbacks', ({ using }) => {
  const holdsAdmin = (value) =>
    typeof value === 'object' &&
    value !== null &&
    (value.isAdmin === true || Object.values(value).some(holdsAdmin));
  const later = fc.constantFrom(
    () => {},
    (held) => held.as(jsonValue),
    (held) =>
      held.convertUsing(
        (value) => value,
        (json) => json,
      ),
  );

  it('no secret is written, and no restricted property is set', () => {
    fc.assert(
      fc.property(
        fc.array(fc.constantFrom(...Object.keys(wrappers)), { maxLength: 4 }),
        later,
        (names, laterRule) => {
          let place = { type: User, value: { ...new User() }, json: { ...shown, isAdmin: true } };
          const policies = [users];
          for (const name of names) {
            const [[type, ...own], value, json] = wrappers[name](place);
            policies.push(...own);
            place = { type, value, json };
          }
          const serializer = using(
            ...policies,
            onHeld((held) => held.as(place.type)),
          ).with({ policies: [onHeld(laterRule)] });
          expect(serializer.serialize(holding(place.value))).not.toContain('SECRET');
          expect(holdsAdmin(serializer.fromPlain(Holder, { held: place.json }))).toBe(false);
          expect(
            holdsAdmin(
              serializer.populate(holding(structuredClone(place.value)), { held: place.json }),
            ),
          ).toBe(false);
        },
      ),
      { ...seeded, numRuns: 1000 },
    );
  });
});
