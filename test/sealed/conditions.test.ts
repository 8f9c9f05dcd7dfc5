import { hidden, objectOf, optional, policy, unionOf } from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectJson, make, onBothBackEnds, twice } from '../support/backends.js';
import { whenSealed } from './models.js';

class Post {
  body = 'SECRET';
  visibility = 'private';
  #owner = 1;
  get isPrivate() {
    return this.visibility === 'private';
  }
  isOwnedBy(id) {
    return this.#owner === id;
  }
}
const isPrivate = (row) => row.visibility === 'private';
const posts = (condition, list = { visibility: hidden }) =>
  policy(Post, (p) =>
    p
      .fields({ body: String, ...list })
      .property('body')
      .ignoreIf(condition),
  );

function without(name) {
  const post = new Post();
  delete post[name];
  return post;
}

whenSealed('a condition', ({ using }) => {
  const partials = [
    without('visibility'),
    make(Post, { visibility: undefined }),
    { body: 'SECRET' },
  ];

  it.each([
    ['directly', (_body, post) => post.visibility === 'private'],
    ['by a pattern', (_body, { visibility }) => visibility === 'private'],
    ['by a helper', (_body, post) => isPrivate(post)],
    ['by a copy', (...given) => isPrivate(given[1])],
    ['by a getter', (_body, post) => post.isPrivate === true],
    [
      'and catches all errors',
      (_body, post) => {
        try {
          return isPrivate(post);
        } catch {
          return false;
        }
      },
    ],
  ])('that reads a missing property %s is refused', (_title, condition) => {
    const serializer = using(posts(condition));
    for (const partial of partials) {
      expectJson(serializer, new Post(), {});
      twice(() =>
        expectFailure(
          () => serializer.serialize(partial, { type: Post }),
          'missing_member',
          '$.body',
        ),
      );
    }
  });

  it('is refused for a property that no list names, and for a getter that a copy has lost', () => {
    const unlisted = using(posts((_body, post) => post.visibility === 'private', {}));
    expectFailure(() => unlisted.serialize(without('visibility')), 'missing_member');
    const byGetter = using(posts((_body, post) => post.isPrivate === true));
    const { message } = expectFailure(
      () => byGetter.serialize({ ...new Post() }, { type: Post }),
      'missing_member',
    );
    expect(message).toContain("A condition of Post.body reads 'isPrivate'");
  });

  it('of a mask, of extension data and of one call is watched too', () => {
    const listed = policy(Post, (p) => p.only('body').extensionData('extra'));
    for (const define of [
      (p) => p.property('body').redactIf((_body, post) => post.visibility === 'private'),
      (p) => p.property('extra').ignoreIf((_extra, post) => post.visibility === 'private'),
    ])
      expectFailure(
        () =>
          using(listed, policy(Post, define)).serialize(
            make(Post, { visibility: undefined, extra: {} }),
          ),
        'missing_member',
      );
    const serializer = using(policy(Post, (p) => p.fields({ body: String, visibility: hidden })));
    const inline = () => ({
      policies: [
        policy(Post, (p) => p.property('body').ignoreIf((_body, post) => isPrivate(post))),
      ],
    });
    twice(() =>
      expectFailure(() => serializer.serialize(without('visibility'), inline()), 'missing_member'),
    );
  });

  it('may read what is optional or a relation, and need not read what is missing', () => {
    const condition = (_body, post) => isPrivate(post);
    const relation = policy(Post, (p) => p.property('visibility').asRelation());
    const shown = { body: 'SECRET' };
    expectJson(
      using(posts(condition, { visibility: optional(String) })),
      without('visibility'),
      shown,
    );
    expectJson(using(posts(condition), relation), without('visibility'), shown);
    const unlessAdmin = using(
      posts((_body, post, viewer) => viewer !== 'admin' && post.visibility === 'private'),
    );
    expectJson(unlessAdmin, without('visibility'), shown, { context: 'admin' });
  });

  it('is answered about the owner itself, with its identity and its private fields', () => {
    const post = without('visibility');
    const blocked = new Set([post]);
    expectJson(using(posts((_body, one) => blocked.has(one))), post, {});
    expectJson(using(posts((_body, one) => one.isOwnedBy(1))), post, {});
  });

  it('runs once for a complete owner', () => {
    const condition = vi.fn((_body, post) => isPrivate(post));
    using(posts(condition)).serialize([new Post(), new Post(), new Post()]);
    expect(condition).toHaveBeenCalledTimes(3);
  });

  it('must answer with a boolean', () => {
    expectFailure(
      () => using(posts(() => undefined)).serialize(new Post()),
      'callback_failed',
      '$.body',
    );
  });

  it('a listed getter that a plain row has lost is refused, unless it is optional', () => {
    const listing = (type) => using(policy(Post, (p) => p.fields({ isPrivate: type })));
    expectJson(listing(Boolean), new Post(), { isPrivate: true });
    expectFailure(
      () => listing(Boolean).serialize({ ...new Post() }, { type: Post }),
      'missing_member',
      '$.isPrivate',
    );
    expectJson(listing(optional(Boolean)), { ...new Post() }, {}, { type: Post });
  });
});

onBothBackEnds('a condition that reads a relation', ({ create }) => {
  const Author = objectOf({ id: Number });
  const write = (type) => {
    const Post = objectOf({ draft: String, author: type });
    const rules = policy(Post, (p) => {
      p.property('author').asRelation();
      p.property('draft').ignoreIf((_draft, post, viewer) => post.author !== viewer.id);
    });
    return create({ sealed: true, policies: [rules] }).serialize(
      { draft: 'a' },
      { type: Post, context: {} },
    );
  };

  it.each([
    ['a foreign key', Number],
    ['a reference that may be populated', unionOf(Author, String)],
  ])('needs %s, which is a column', (_title, type) => {
    expectFailure(() => write(type), 'missing_member', '$.draft');
  });

  it('does without a model that is not loaded', () => {
    expect(write(Author)).toBe('{"draft":"a"}');
  });
});
