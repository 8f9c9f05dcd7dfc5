import {
  arrayOf,
  everywhere,
  jsonValue,
  literal,
  mapOf,
  objectOf,
  policy,
  recordOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it } from 'vitest';
import { expectJson } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';

inBothModes('output does not depend on a hidden value', [], ({ create, using, sealed }) => {
  it.each([
    ['a dictionary', recordOf(String)],
    ['free-form data', jsonValue],
    ['another model', objectOf({ name: String, passwordHash: String })],
  ])('in a literal, where the union also has %s', (_title, other) => {
    const User = objectOf({ name: String, plan: literal('free', 'pro') });
    const serializer = using(policy(User, (p) => p.property('plan').ignore()));
    for (const plan of ['free', 'legacy'])
      expectJson(
        serializer,
        { name: 'ada', plan, passwordHash: 'SECRET' },
        { name: 'ada' },
        { type: unionOf(User, other) },
      );
  });

  it('but a hidden tag still chooses among models', () => {
    const [Cat, Dog] = ['cat', 'dog'].map((kind) =>
      objectOf({ kind: literal(kind), [kind]: Number }),
    );
    const serializer = using(
      ...[Cat, Dog].map((type) => policy(type, (p) => p.property('kind').ignore())),
    );
    expectJson(
      serializer,
      { kind: 'dog', cat: 1, dog: 2 },
      { dog: 2 },
      { type: unionOf(Cat, Dog) },
    );
  });

  it.each([
    ['free-form data', jsonValue, (entries) => entries],
    ['a dictionary', recordOf(String), (entries) => entries],
    ['a Map', mapOf(String, String), (entries) => new Map(Object.entries(entries))],
  ])('under a key of %s that ignoreEmpty looks at', (_title, settings, holding) => {
    const serializer = create({ ignoreEmpty: true, policies: [everywhere('apiKey').ignore()] });
    const call = { type: objectOf({ settings }) };
    for (const entries of [{}, { apiKey: 'SECRET' }])
      expectJson(serializer, { settings: holding(entries) }, {}, call);
    expectJson(
      serializer,
      { settings: holding({ apiKey: 'SECRET', a: 'b' }) },
      { settings: { a: 'b' } },
      call,
    );
  });

  it('under a key that pick leaves out', () => {
    const type = objectOf({ settings: jsonValue });
    const serializer = using(
      policy(type, (p) => p.property('settings').pick('theme').ignoreEmpty()),
    );
    for (const settings of [{}, { apiKey: 'SECRET' }])
      expectJson(serializer, { settings }, {}, { type });
  });

  it.each([arrayOf, (type) => mapOf(Number, type)])(
    'in one model where a union has a collection of them (%#)',
    (collectionOf) => {
      const Ticket = typeToken('Ticket');
      const serializer = using(policy(Ticket, (p) => p.fields({ id: Number }, { rest: 'hidden' })));
      const ticket = { id: 1, note: 'SECRET' };
      const write = () =>
        serializer.serialize(collectionOf === arrayOf ? ticket : { 1: ticket }, {
          type: unionOf(String, collectionOf(Ticket)),
        });
      if (sealed && collectionOf === arrayOf) expect(write).toThrow(/does not fit/);
      else expect(write()).toBe(collectionOf === arrayOf ? '{"id":1}' : '{"1":{"id":1}}');
    },
  );
});

inBothModes("an instance of a base class with a subclass's tag", [], ({ using, sealed }) => {
  class Post {
    kind = 'post';
    title = 'SECRET';
  }
  class Draft extends Post {}
  const serializer = using(
    policy(Post, (p) =>
      p
        .fields({ kind: String, title: String })
        .subtypes({ post: Post, draft: Draft }, { discriminator: 'kind' }),
    ),
    policy(Draft, (p) => p.property('title').ignore()),
  );
  const tagged = (Class, kind) => Object.assign(new Class(), { kind });

  it.runIf(sealed)('is refused', () => {
    expect(() => serializer.serialize(tagged(Post, 'draft'))).toThrow(/names a subclass/);
  });

  it('is not taken for one with its own tag, or for an instance of the subclass', () => {
    expect(serializer.toPlain([tagged(Post, 'post'), tagged(Draft, 'post')])).toEqual([
      { kind: 'post', title: 'SECRET' },
      { kind: 'draft' },
    ]);
  });
});
