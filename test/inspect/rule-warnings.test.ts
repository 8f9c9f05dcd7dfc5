import {
  everywhere,
  hidden,
  literal,
  objectOf,
  optional,
  policy,
  policySet,
  recordOf,
  unionOf,
} from 'json-policy';
import { expect, it } from 'vitest';
import { make, twice } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';

class User {
  name = 'ada';
  apiKey = 'key';
  orgId = 1;
  nickname = 'a';
}
const on = (define) => policy(User, define);
const list = on((p) =>
  p.fields({ name: String, apiKey: String, orgId: Number }, { rest: 'hidden' }),
);

const guarded = on((p) => p.property('apiKey').ignoreInputIf(() => true));
const isGuest = () => true;

inBothModes('a warning', [], ({ create }) => {
  function warningsOf(policies, use, options = {}) {
    const warnings = [];
    const serializer = create({
      ...options,
      policies,
      onDoubt: (warning) => warnings.push(warning),
    });
    twice(() => use(serializer));
    return warnings;
  }
  const validating = (serializer) => serializer.validate();
  const writing = (serializer) => serializer.serialize(new User());
  const reading = (serializer) => serializer.populate(new User(), {});
  const inAllWays = (serializer) =>
    [validating, writing, reading].forEach((use) => use(serializer));

  // Each has the policies that are warned of, the cure in the message, and the policies with that cure.
  it.each([
    [
      'a condition that include() undoes',
      [on((p) => p.property('apiKey').ignoreIf(isGuest).include())],
      'include().ignoreIf()',
      [on((p) => p.property('apiKey').include().ignoreIf(isGuest))],
    ],
    [
      'a mask that include() undoes',
      [on((p) => p.properties('apiKey').redact().include('serialize'))],
      "include('serialize').redact()",
      [on((p) => p.property('apiKey').include('serialize').redact())],
    ],
    [
      'an include() that opens input',
      [guarded, on((p) => p.property('apiKey').include())],
      "include('serialize')",
      [guarded, on((p) => p.property('apiKey').include('serialize'))],
    ],
    [
      'the same over a read-only property',
      [
        on((p) => p.property('name').ignore('deserialize')),
        on((p) => p.property('name').include()),
      ],
      "include('deserialize')",
      [
        on((p) => p.property('name').ignore('deserialize')),
        on((p) => p.property('name').include('deserialize')),
      ],
    ],
    [
      'a computed that a list hides',
      [on((p) => p.computed('initial', () => 'a'))],
      "p.computed('initial', …).include()",
      [on((p) => p.computed('initial', () => 'a').include())],
    ],
    [
      'a rule outside the list',
      [on((p) => p.property('nickname').ignoreIf(isGuest))],
      "p.property('nickname').include()",
      [on((p) => p.property('nickname').as(String).include().ignoreIf(isGuest))],
    ],
    [
      'a misspelt hiding rule',
      [on((p) => p.property('apiKye').ignore())],
      "Did you mean 'apiKey'",
      [on((p) => p.property('apiKey').ignore())],
    ],
    [
      'a full-width name',
      [everywhere('ａｐｉＫｅｙ').ignore()],
      "as 'apikey'",
      [everywhere('apikey').ignore()],
    ],
    [
      'a name with an invisible character',
      [everywhere('api\u200bKey').redact()],
      "as 'apikey'",
      [everywhere('apikey').redact()],
    ],
  ])('is given once for %s', (_title, policies, cure, cured) => {
    for (const use of [validating, writing, reading, inAllWays]) {
      const [warning, ...others] = warningsOf([list, ...policies], use);
      expect(others).toEqual([]);
      expect(warning.message).toContain(cure);
      expect(warning.message.length).toBeLessThan(240);
      expect(warning.stack).not.toContain('\n');
    }
    expect(warningsOf([list, ...cured], inAllWays)).toEqual([]);
  });

  it.each([
    ['rename', (p) => p.property('orgId').rename('org')],
    ['only', (p) => p.only('name', 'orgId')],
  ])('is given for a foreign key that %s opens, which stays open', (_title, define) => {
    const columns = on((p) =>
      p
        .generated({ list: 'named' })
        .property('name')
        .as(String)
        .property('orgId')
        .as(Number)
        .asRelation(),
    );
    const policies = [columns, on(define)];
    const patching = (serializer) =>
      expect(serializer.populate(new User(), { org: 2, orgId: 2 }).orgId).toBe(2);
    for (const use of [validating, patching])
      expect(warningsOf(policies, use)).toMatchObject([
        { message: expect.stringContaining("p.property('orgId').ignore('deserialize')") },
      ]);
    for (const cure of ['ignore', 'include'])
      expect(
        warningsOf([...policies, on((p) => p.property('orgId')[cure]('deserialize'))], inAllWays),
      ).toEqual([]);
  });

  it.each([
    [
      'hides what the list leaves out anyway',
      [list, on((p) => p.property('nickname').ignore().lock())],
    ],
    [
      'declares an unlisted property for a condition',
      [list, on((p) => p.property('nickname').as(optional(String)))],
    ],
    [
      'makes an exception among several properties',
      [list, on((p) => p.properties('name', 'apiKey').ignore().property('name').include())],
    ],
    [
      'reveals what a library hides in both directions',
      [list, on((p) => p.property('name').ignore()), on((p) => p.property('name').include())],
    ],
    [
      'restricts input again after include()',
      [list, guarded, on((p) => p.property('apiKey').include().ignore('deserialize'))],
    ],
    [
      "lists less than a library's rules name",
      [
        policySet('library', [
          on((p) =>
            p
              .property('nickname')
              .rename('nick')
              .computed('initial', () => 'a'),
          ),
        ]),
        list,
      ],
    ],
    [
      'narrows a type',
      [
        on((p) => p.fields({ name: String, nickname: hidden }).computed('initial', () => 'a')),
        on((p) => p.only('name')),
      ],
    ],
    ['hides a name in another script', [list, everywhere('ﾊﾟｽﾜｰﾄﾞ', 'contraseña').ignore()]],
  ])('is not given for a program that %s', (_title, policies) => {
    expect(warningsOf(policies, inAllWays)).toEqual([]);
  });

  it('is not given for an include() of a call that only serializes', () => {
    const policies = [on((p) => p.property('apiKey').include())];
    expect(
      warningsOf([list, guarded], (serializer) => serializer.serialize(new User(), { policies })),
    ).toEqual([]);
  });

  it('is given for a union whose later model is never chosen', () => {
    const [Brief, Full] = [objectOf({ id: Number }), objectOf({ id: Number, name: String })];
    const json = { id: 1, name: 'a' };
    const usesOf = (type, Holder = objectOf({ held: type })) => [
      [[], (serializer) => serializer.serialize(json, { type })],
      [[], (serializer) => serializer.fromPlain(type, json)],
      [[policy(Holder, () => {})], validating],
    ];
    for (const [policies, use] of usesOf(unionOf(Brief, Full)))
      expect(warningsOf(policies, use)).toMatchObject([
        {
          message: expect.stringContaining(
            'Write unionOf(objectOf({ id, name }), objectOf({ id }))',
          ),
        },
      ]);
    for (const sound of [unionOf(Full, Brief), unionOf(objectOf({ id: literal(0) }), Full)])
      for (const [policies, use] of usesOf(sound)) expect(warningsOf(policies, use)).toEqual([]);
  });

  it('is given for a union whose models differ only further down', () => {
    const [Post, Person] = [objectOf({ text: String }), objectOf({ name: String })];
    const warningsFor = (type) =>
      warningsOf([], (serializer) =>
        serializer.serialize({ data: { name: 'a', text: 'b' } }, { type }),
      );
    expect(
      warningsFor(unionOf(objectOf({ data: Post }), objectOf({ data: Person }))),
    ).toMatchObject([{ message: expect.stringContaining("move the union to 'data'") }]);
    expect(warningsFor(objectOf({ data: unionOf(Post, Person) }))).toEqual([]);
  });

  it('is given for a pick() that seems to choose the keys of a dictionary', () => {
    const picking = (type) => [
      on((p) => p.only('nickname').property('nickname').as(type).pick('theme')),
    ];
    expect(warningsOf(picking(recordOf(String)), validating)).toMatchObject([
      { message: expect.stringContaining('as(objectOf({ theme: … }))') },
    ]);
    expect(warningsOf(picking(recordOf(objectOf({ theme: String }))), validating)).toEqual([]);
  });

  it('is given for an object with none of the listed properties', () => {
    const writingAs = (row, expected) => (serializer) =>
      expect(serializer.serialize(row, { type: User })).toBe(expected);
    expect(warningsOf([list], writingAs({ users: new User() }, '{}'))).toMatchObject([
      { code: 'missing_member', message: expect.stringContaining('objectOf({ key: User })') },
    ]);
    expect(warningsOf([list], writingAs({ orgId: 1, other: 1 }, '{"orgId":1}'))).toEqual([]);
    expect(warningsOf([list], writingAs({}, '{}'))).toEqual([]);
  });

  it('is given where ignoreDefault turns false and 0 into initial values', () => {
    class Settings {
      isOn = true;
      retries = 3;
    }
    const fields = policy(Settings, (p) =>
      p.fields({ isOn: optional(Boolean), retries: optional(Number) }),
    );
    const off = make(Settings, { isOn: false, retries: 0 });
    const again = (expected) => (serializer) =>
      expect(serializer.deserialize(Settings, serializer.serialize(off))).toEqual(expected);
    const options = { ignoreDefault: true };
    expect(warningsOf([fields], again(new Settings()), options)).toMatchObject([
      { message: expect.stringContaining("p.property('isOn').keepEmpty().ignoreDefault(true)") },
    ]);
    const cure = policy(Settings, (p) =>
      p
        .property('isOn')
        .keepEmpty()
        .ignoreDefault(true)
        .property('retries')
        .keepEmpty()
        .ignoreDefault(3),
    );
    expect(warningsOf([fields, cure], again(off), options)).toEqual([]);
  });
});

it('optional(hidden) is refused with the line that does what was meant', () => {
  expect(() => optional(hidden)).toThrow('as(optional(T))');
});
