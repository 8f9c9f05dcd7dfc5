import 'reflect-metadata';
import { setTimeout as sleep } from 'node:timers/promises';
import { Transform } from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import DataLoader from 'dataloader';
import { arrayOf, converter, objectOf, policy, recordOf, SerializationError } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectPolicyError, make, onBothBackEnds } from '../support/backends.js';

class Photo {
  id = 1;
  path = 'a.png';
  location = 'SECRET';
}
const photos = (count) =>
  Array.from({ length: count }, (_none, id) => make(Photo, { id, path: `${id}.png` }));
const rules = (define) => policy(Photo, (p) => void define(p.withAsync()));
const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable('It did not reject'),
    (error) => error,
  );

onBothBackEnds('serializeAsync', ({ create, using }) => {
  it.each([false, true])(
    'takes two batches for a permission and a URL in 100 rows (sealed: %s)',
    async (sealed) => {
      const batches = [];
      const loader = (answer) =>
        new DataLoader(
          async (keys) => (batches.push(keys.length), await sleep(1), keys.map(answer)),
        );
      const [may, sign] = [loader((id) => id % 2 === 0), loader((path) => `${path}?signed`)];
      const signed = rules((p) => {
        p.fields({ id: Number, path: String, location: String });
        p.property('path').convertUsing((path) => sign.load(path));
        p.property('location').ignoreIf(async (_value, photo) => !(await may.load(photo.id)));
      });
      const written = await create({ sealed, policies: [signed] }).toPlainAsync(photos(100), {
        type: arrayOf(Photo),
      });
      expect(batches).toEqual([100, 100]);
      expect(written.slice(0, 2)).toStrictEqual([
        { id: 0, path: '0.png?signed', location: 'SECRET' },
        { id: 1, path: '1.png?signed' },
      ]);
    },
  );

  it('runs no converter for a value that turns out to be hidden', async () => {
    const convert = vi.fn(async (value) => value);
    const api = using(
      rules((p) =>
        p
          .only('location')
          .property('location')
          .ignoreIf(async () => true)
          .convertUsing(convert),
      ),
    );
    expect(await api.serializeAsync(new Photo())).toBe('{}');
    expect(convert).not.toHaveBeenCalled();
  });

  it('awaits promises in the data, and writes what they give by its policies', async () => {
    const api = using(rules((p) => p.only('id')));
    const later = () => Promise.resolve(new Photo());
    const value = {
      one: later(),
      list: [later(), Promise.resolve(undefined)],
      map: new Map([['a', later()]]),
      none: Promise.resolve(null),
    };
    expect(await api.serializeAsync(Promise.resolve(value), { ignoreNull: true })).toBe(
      '{"one":{"id":1},"list":[{"id":1},null],"map":{"a":{"id":1}}}',
    );
  });

  it('gives a condition the settled value, and leaves a hidden promise alone', async () => {
    const then = vi.fn();
    const api = using(
      rules((p) =>
        p
          .property('location')
          .ignore()
          .property('path')
          .ignoreIf((path) => path === 'private'),
      ),
    );
    const photo = make(Photo, { path: Promise.resolve('private'), location: { then } });
    expect(await api.serializeAsync(photo)).toBe('{"id":1}');
    expect(then).not.toHaveBeenCalled();
  });

  it("awaits a type's converter and a @Transform", async () => {
    class Avatar {
      @Transform(async ({ value }) => `${value}?signed`) path = 'a.png';
      photo = new Photo();
    }
    const api = using(
      decoratorPolicies(defaultMetadataStorage),
      converter(Photo, { serialize: async ({ id }) => id }),
    );
    expect(await api.serializeAsync(new Avatar())).toBe('{"path":"a.png?signed","photo":1}');
  });

  it('rejects with the first failure and its path, and leaves no rejection unhandled', async () => {
    const unhandled = vi.fn();
    process.on('unhandledRejection', unhandled);
    const fail = async (path) => {
      await sleep(path === '2.png' ? 0 : 20);
      throw new Error(path);
    };
    const api = using(rules((p) => p.property('path').rename('url').convertUsing(fail)));
    const error = await failureOf(api.serializeAsync({ photos: photos(4) }));
    const early = await failureOf(
      api.serializeAsync([new Photo(), { toJSON: () => JSON.parse('{') }]),
    );
    await sleep(50);
    process.off('unhandledRejection', unhandled);
    expect(error).toBeInstanceOf(SerializationError);
    expect(error).toMatchObject({
      code: 'callback_failed',
      path: '$.photos[2].url',
      cause: { message: '2.png' },
    });
    expect(early).toMatchObject({ path: '$[1]' });
    expect(unhandled).not.toHaveBeenCalled();
  });

  it('finds a cycle and an endless depth across the waits', async () => {
    const node = {};
    node.next = Promise.resolve(node);
    expect(await failureOf(create().serializeAsync(node))).toMatchObject({
      code: 'cycle',
      path: '$.next',
    });
    expect(await create({ cycles: 'preserve' }).serializeAsync(node)).toBe(
      '{"$id":"1","next":{"$ref":"1"}}',
    );
    const endless = using(rules((p) => p.only().computed('next', async () => new Photo())));
    expect(await failureOf(endless.serializeAsync(new Photo()))).toMatchObject({
      code: 'limit_exceeded',
    });
  });

  it('takes one object in two branches for no cycle', async () => {
    const shared = { a: Promise.resolve(1) };
    const value = { left: Promise.resolve(shared), right: Promise.resolve({ shared }) };
    expect(await create().serializeAsync(value)).toBe(
      '{"left":{"a":1},"right":{"shared":{"a":1}}}',
    );
  });

  it('holds a settled value to its declared type', async () => {
    const type = objectOf({ counts: recordOf(Number) });
    const written = create({ sealed: true }).serializeAsync(
      { counts: { a: Promise.resolve({ secret: 1 }) } },
      { type },
    );
    expect(await failureOf(written)).toMatchObject({ code: 'type_mismatch', path: '$.counts.a' });
  });

  it("rejects with an aborted signal's reason, and then runs no callback", async () => {
    const convert = vi.fn((path) => path);
    const api = using(
      rules((p) =>
        p
          .property('path')
          .ignoreIf(() => sleep(10, false))
          .convertUsing(convert),
      ),
    );
    const controller = new AbortController();
    const written = api.serializeAsync(new Photo(), { signal: controller.signal });
    controller.abort('left');
    expect(await failureOf(written)).toBe('left');
    expect(await failureOf(api.toPlainAsync(1, { signal: controller.signal }))).toBe('left');
    await sleep(30);
    expect(convert).not.toHaveBeenCalled();
  });

  it('keeps the contexts of calls that run at once apart', async () => {
    const api = using(
      rules((p) =>
        p
          .only('location')
          .property('location')
          .ignoreIf((_value, _photo, { delay, isGuest }) => sleep(delay, isGuest)),
      ),
    );
    const write = (context) => api.serializeAsync(new Photo(), { context });
    expect(
      await Promise.all([write({ delay: 10, isGuest: true }), write({ delay: 0, isGuest: false })]),
    ).toEqual(['{}', '{"location":"SECRET"}']);
  });

  it('leaves the synchronous calls to refuse a promise', () => {
    const api = using(rules((p) => p.property('location').ignoreIf(async () => true)));
    expect(
      expectFailure(() => api.serialize(new Photo()), 'unsupported_value', '$.location').message,
    ).toContain('serializeAsync');
  });

  it('streams in order, with the items of a chunk in one batch', async () => {
    const batches = [];
    const sign = new DataLoader(async (keys) => (batches.push(keys.length), keys));
    const api = using(
      rules((p) =>
        p
          .only('path')
          .property('path')
          .convertUsing((path) => sign.load(path)),
      ),
    );
    const text = await new Response(api.serializeStream(photos(100), { async: true })).text();
    expect(JSON.parse(text)).toEqual(photos(100).map(({ path }) => ({ path })));
    expect(batches).toEqual([64, 36]);
    expectPolicyError(() => api.serializeStream([], { async: 'yes' }), /async/);
  });

  it('leaves no rejection unhandled among the later items of a stream', async () => {
    const unhandled = vi.fn();
    process.on('unhandledRejection', unhandled);
    const items = [...Array.from({ length: 70 }, () => sleep(10, 1)), Promise.reject(new Error())];
    const error = await failureOf(
      new Response(create().serializeStream(items, { async: true })).text(),
    );
    process.off('unhandledRejection', unhandled);
    expect(error.path).toBe('$[70]');
    expect(unhandled).not.toHaveBeenCalled();
  });

  it('streams the good items before a failure, and closes the source', async () => {
    const api = using(
      rules((p) =>
        p
          .only('id')
          .property('id')
          .convertUsing((id) => (id < 2 ? sleep(5, id) : Promise.reject(new Error()))),
      ),
    );
    const closed = vi.fn();
    function* source() {
      try {
        yield* photos(200);
      } finally {
        closed();
      }
    }
    const reader = api.serializeStream(source(), { async: true, format: 'ndjson' }).getReader();
    expect(new TextDecoder().decode((await reader.read()).value)).toBe('{"id":0}\n{"id":1}\n');
    expect(await failureOf(reader.read())).toMatchObject({
      code: 'callback_failed',
      path: '$[2].id',
    });
    expect(closed).toHaveBeenCalledOnce();
  });
});

onBothBackEnds('onRequest', ({ create }) => {
  const count = vi.fn(() => 7);
  const api = (sealed) =>
    create({
      sealed,
      policies: [
        rules((p) => {
          p.fields({ id: Number, location: String }, { rest: 'hidden' });
          p.computed('likes', count).as(Number).onRequest();
          p.property('location')
            .onRequest()
            .ignoreIf(() => true);
        }),
      ],
    });

  it.each([
    [undefined, '{"id":1}'],
    ['*', '{"id":1}'],
    ['likes', '{"likes":7}'],
    ['*,likes,location', '{"id":1,"likes":7}'],
  ])('with the selection %s gives %s', (select, text) => {
    count.mockClear();
    for (const sealed of [false, true])
      expect(api(sealed).serialize(new Photo(), { select })).toBe(text);
    expect(count).toHaveBeenCalledTimes(text.includes('likes') ? 2 : 0);
  });

  it('is not asked for by the name of its owner', () => {
    const write = (select) => api(false).serialize({ photo: new Photo() }, { select });
    expect(write('photo')).toBe('{"photo":{"id":1}}');
    expect(write('photo,photo.likes')).toBe('{"photo":{"id":1,"likes":7}}');
  });

  it('is described, and not required', () => {
    expect(api(true).jsonSchema(Photo)).toMatchObject({
      properties: { likes: {} },
      required: ['id'],
    });
  });
});
