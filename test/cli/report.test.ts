import {
  arrayOf,
  converter,
  createSerializer,
  enumOf,
  everywhere,
  hidden,
  jsonValue,
  lazy,
  objectOf,
  policy,
  typeToken,
} from 'json-policy';
import { codecs } from 'json-policy/codecs';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { newlyExposed } from '../../src/cli/report/changes.js';
import { reportFile } from '../../src/cli/report/file.js';
import { rowsIn } from '../../src/cli/report/markdown.js';
import { definitionKey } from '../../src/codecs/definition.js';

const reportOf = (types, ...policies) =>
  reportFile(codecs(createSerializer({ sealed: true, policies }), types)[definitionKey]);
const placesIn = (text) => rowsIn(text).filter(([title]) => title !== '(all types)');
const verdictsIn = (text) =>
  Object.fromEntries(
    placesIn(text).map(([title, name, , , written, read]) => [
      `${title}.${name}`,
      `${written} / ${read}`,
    ]),
  );

const [User, Team, Vault] = ['User', 'Team', 'Vault'].map(typeToken);
const lists = [
  policy(User, (p) =>
    p.fields({
      name: String,
      email: String,
      team: Team,
      vault: Vault,
      meta: objectOf({ note: String }),
    }),
  ),
  policy(Team, (p) => p.fields({ title: String, members: arrayOf(lazy(() => User)) })),
  policy(Vault, (p) => p.fields({ key: String })),
];
const rules = policy(User, (p) => {
  p.property('email')
    .ignoreIf(() => true)
    .ignoreInputIf(() => true);
  p.property('team').ignore('deserialize');
  p.property('vault').ignore();
});

it('has each type that can be reached, for the directions that reach it', () => {
  expect(verdictsIn(reportOf({ Users: arrayOf(User) }, ...lists, rules))).toEqual({
    '(codecs).Users': 'always / always',
    'Team.members': 'always / never',
    'Team.title': 'always / never',
    'User.email': 'ignoreIf(…) / ignoreInputIf(…)',
    'User.meta': 'always / always',
    'User.name': 'always / always',
    'User.team': 'always / never',
    'User.vault': 'never / never',
    'User.meta.note': 'always / always',
  });
});

it('does not depend on the order of codecs and registrations', () => {
  expect(reportOf({ User, Team }, ...lists, rules)).toBe(
    reportOf({ Team, User }, ...lists.toReversed(), rules),
  );
});

it('marks each place that lets anything through', () => {
  class Money {}
  const It = objectOf({
    free: arrayOf(jsonValue),
    any: Object,
    made: String,
    masked: jsonValue,
    price: Money,
    apiToken: String,
  });
  const own = policy(It, (p) =>
    p.property('made').convertUsing(String).property('masked').redact().ignore('deserialize'),
  );
  expect(
    verdictsIn(
      reportOf(
        { It, Raw: Object },
        own,
        converter(Money, { serialize: String }),
        everywhere(/token/i).ignore(),
      ),
    ),
  ).toMatchObject({
    '(codecs).Raw': 'always; OPEN: undeclared / always; OPEN: undeclared',
    'It.free': 'always; OPEN: jsonValue / always; OPEN: jsonValue',
    'It.any': 'always; OPEN: undeclared / always; OPEN: undeclared',
    'It.made': 'convertUsing(…); OPEN: undeclared / convertUsing(…)',
    'It.masked': 'redact("\\*\\*\\*") / never',
    'It.apiToken': 'never / never',
    'Money.(the whole)': 'always; OPEN: undeclared / never',
  });
  const unsealed = reportFile(codecs(createSerializer(), { User })[definitionKey]);
  expect(verdictsIn(unsealed)['User.(any other)']).toBe(
    'always; OPEN: undeclared / always; OPEN: undeclared',
  );
});

it('takes a schema of strings for no opening', () => {
  const It = objectOf({ code: z.uuid(), data: z.unknown() });
  expect(verdictsIn(reportOf({ It }))).toMatchObject({
    'It.code': 'always / always',
    'It.data': 'always; OPEN: schema / always; OPEN: schema',
  });
});

it('has subtypes, and tells types of one name apart', () => {
  const [Pet, Cat, Twin] = ['Pet', 'Cat', 'Cat'].map(typeToken);
  const policies = [
    policy(Pet, (p) => p.fields({ name: String }).subtypes({ cat: Cat })),
    policy(Cat, (p) => p.fields({ lives: Number, chip: hidden })),
    policy(Twin, (p) => p.fields({ chip: String })),
  ];
  expect(verdictsIn(reportOf({ Pet, Twin }, ...policies))).toMatchObject({
    'Cat.lives': 'always / always',
    'Cat.chip': 'never / never',
    'Cat at Twin.chip': 'always / always',
  });
});

it.each([
  [
    (p) => p.property('vault').include().ignore('deserialize'),
    ['User.vault visible', 'Vault.key visible'],
  ],
  [
    (p) =>
      p
        .property('email')
        .include()
        .ignoreInputIf(() => true),
    ['User.email visible'],
  ],
  [
    (p) => p.property('team').include(),
    ['Team.members settable', 'Team.title settable', 'User.team settable'],
  ],
  [(p) => p.property('name').as(jsonValue), ['User.name visible', 'User.name settable']],
  [
    (p) =>
      p
        .property('name')
        .rename('n')
        .ignoreIf(() => true)
        .property('email')
        .ignore(),
    [],
  ],
])('lists what a change makes visible or settable (%#)', (change, expected) => {
  const lines = newlyExposed(
    reportOf({ User }, ...lists, rules),
    reportOf({ User }, ...lists, rules, policy(User, change)),
  );
  expect(lines.map((line) => line.replace(/ has become|:.*/g, ''))).toEqual(expected);
});

class Base {}
class Special extends Base {}
const [Plain, Masked] = [0, 1].map(() => objectOf({ key: String }));
const ofBase = (fields) => policy(Base, (p) => p.fields(fields));
const withKey = ofBase({ key: String });

it.each([
  [
    'a converter that masks',
    [
      withKey,
      policy(Base, (p) => p.property('key').convertUsing({ via: String, serialize: () => '' })),
    ],
    [withKey],
  ],
  [
    'everywhere',
    [ofBase({ data: jsonValue }), everywhere('key').ignore()],
    [ofBase({ data: jsonValue })],
  ],
  [
    "a subclass's rule",
    [withKey, policy(Special, (p) => p.property('key').ignore())],
    [withKey, policy(Special, () => {})],
  ],
  [
    "a guard's rule",
    [
      withKey,
      policy(Vault, (p) =>
        p
          .matches(() => true)
          .property('key')
          .ignore(),
      ),
    ],
    [withKey],
  ],
  [
    'a class in an open place',
    ...[hidden, String].map((key) => [
      ofBase({ any: Object }),
      policy(class Other {}, (p) => p.fields({ key })),
    ]),
  ],
  [
    'one of two like objects',
    ...[Masked, Plain].map((last) => [
      policy(Masked, (p) => p.property('key').redact()),
      ofBase({ a: Masked, b: Plain, last }),
    ]),
  ],
  [
    'a validation',
    [withKey, policy(Base, (p) => p.validateWith({ '~standard': { validate() {} } }))],
    [withKey],
  ],
  [
    "an enum's members",
    ...[{ A: 0 }, { A: 0, Admin: 1 }].map((members) => [ofBase({ role: enumOf(members) })]),
  ],
])('changes with %s', (_title, before, after) => {
  expect(reportOf({ Base }, ...after)).not.toBe(reportOf({ Base }, ...before));
});

it('says whether sealed is on', () => {
  expect(rowsIn(reportOf({ Plain }))[0]).toEqual(['(all types)', 'sealed: true']);
  expect(rowsIn(reportFile(codecs(createSerializer(), { Plain })[definitionKey]))[0]).toEqual([
    '(all types)',
    'sealed: false',
  ]);
});

it('keeps names as text', () => {
  const odd = [
    'a | always | always |\n| b',
    '<img src=x>',
    '[link](https://example.com)',
    '`*_a_*`',
    '\\',
    '\u202eb',
    ' a',
    '## T',
  ];
  const Odd = typeToken(odd.join(''));
  const text = reportOf(
    { [odd[0]]: Odd },
    policy(Odd, (p) => p.fields(Object.fromEntries(odd.map((key) => [key, String])))),
  );
  expect(placesIn(text).map((row) => row.length)).toEqual(Array(odd.length + 1).fill(6));
  const unescaped = (cell) =>
    cell.replace(/\\(.)|&#(\d+);/g, (_all, one, code) => one ?? String.fromCodePoint(code));
  expect(
    placesIn(text)
      .slice(1)
      .map(([, name]) => unescaped(name)),
  ).toEqual(odd.toSorted());
  expect(text.slice(text.indexOf('## ')).replace(/\\./g, '')).not.toMatch(/[<[`*\u202e]/);
});
