import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import fc from 'fast-check';
import {
  arrayOf,
  converters,
  createSerializer,
  everywhere,
  integer,
  jsonValue,
  literal,
  optional,
  policy,
  PolicyError,
  policySet,
  unionOf,
} from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { documentForm, documentSchema } from '../../src/config/document.js';
import { Place, read } from '../../src/config/forms.js';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  onBothBackEnds,
  seeded,
} from '../support/backends.js';
import {
  Address,
  Admin,
  cents,
  isStranger,
  locked,
  Row,
  User,
  vocabulary,
  withRules,
} from './models.js';

const stored = readFileSync('test/release/policy-document-1.jsonc', 'utf8');
const data = createSerializer().deserialize(jsonValue, stored, { lenient: true });
const forGuests = {
  phone: '***',
  created: '1970-01-01',
  balance: 12.5,
  note: 'none',
  city: 'Ghent',
  zip: '9000',
  job: { place: { city: 'Ghent' } },
  id: 1,
  authorization: '…',
};

const inCode = {
  naming: 'snake_case',
  maxDepth: 20,
  policies: [
    policySet('privacy', [
      everywhere('authorization').redact('…'),
      everywhere(/token$/i).ignore(),
      policy(User, (p) => {
        p.unknownMembers('reject').extensionData('extra').allProperties().ignoreEmpty();
        p.property('id')
          .ignoreInputIf((json, viewer, user) => isStranger(json, user, viewer))
          .as(integer)
          .order(1)
          .notNull();
        p.property('passwordHash').ignore().lock();
        p.property('email').ignoreIf(
          (_email, _user, viewer) => !['admin', 'support'].includes(viewer?.role),
        );
        p.property('phone').redactIf(isStranger).alias('tel');
        p.property('createdAt').rename('created').convertUsing(converters.dateOnly);
        p.property('balance').convertUsing(cents).ignoreDefault(-1);
        p.property('note').keepEmpty().nullAs('none').ignore('deserialize');
        p.property('tags').as(arrayOf(unionOf(String, literal(1, true))));
        p.property('home').flatten().as(Address);
        p.property('work').pick('city').rename(['job', 'place']);
      }),
      policy(Address, (p) =>
        p
          .fields({ city: String, zip: optional(String) })
          .subtypes({ admin: Admin }, { discriminator: 'kind', fallback: Address }),
      ),
      policy(Admin, (p) => p.only('city').includeGetters()),
    ]),
  ],
};

onBothBackEnds('policy documents', ({ create, using }) => {
  function loaded(source, more?, serializer = create()) {
    addPolicyDocument(serializer, source, { ...vocabulary, ...more });
    return serializer;
  }

  it('give what the same rules give in the builder', () => {
    const [fromDocument, fromCode] = [loaded(stored), create()];
    fromCode.register(inCode);
    const outcomes = (serializer) => [
      [User, Address, Admin].map((type) => serializer.explain(type)),
      serializer.jsonSchema(User),
      [undefined, { id: 1 }, { role: 'support' }].map((context) => [
        serializer.serialize([new User(), new Admin()], { context }),
        serializer.deserialize(
          User,
          '{"id":5,"tel":"1","balance":2,"tags":[true],"city":"Ys","note":"n"}',
          { context },
        ),
      ]),
    ];
    expect(outcomes(fromDocument)).toEqual(outcomes(fromCode));
    expectJson(fromDocument, new User(), forGuests);
  });

  const windows = stored.replaceAll('\n', '\r\n');
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  it.each([
    ['data', data],
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${windows}`)],
    ['that as text', `\ufeff${windows}`],
    ['CR', stored.replaceAll('\n', '\r')],
    ['UTF-16LE', utf16(`\ufeff${windows}`)],
    ['UTF-16BE', utf16(`\ufeff${windows}`).swap16()],
    ['UTF-16 with no mark', utf16(stored)],
    ['YAML', stringify(data), { parse }],
    [
      'YAML in UTF-16 with CRLF',
      utf16(`\ufeff${stringify(data).replaceAll('\n', '\r\n')}`),
      { parse },
    ],
  ])('load from %s', (_form, source, more?) =>
    expectJson(loaded(source, more), new User(), forGuests),
  );

  it.each([
    [undefined, false],
    [{}, false],
    [{ role: 'admin' }, false],
    [{ role: 'admin', region: '1' }, false],
    [{ role: 'admin', region: 1 }, true],
    [{ role: ['user', 'admin'], region: 1 }, true],
    ['admin', false],
  ])('unlessContext, for %j', (context, isShown) => {
    const serializer = loaded(
      withRules({ email: { ignoreIf: { unlessContext: { role: ['admin'], region: 1 } } } }),
    );
    expect('email' in serializer.toPlain(new User(), { context })).toBe(isShown);
  });

  it.each([
    [{ typse: {} }, /at \$\.typse: unknown key 'typse'\. Did you mean 'types'/],
    [{ options: { context: { role: 'admin' } } }, /\$\.options\.context: unknown key/],
    [{ options: { naming: 'snakecase' } }, /\$\.options\.naming: .*mean 'snake_case'/],
    [{ types: { Usr: {} } }, /\$\.types\.Usr: unknown type 'Usr'\. Did you mean 'User'/],
    [{ types: { constructor: {} } }, /unknown type 'constructor'/],
    [
      { types: { User: { only: ['id', 'emial'] } } },
      /only\[1\]: unknown property 'emial'\. Did you mean 'email'/,
    ],
    [
      { types: { Row: { properties: { pin: { ignore: true } } } } },
      /unknown property 'pin'\. If Row has it/,
    ],
    [
      withRules({ password_hash: { ignore: true } }),
      /properties\.password_hash: .*mean 'passwordHash'/,
    ],
    [withRules({ email: { ingore: true } }), /email\.ingore: .*mean 'ignore'/],
    [withRules({ email: { ignore: 'true' } }), /email\.ignore: expected true, false, /],
    [withRules({ email: null }), /email: expected an object, not null/],
    [
      withRules({ email: { ignoreIf: 'isStrnger' } }),
      /ignoreIf: unknown condition .*mean 'isStranger'/,
    ],
    [
      withRules({ email: { ignoreIf: { unlessContext: {} } } }),
      /unlessContext: expected at least 1 key/,
    ],
    [withRules({ email: { redactIf: { mask: 'x' } } }), /'when' is missing/],
    [
      withRules({ balance: { convertUsing: 'cent' } }),
      /unknown converter 'cent'\. Did you mean 'cents'/,
    ],
    [withRules({ tags: { as: { arrayOf: 'string' } } }), /as\.arrayOf: .*mean 'String'/],
    [withRules({ tags: { as: { mapOf: ['User', 'User'] } } }), /as\.mapOf: mapOf\(\)/],
    [withRules({ home: { pick: ['cty'], as: 'Address' } }), /pick\[0\]: .*mean 'city'/],
    [withRules({ passwordHash: { include: true } }), /properties\.passwordHash: .*locked/],
    [withRules({ email: { rename: 'id' } }), /properties\.email: .*share the wire name/],
    [{ everywhere: { ignore: [{ pattern: '(' }] } }, /ignore\[0\]: Invalid regular expression/],
    [
      '{"everywhere":{"ignore":["a",{"flags":"", flags:""}]}}',
      /\$\.everywhere\.ignore\[1\]\.flags: this key is repeated/,
    ],
    ['{"types":{"User":{},"\\u0055ser":{}}}', /\$\.types\.User: this key is repeated/],
    [stored.slice(0, 300), /truncated.*line \d+, column \d+/],
    [' \n', /empty/],
    ...['/token/i', 'pass*', 'a,b', 'a b', 'User.id'].map((name) => [
      { everywhere: { ignore: [name] } },
      /ignore\[0\]: expected one name/,
    ]),
    ...['/token/i', '\btoken'].map((pattern) => [
      { everywhere: { redact: [{ pattern }] } },
      /no slashes/,
    ]),
    [{ options: { indent: 'tab' } }, /spaces or tabs/],
    [withRules({ home: { pick: ['cty'] } }), /mean 'city'/],
    [
      { types: { Address: { properties: { city: { rename: 'level' } } } } },
      /share the wire name 'level'/,
    ],
    ['[]', /expected an object, not an array/],
    [Buffer.from('{"name":"é"}', 'latin1'), /Windows-1252/],
  ])('refuse wrong document %#, and the former one stays', (source, message) => {
    const serializer = using(locked);
    const document = addPolicyDocument(
      serializer,
      withRules({ balance: { rename: 'kept' } }),
      vocabulary,
    );
    expectPolicyError(() => document.replace(source), message);
    expectPolicyError(() => addPolicyDocument(serializer, source, vocabulary), message);
    expect(serializer.toPlain(new User())).toMatchObject({
      id: 1,
      kept: 1250,
      email: 'ada@example.com',
    });
  });

  it.each([
    ['name: a\nname: b', /unique.* line 2/],
    ['# nothing yet', /expected an object, not null/],
    ['types:\n  User:\n', /\$\.types\.User: expected an object/],
  ])('refuse wrong YAML %#', (text, message) =>
    expectPolicyError(() => loaded(text, { parse }), message),
  );

  it("know a token's properties from the policies in code", () => {
    const serializer = loaded(
      { types: { Row: { properties: { pin: { ignore: true } } } } },
      {},
      using(policy(Row, (p) => p.properties('id', 'pin'))),
    );
    expectJson(serializer, { id: 1, pin: 'SECRET' }, { id: 1 }, { type: Row });
  });

  it('are replaced in their place, and removed', () => {
    const serializer = create();
    const document = addPolicyDocument(serializer, { options: { naming: 'snake_case' } });
    serializer.register({ naming: 'kebab-case' });
    document.replace('{ "options": { "naming": "PascalCase", "ignoreNull": true } }');
    expectJson(serializer, { aB: 1, c: null }, { 'a-b': 1 });
    document.remove();
    expectJson(serializer, { c: null }, { c: null });
  });

  it('give nothing for rules that are switched off', () => {
    class Session {
      id = 1;
      get token() {
        return 'SECRET';
      }
    }
    for (const token of [{}, { ignore: false, redact: false, lock: false }]) {
      const serializer = loaded(
        { types: { Session: { includeGetters: false, properties: { token } } } },
        { types: { Session } },
      );
      expectJson(serializer, new Session(), { id: 1 });
      expectFailure(
        () => serializer.serialize(new Session(), { requirePolicy: true }),
        'missing_policy',
      );
    }
  });

  it('cannot show a locked property as a tag', () => {
    const subtypes = { discriminator: 'passwordHash', types: { SECRET: 'User', other: 'User' } };
    expect(
      loaded({ types: { User: { subtypes, only: ['id'] } } }, {}, using(locked)).serialize(
        new User(),
      ),
    ).not.toContain('SECRET');
  });

  it('refuse a wrong vocabulary', () => {
    expectPolicyError(() => loaded({}, { types: { User: undefined } }), /User: .*circular import/);
    expectPolicyError(() => loaded({}, { condition: {} }), /'conditions'/);
  });
});

describe('the shipped JSON Schema', () => {
  const shipped = JSON.parse(readFileSync('policy-document.schema.json', 'utf8'));

  it("is the loader's", () => expect(shipped).toEqual(documentSchema()));

  it('judges the form of changed documents as the loader does', () => {
    const isValid = new Ajv().compile(shipped);
    const placesIn = (holder) =>
      Object.entries(holder).flatMap(([key, value]) => [
        [holder, key],
        ...(value && typeof value === 'object' ? placesIn(value) : []),
      ]);
    const values = fc.constantFrom(
      true,
      false,
      null,
      0,
      1.5,
      'String',
      'serialize',
      'hidden',
      [],
      ['id'],
      {},
      { other: 1 },
      undefined,
    );
    const verdicts = new Set();
    fc.assert(
      fc.property(fc.nat(placesIn(data).length - 1), values, (at, value) => {
        const changed = structuredClone(data);
        const [holder, key] = placesIn(changed)[at];
        holder[key] = value;
        const document = JSON.parse(JSON.stringify(changed));
        let isLoaded = true;
        try {
          read(documentForm, document, new Place(vocabulary));
        } catch (error) {
          expect(error).toBeInstanceOf(PolicyError);
          // No schema knows the vocabulary, or the syntax of a pattern.
          fc.pre(!/unknown (type|condition|converter)|RegExp/.test(error.message));
          isLoaded = false;
        }
        verdicts.add(isLoaded);
        expect(isValid(document)).toBe(isLoaded);
      }),
      { ...seeded, numRuns: 1500 },
    );
    expect(verdicts.size).toBe(2);
  });
});
