import {
  arrayOf,
  hidden,
  lazy,
  mapOf,
  nullable,
  objectOf,
  optional,
  partialOf,
  policy,
  recordOf,
  setOf,
  literal,
  typeToken,
  unionOf,
} from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { describe, expect, it, vi } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  make,
  spellings,
  twice,
} from '../support/backends.js';
import { whenSealed } from './models.js';

const isPrivate = (_body, note) => note.visibility === 'private';

describe.each(Object.entries(spellings))('a condition that is spelled %s', (_title, spell) => {
  whenSealed('for input', ({ using }) => {
    const Doc = objectOf({ title: String, locked: Boolean });
    const guarding = (condition) =>
      policy(Doc, (p) => p.property('title').ignoreInputIf(spell(condition)));
    const unlessLocked = guarding((_json, _context, row) => row.locked === true);

    it('gets the stored object', () => {
      for (const [locked, title] of [
        [true, 'old'],
        [false, 'new'],
      ])
        expect(
          using(unlessLocked).populate({ title: 'old', locked }, { title: 'new' }, { type: Doc })
            .title,
        ).toBe(title);
    });

    it('refuses a stored object that lacks what it reads, registered or for one call', () => {
      const target = { title: 'old' };
      const plain = using();
      for (const patch of [
        () => using(unlessLocked).populate(target, { title: 'new' }, { type: Doc }),
        () =>
          plain.populate(
            target,
            { title: 'new' },
            { type: Doc, policies: [guarding((_json, _context, row) => row.locked === true)] },
          ),
      ])
        twice(() => expectFailure(patch, 'missing_member', '$.title'));
      expect(target).toEqual({ title: 'old' });
    });

    it('is refused under partialOf if it reads its target, and only then', () => {
      twice(() =>
        expectPolicyError(
          () => using(unlessLocked).fromPlain(partialOf(Doc), { title: 'new' }),
          /populate/,
        ),
      );
      const onlyIfSent = using(guarding((json, _context, row) => json === 'new' && row.locked));
      twice(() =>
        expectPolicyError(
          () => onlyIfSent.deserialize(partialOf(Doc), '{"title":"new"}'),
          /populate/,
        ),
      );
      const byRole = using(guarding((_json, role, _row) => role !== 'admin'));
      for (const [context, read] of [
        ['admin', { title: 'new' }],
        ['guest', {}],
      ])
        twice(() =>
          expect(byRole.deserialize(partialOf(Doc), '{"title":"new"}', { context })).toEqual(read),
        );
    });
  });

  whenSealed('for output', ({ using }) => {
    class Note {
      body = 'SECRET';
    }

    it.each([
      ['a token', typeToken('Note'), { body: 'SECRET' }],
      ['a class', Note, new Note()],
    ])('is refused on each call for an unlisted column of %s', (_title, type, row) => {
      const list = policy(type, (p) => p.fields({ body: String }, { rest: 'hidden' }));
      const rule = () => policy(type, (p) => p.property('body').ignoreIf(spell(isPrivate)));
      const [perCall, registered] = [using(list), using(list, rule())];
      for (let count = 0; count < 3; count++) {
        expectFailure(
          () => perCall.serialize(row, { type, policies: [rule()] }),
          'missing_member',
          '$.body',
        );
        expectFailure(() => registered.serialize(row, { type }), 'missing_member', '$.body');
      }
      expectJson(
        registered,
        Object.assign(Object.create(Object.getPrototypeOf(row)), {
          body: 'b',
          visibility: 'public',
        }),
        { body: 'b' },
        { type },
      );
    });
  });
});

whenSealed('a condition', ({ using }) => {
  const Flag = objectOf({ name: String, isPrivate: Boolean });
  const hidingBody = (held, condition) => {
    const Post = objectOf({ body: String, held });
    const serializer = using(
      policy(Post, (p) =>
        p
          .property('held')
          .ignore()
          .property('body')
          .ignoreIf((_body, post) => condition(post.held, post)),
      ),
    );
    return (value) => serializer.serialize({ body: 'b', held: value }, { type: Post });
  };
  const anyPrivate = (flags) => [...flags].some((flag) => flag.isPrivate === true);
  const Folder = objectOf({ isPrivate: Boolean, parent: nullable(lazy(() => Folder)) });
  const Tagged = objectOf({ kind: literal('flag'), isPrivate: Boolean });

  it.each([
    [
      'four models away',
      objectOf({ a: objectOf({ b: objectOf({ c: Flag }) }) }),
      (flag) => ({ a: { b: { c: flag } } }),
      (held) => held['a'].b.c.isPrivate === true,
    ],
    [
      'at the end of a loop over 100 parents',
      Folder,
      (last) =>
        Array.from({ length: 100 }).reduce((parent) => ({ isPrivate: false, parent }), {
          ...last,
          parent: null,
        }),
      (folder) => {
        while (folder.parent) folder = folder.parent;
        return folder.isPrivate === true;
      },
    ],
    [
      'in a long array',
      arrayOf(Flag),
      (flag) => [...Array(99).fill({ name: 'n', isPrivate: false }), flag],
      anyPrivate,
    ],
    ['in frozen data', arrayOf(Flag), (flag) => Object.freeze([Object.freeze(flag)]), anyPrivate],
    ['in a Set', setOf(Flag), (flag) => new Set([flag]), anyPrivate],
    [
      'in a Map, by its key',
      mapOf(String, Flag),
      (flag) => new Map([['k', flag]]),
      (flags) => flags.get('k').isPrivate === true,
    ],
    [
      'in a Map, by a loop',
      mapOf(String, Flag),
      (flag) => new Map([['k', flag]]),
      (flags) => [...flags].some(([, flag]) => flag.isPrivate === true),
    ],
    [
      'in a dictionary',
      recordOf(Flag),
      (flag) => ({ k: flag }),
      (flags) => anyPrivate(Object.values(flags)),
    ],
    [
      'in a union',
      unionOf(Tagged, objectOf({ kind: literal('other') })),
      (flag) => ({ ...flag, kind: 'flag' }),
      (held) => held.isPrivate === true,
    ],
    [
      'after a library has marked the object',
      Flag,
      (flag) => flag,
      (flag) =>
        Object.defineProperty(flag, 'mark', { value: 1 }).mark === 1 && flag.isPrivate === true,
    ],
  ])('is refused for what is missing %s', (_title, type, holding, condition) => {
    const write = hidingBody(type, condition);
    twice(() => expect(write(holding({ name: 'n', isPrivate: false }))).toBe('{"body":"b"}'));
    twice(() => expect(write(holding({ name: 'n', isPrivate: true }))).toBe('{}'));
    twice(() => expectFailure(() => write(holding({ name: 'n' })), 'missing_member', '$.body'));
  });

  it('is still watched after a method that needs a private field', () => {
    class Note {
      body = 'SECRET';
      visibility;
      #ownerId = 1;
      isOwnedBy(id) {
        return this.#ownerId === id;
      }
    }
    const serializer = using(
      policy(Note, (p) =>
        p
          .fields({ body: String, visibility: hidden })
          .property('body')
          .ignoreIf((body, note) => !note.isOwnedBy(2) && isPrivate(body, note)),
      ),
    );
    twice(() => expectFailure(() => serializer.serialize(new Note()), 'missing_member'));
  });

  it('is answered about the real objects, though it also reads their properties', () => {
    const viewer = { name: 'n' };
    const write = hidingBody(Flag, (flag) => flag !== viewer || flag.name !== 'n');
    expect([write(viewer), write({ name: 'n' })]).toEqual(['{"body":"b"}', '{}']);
  });

  it('makes its own changes once', () => {
    const flag = { name: '' };
    hidingBody(Flag, (held) => (held.name += 'x') === '')(flag);
    expect(flag).toEqual({ name: 'x' });
  });

  it("calls no hidden getter of a nested object's own", () => {
    const asked = vi.fn();
    const Author = objectOf({ name: String, pin: hidden });
    const Post = objectOf({ author: Author });
    const serializer = using(
      policy(Post, (p) => p.property('author').ignoreIf((author) => !author)),
    );
    const author = Object.defineProperty({ name: 'n' }, 'pin', { get: asked, enumerable: true });
    expectJson(serializer, { author }, { author: { name: 'n' } }, { type: Post });
    expect(asked).not.toHaveBeenCalled();
  });

  it('looks at no more of a larger collection that it does not read', () => {
    const [few, many] = [100, 10_000].map((length) => {
      let reads = 0;
      const flag = () =>
        new Proxy(
          { name: 'n', isPrivate: false },
          { get: (target, name) => (reads++, target[name]) },
        );
      hidingBody(arrayOf(Flag), (_flags, post) => post.body === '')(Array.from({ length }, flag));
      return reads;
    });
    expect(many).toBe(few);
  });

  it("sees what a call's own policy declares as optional", () => {
    const Post = objectOf({ body: String, flag: Flag });
    const serializer = using(
      policy(Post, (p) =>
        p.property('body').ignoreIf((_body, post) => post.flag.isPrivate === true),
      ),
    );
    const post = { body: 'b', flag: { name: 'n' } };
    const policies = [policy(Flag, (p) => p.property('isPrivate').as(optional(Boolean)))];
    expectJson(serializer, post, post, { type: Post, policies });
    expectFailure(() => serializer.serialize(post, { type: Post }), 'missing_member');
  });

  it('for input is refused on a link, which has nothing but its key', () => {
    const Author = objectOf({ id: Number, name: optional(String), locked: Boolean });
    const Post = objectOf({ author: Author });
    const serializer = using(
      policy(Author, (p) =>
        p.property('name').ignoreInputIf((_json, _context, author) => author.locked === true),
      ),
      policy(Post, (p) => p.property('author').asRelation({ key: ['id'] })),
      policy(Post, (p) => p.property('author').include('deserialize')),
    );
    twice(() =>
      expectFailure(
        () => serializer.deserialize(Post, '{"author":{"id":1,"name":"x"}}'),
        'missing_member',
        '$.author.name',
      ),
    );
    expect(serializer.deserialize(Post, '{"author":{"id":1}}')).toEqual({ author: { id: 1 } });
  });

  it('of a policy document may be used with partialOf, if it does not read the owner', () => {
    class Item {
      price = 1;
    }
    const serializer = using(policy(Item, (p) => p.fields({ price: Number })));
    const conditions = { isGuest: (...given) => given[2] === 'guest' };
    addPolicyDocument(
      serializer,
      { types: { Item: { properties: { price: { ignoreInputIf: 'isGuest' } } } } },
      { types: { Item }, conditions },
    );
    expect(serializer.fromPlain(partialOf(Item), { price: 2 }, { context: 'guest' })).toEqual({});
    expect(serializer.populate(new Item(), { price: 2 }, { context: 'admin' })).toEqual(
      make(Item, { price: 2 }),
    );
  });
});

whenSealed('a plain row that is declared as a class', ({ using }) => {
  it('is refused if it lacks a column that only the condition knows of', () => {
    class Note {
      body = '';
    }
    const notes = policy(Note, (p) =>
      p
        .fields({ body: String })
        .property('body')
        .ignoreIf((_body, note) => note.visibility === 'private'),
    );
    expectFailure(
      () => using(notes).serialize({ body: 'SECRET' }, { type: Note }),
      'missing_member',
      '$.body',
    );
  });
});
