import fc from 'fast-check';
import { arrayOf, hidden, mapOf, objectOf, policy, typeToken } from 'json-policy';
import { expect, it } from 'vitest';
import { onBothBackEnds, seeded, spellings } from '../support/backends.js';
import { build, numbers, outcomeOf, specs } from '../support/generated-models.js';

const spelling = fc.constantFrom(...Object.keys(spellings));

/** The ways in which one row can hold the next. */
const links = {
  property: { type: (inner) => inner, wrap: (row) => row, unwrap: (row) => row },
  array: { type: arrayOf, wrap: (row) => [row], unwrap: (rows) => rows.find(() => true) },
  Map: {
    type: (inner) => mapOf(String, inner),
    wrap: (row) => new Map([['key', row]]),
    unwrap: (rows) => rows.get('key'),
  },
};

/** The ways in which a type can keep its `isPrivate` column out of the output. */
const declarations = {
  objectOf: (fields) => [objectOf({ ...fields, isPrivate: hidden })],
  'a hidden field': (fields, type = typeToken('Row')) => [
    type,
    policy(type, (p) => p.fields({ ...fields, isPrivate: hidden })),
  ],
  'the hidden rest': (fields, type = class Row {}) => [
    type,
    policy(type, (p) => p.fields(fields, { rest: 'hidden' })),
  ],
};

const chains = fc.array(
  fc.record({
    link: fc.constantFrom(...Object.keys(links)),
    declaration: fc.constantFrom(...Object.keys(declarations)),
    isPrivate: fc.boolean(),
    isLoaded: fc.boolean(),
  }),
  { minLength: 1, maxLength: 5 },
);

/** A row inside its parents. It is private if it or any parent is, which a condition finds out in a loop. */
function buildChain(chain) {
  const policies = [];
  let type, row;
  for (const { link, declaration, isPrivate, isLoaded } of chain.toReversed()) {
    const parent = type && { parent: links[link].type(type) };
    const [own, ...itsPolicies] = declarations[declaration]({ body: String, ...parent });
    row = {
      body: 'STORED',
      ...(isLoaded && { isPrivate }),
      ...(type && { parent: links[link].wrap(row) }),
    };
    type = own;
    policies.push(...itsPolicies);
  }
  function isPrivate(first) {
    let current = first;
    for (const [depth, { link }] of chain.entries()) {
      if (current['isPrivate'] === true) return true;
      if (depth < chain.length - 1) current = links[link].unwrap(current.parent);
    }
    return false;
  }
  const decisive = chain.find((level) => !level.isLoaded || level.isPrivate);
  const expected = !decisive ? 'public' : decisive.isLoaded ? 'private' : 'missing_member';
  return { type, row, policies, isPrivate, expected };
}

onBothBackEnds('a condition, over generated models', ({ create }) => {
  /** A serializer and a call's options, with the policies in one or the other. */
  const giving = (policies, isPerCall, config = {}) => [
    create({ ...config, sealed: true, policies: isPerCall ? [] : policies }),
    { policies: isPerCall ? policies : [] },
  ];

  it('does the same in every spelling, registered or per call, the first time and the second', () => {
    const property = fc.property(
      specs(true),
      numbers,
      spelling,
      fc.boolean(),
      (spec, stream, name, isPerCall) => {
        const outcomes = (wrap, perCall) => {
          const { config, type, valueFrom } = build(spec, wrap);
          const [serializer, call] = giving(config.policies, perCall, config);
          const options = { ...call, type, context: { isAdmin: false } };
          const write = () => serializer.serialize(valueFrom(stream, stream), options);
          return [outcomeOf(write), outcomeOf(write)];
        };
        const [expected] = outcomes(undefined, false);
        expect(outcomes(spellings[name], isPerCall)).toEqual([expected, expected]);
      },
    );
    fc.assert(property, { ...seeded, numRuns: 150 });
  });

  it.each(['serialize', 'deserialize'])(
    'never decides by a column that was not loaded: %s',
    (direction) => {
      const property = fc.property(chains, spelling, fc.boolean(), (chain, name, isPerCall) => {
        const { type, row, policies, isPrivate, expected } = buildChain(chain);
        const spelled = spellings[name];
        const rule = policy(type, (p) =>
          direction === 'serialize'
            ? p.property('body').ignoreIf(spelled((_body, owner) => isPrivate(owner)))
            : p.property('body').ignoreInputIf(spelled((_json, _context, own) => isPrivate(own))),
        );
        const [serializer, call] = giving([...policies, rule], isPerCall);
        const options = { ...call, type };
        const isLetThrough = () =>
          direction === 'serialize'
            ? 'body' in serializer.toPlain(row, options)
            : serializer.populate({ ...row }, { body: 'NEW' }, options).body === 'NEW';
        for (const { result, error } of [outcomeOf(isLetThrough), outcomeOf(isLetThrough)])
          expect(error?.code ?? (result ? 'public' : 'private')).toBe(expected);
      });
      fc.assert(property, seeded);
    },
  );
});
