import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import {
  arrayOf,
  converter,
  everywhere,
  jsonValue,
  mapOf,
  policy,
  recordOf,
  typeToken,
} from 'json-policy';
import { describe, expect, it, vi } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  make,
  onBothBackEnds,
  seeded,
} from '../support/backends.js';

class User {
  id = 1;
  firstName = 'Ada';
  email = 'ada@example.com';
  passwordHash = 'SECRET';
  posts = [];
  get token() {
    return 'SECRET';
  }
}
class Post {
  id = 7;
  title = 'Notes';
  author = new User();
}
const users = policy(User, (p) =>
  p
    .property('passwordHash')
    .ignore()
    .property('email')
    .ignoreIf((_email, _user, role) => role !== 'admin'),
);
const picking = (...names) => policy(Post, (p) => p.property('author').pick(...names));

function userWithPost() {
  const user = new User();
  user.posts.push(make(Post, { author: user }));
  return user;
}

onBothBackEnds('select', ({ create, using }) => {
  const serializer = create({ naming: 'snake_case', policies: [users] });

  it.each([
    ['title,id', { id: 7, title: 'Notes' }],
    [' id , author.first_name', { id: 7, author: { first_name: 'Ada' } }],
    [['id', 'author.id,title'], { id: 7, title: 'Notes', author: { id: 1 } }],
    ['author,author.id', { author: { id: 1, first_name: 'Ada', posts: [] } }],
    ['*.id,author.first_name', { author: { id: 1, first_name: 'Ada' } }],
    ['title.length', {}],
    ['author.firstName', { author: {} }],
    [[], {}],
    ['__proto__,constructor,"];throw 1//', {}],
  ])('%j', (select, expected) => {
    expectJson(serializer, new Post(), expected, { select });
    expectJson(serializer, [[new Post()], null], [[expected], null], { select });
  });

  it('gives the same for a hidden name as for an unknown one, and reveals no getter', () => {
    for (const select of ['password_hash', 'passwordHash', 'email', 'email.x', 'token', 'other'])
      expectJson(serializer, new User(), {}, { select });
    expectJson(
      serializer,
      new User(),
      { email: 'ada@example.com' },
      { select: 'email', context: 'admin' },
    );
  });

  it('fails under strict whichever name is asked for', () => {
    for (const select of ['password_hash', 'other'])
      expectFailure(
        () => serializer.serialize({ ...new User() }, { select, strict: true }),
        'missing_policy',
      );
  });

  it('evaluates nothing that is not chosen', () => {
    const spy = vi.fn();
    const watched = using(
      policy(Post, (p) =>
        p.computed('views', spy).property('title').ignoreIf(spy).convertUsing(spy),
      ),
      policy(User, (p) => p.onSerializing(spy)),
    );
    const post = Object.defineProperty(new Post(), 'lazy', { get: spy, enumerable: true });
    expectJson(watched, post, { id: 7 }, { select: 'id' });
    expect(spy).not.toHaveBeenCalled();
  });

  it('drops primitives, masks and dates where a path goes on, and keeps null', () => {
    const value = { a: [1, { x: 1, y: 2 }, null], b: new Date(0), c: null, pin: { x: 1 } };
    expectJson(
      using(everywhere('pin').redact()),
      value,
      { a: [{ x: 1 }, null], c: null },
      { select: '*.x' },
    );
    expectJson(serializer, 5, 5, { select: 'x' });
  });

  it('goes by the keys of dictionaries, converters, toJSON and layouts', () => {
    class Order {
      city = 'Ghent';
      zip = '9000';
      buyer = new User();
      extra = { note: 'n', other: 1 };
      byId = new Map([
        ['a', new User()],
        ['b', new User()],
      ]);
      link = { toJSON: () => ({ href: '/', rel: 'self' }) };
      post = new Post();
    }
    const orders = policy(Order, (p) =>
      p
        .extensionData('extra')
        .property('city')
        .rename(['address', 'city'])
        .property('zip')
        .rename(['address', 'zip'])
        .property('buyer')
        .flatten(),
    );
    const wrapped = converter(Post, { serialize: (post) => ({ data: post, kind: 'post' }) });
    expectJson(
      using(users, orders, wrapped),
      new Order(),
      {
        address: { zip: '9000' },
        firstName: 'Ada',
        byId: { b: { id: 1 } },
        link: { rel: 'self' },
        post: { data: { id: 7 } },
        note: 'n',
      },
      { select: 'address.zip,firstName,note,byId.b.id,link.rel,post.data.id' },
    );
  });

  it("keeps a subtype's tag, and hands no instance on", () => {
    const Any = typeToken('Any');
    expectJson(
      using(policy(Any, (p) => p.subtypes({ post: Post }))),
      new Post(),
      { $type: 'post', id: 7 },
      { type: Any, select: 'id' },
    );
    expectJson(
      using(policy(Post, (p) => p.passThrough())),
      new Post(),
      { id: 7 },
      { select: 'id' },
    );
  });

  it('takes an ancestor with named members only for no cycle', () => {
    const user = userWithPost();
    const expected = { posts: [{ author: { posts: [{ id: 7 }] } }] };
    expectJson(serializer, user, expected, { select: 'posts.author.posts.id' });
    expectJson(using(converter(User, { serialize: ({ posts }) => ({ posts }) })), user, expected, {
      select: 'posts.author.posts.id',
    });
    for (const select of ['posts', 'posts.author', 'posts.author.*'])
      expectFailure(() => serializer.serialize(user, { select }), 'cycle', '$.posts[0].author');
    const list = [];
    list.push(list);
    expectFailure(() => serializer.serialize(list, { select: 'id' }), 'cycle');
  });

  it('stops laps round a cycle that multiply the output, and not one lap of a long list', () => {
    const user = new User();
    user.posts = Array.from({ length: 20 }, () => make(Post, { author: user }));
    expectFailure(
      () => serializer.serialize(user, { select: `${'posts.author.'.repeat(3)}id` }),
      'limit_exceeded',
    );
    user.posts = Array.from({ length: 5000 }, () => make(Post, { author: user }));
    expect(serializer.toPlain(user, { select: 'posts.author.id' }).posts).toHaveLength(5000);
  });

  it('lets no $ref show more than its place', () => {
    const user = make(User, { posts: undefined });
    expectJson(
      serializer,
      { a: user, b: user, c: user },
      {
        $id: '1',
        a: { $id: '2', id: 1, first_name: 'Ada' },
        b: { $id: '3', id: 1 },
        c: { $ref: '2' },
      },
      { select: 'a,b.id,c', cycles: 'preserve' },
    );
  });

  it('holds in streams and patches', async () => {
    const stream = serializer.serializeStream([new Post(), new Post()], { select: 'id' });
    expect(await new Response(stream).text()).toBe('[{"id":7},{"id":7}]');
    const draft = serializer.track(new Post(), { select: 'author.id' });
    draft.title = 'New';
    Object.assign(draft.author, { id: 2, firstName: 'Bo' });
    expect(serializer.serializeChanges(draft)).toBe('{"author":{"id":2}}');
  });

  it('shows in explain and jsonSchema', () => {
    const select = 'title,author.id';
    const [id, title] = serializer.explain(Post, { select }).properties;
    expect([id.written, id.rules.at(-1).rule, title.written]).toEqual([
      'never',
      'select: …',
      'always',
    ]);
    const { properties } = serializer.jsonSchema(Post, { select });
    expect(Object.keys(properties)).toEqual(['title', 'author']);
    expect(Object.keys(properties.author.properties)).toEqual(['id']);
  });

  it.each([
    ['', 'type_mismatch'],
    ['hunter2,', 'type_mismatch'],
    ['hunter2..b', 'type_mismatch'],
    [{ hunter2: 1 }, 'type_mismatch'],
    [['hunter2', ['b']], 'type_mismatch'],
    [7, 'type_mismatch'],
    ['a,'.repeat(256) + 'a', 'limit_exceeded'],
    ['a'.repeat(4097), 'limit_exceeded'],
    [Array(257).fill('a'), 'limit_exceeded'],
  ])('refuses bad selection %#', (select, code) => {
    expect(expectFailure(() => serializer.serialize({}, { select }), code).message).not.toContain(
      'hunter2',
    );
  });

  it('takes a selection at both limits', () => {
    expectJson(
      serializer,
      { a: 1, b: 2 },
      { a: 1 },
      { select: ('a,'.repeat(255) + 'x').padEnd(4096, 'x') },
    );
  });

  it('is refused where it would look like a restriction of input', () => {
    expectPolicyError(
      () => serializer.populate(new Post(), {}, { select: 'id' }),
      /no say in reading/,
    );
    expectPolicyError(
      () => serializer.deserialize(Post, '{}', { select: 'id' }),
      /no say in reading/,
    );
  });

  it('writes just that part of the whole which its paths name', () => {
    const key = fc.constantFrom('a', 'b', 'id', 'email', 'passwordHash');
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(1, 'x', null, new User()),
        fc.array(tie('tree'), { maxLength: 2 }),
        fc.dictionary(key, tie('tree')),
        fc.dictionary(key, tie('tree')).map((entries) => new Map(Object.entries(entries))),
      ),
    }));
    const paths = fc.array(
      fc.array(fc.oneof(key, fc.constant('*')), { minLength: 1, maxLength: 3 }),
      { minLength: 1, maxLength: 4 },
    );
    const part = (json, rest) => {
      if (json === null || rest.some((path) => path.length === 0)) return json;
      if (typeof json !== 'object') return undefined;
      if (Array.isArray(json))
        return json.map((item) => part(item, rest)).filter((item) => item !== undefined);
      const below = (name) =>
        rest.filter(([first]) => first === name || first === '*').map((path) => path.slice(1));
      return Object.fromEntries(
        Object.entries(json)
          .filter(([name]) => below(name).length > 0)
          .map(([name, value]) => [name, part(value, below(name))]),
      );
    };
    const plain = using(users);
    fc.assert(
      fc.property(fc.dictionary(key, tree), paths, (value, chosen) =>
        expectJson(plain, value, part(plain.toPlain(value), chosen), {
          select: chosen.map((path) => path.join('.')),
        }),
      ),
      seeded,
    );
  });
});

onBothBackEnds('pick', ({ create, using }) => {
  it("takes the model's names, for its place alone", () => {
    const serializer = create({
      naming: 'snake_case',
      policies: [users, picking('firstName', 'passwordHash', 'token')],
    });
    expectJson(
      serializer,
      [new Post(), new User()],
      [
        { id: 7, title: 'Notes', author: { first_name: 'Ada' } },
        { id: 1, first_name: 'Ada', posts: [] },
      ],
    );
    expectJson(
      serializer,
      new Post(),
      { author: { first_name: 'Ada' } },
      { select: 'author.id,author.first_name' },
    );
    expect(serializer.deserialize(Post, '{"author":{"id":5}}').author.id).toBe(5);
  });

  it.each([
    [undefined, [new User(), 5], [{ id: 1 }, 5]],
    [undefined, new Map([['k', new User()]]), { k: { id: 1 } }],
    [recordOf(User), { k: new User() }, { k: { id: 1 } }],
    [mapOf(String, arrayOf(User)), new Map([['k', [new User()]]]), { k: [{ id: 1 }] }],
    [jsonValue, { id: { deep: 1 }, other: 2 }, { id: { deep: 1 } }],
  ])('reaches into collection %#', (type, author, expected) => {
    const typed = policy(Post, (p) => void (type && p.property('author').as(type)));
    expectJson(using(picking('id'), typed), make(Post, { author }), {
      id: 7,
      title: 'Notes',
      author: expected,
    });
  });

  it('intersects, and is lifted by include() alone', () => {
    const serializer = using(users, picking('id', 'posts'));
    const author = (...policies) => serializer.toPlain(new Post(), { policies }).author;
    expect(author(picking('id', 'firstName'))).toEqual({ id: 1 });
    expect(author(picking('posts'))).toEqual({ posts: [] });
    expect(author(policy(Post, (p) => p.property('author').as(typeToken('Other'))))).toEqual({
      id: 1,
      posts: [],
    });
    expect(author(policy(Post, (p) => p.property('author').include()))).toEqual({
      id: 1,
      firstName: 'Ada',
      posts: [],
    });
  });

  it('makes no secret of its property for strict', () => {
    expectJson(
      create({ strict: true, policies: [picking('id')] }),
      { author: 'x' },
      { author: 'x' },
    );
  });

  describe('in a graph', () => {
    const serializer = using(users, picking('id'));

    it('ends a back reference, also in a patch', () => {
      const posts = [{ id: 7, title: 'Notes', author: { id: 1 } }];
      expectJson(serializer, userWithPost(), { id: 1, firstName: 'Ada', posts });
      const draft = serializer.track(userWithPost());
      draft.posts[0].title = 'New';
      expect(JSON.parse(serializer.serializeChanges(draft))).toEqual({
        posts: [{ ...posts[0], title: 'New' }],
      });
    });

    it('meets one ancestor as often as it is referred to', () => {
      const user = userWithPost();
      user.posts.push(make(Post, { author: user }));
      expect(serializer.toPlain(user).posts.map((post) => post.author)).toEqual([
        { id: 1 },
        { id: 1 },
      ]);
    });

    it('still finds a cycle that it does not end', () => {
      const post = new Post();
      post.author = post;
      expectFailure(() => using(picking('author')).serialize(post), 'cycle');
      expectFailure(() => using(picking('posts')).serialize(userWithPost()), 'cycle');
    });
  });

  it('shows in explain and jsonSchema', () => {
    const typed = policy(User, (p) => p.property('posts').as(arrayOf(Post)));
    const serializer = using(users, typed, picking('id', 'posts'));
    expect(String(serializer.explain(Post))).toContain('pick("id", "posts")');
    const schema = serializer.jsonSchema(Post);
    expect(Object.keys(schema.properties.author.properties)).toEqual(['id', 'posts']);
    expect(new Ajv().validate(schema, serializer.toPlain(new Post()))).toBe(true);
  });
});
