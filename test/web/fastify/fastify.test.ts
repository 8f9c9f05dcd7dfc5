import { gunzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import swagger from '@fastify/swagger';
import fastify from 'fastify';
import { jsonValue, policy } from 'json-policy';
import { jsonPolicy } from 'json-policy/fastify';
import { expect, it, vi } from 'vitest';
import { onBothBackEnds } from '../../support/backends.js';

class User {
  userId = 9007199254740993n;
  firstName = '<Ada>';
  password = 'SECRET';
}
class Conflict extends Error {
  statusCode = 409;
  user = new User();
  query = 'SECRET';
  socket = new Proxy({}, { ownKeys: () => expect.unreachable() });
}
const policies = [
  policy(User, (p) => p.property('password').ignore()),
  policy(Conflict, (p) => p.property('query').ignore()),
];
const written = '{"user_id":9007199254740993,"first_name":"\\u003cAda\\u003e"}';
const config = { jsonPolicy: { body: User } };
const user = async () => new User();
const echo = async (request) => request.body;
const object = (properties) => ({ type: 'object', properties });

onBothBackEnds('Fastify', ({ create }) => {
  const serializer = create({ naming: 'snake_case', bigint: 'number', escapeHtml: true, policies });
  const covered = async (app = fastify(), options = {}) =>
    await app.register(jsonPolicy, { serializer, ...options });
  const get = async (app, url = '/') => (await app.inject(url)).body;
  const post = async (app, payload, type = 'application/json', url = '/') =>
    (await app.inject({ method: 'POST', url, payload, headers: { 'content-type': type } })).body;

  it('filters what reply.compress sends', async () => {
    const app = await covered(await fastify().register(compress, { threshold: 0 }));
    app.get('/', (_request, reply) => void reply.compress(new User()));
    const response = await app.inject({ url: '/', headers: { 'accept-encoding': 'gzip' } });
    expect(String(gunzipSync(response.rawPayload))).toBe(written);
    expect(await get(app)).toBe(written);
  });

  it("gives the application's serializers the filtered data", async () => {
    const app = await covered();
    const asXml = (data) => `<user ${Object.values(data).join(' ')}/>`;
    app.setReplySerializer((data, status) => JSON.stringify({ status, data }));
    app.get('/', user);
    app.get(
      '/reply',
      (_request, reply) => void reply.type('text/xml').serializer(asXml).send(new User()),
    );
    const preSerialization = async (_request, reply, payload) => (
      reply.type('text/xml').serializer(asXml),
      payload
    );
    app.get('/late', { preSerialization }, user);
    expect(await get(app)).toBe(`{"status":200,"data":${written}}`);
    for (const url of ['/reply', '/late'])
      expect(await get(app, url)).toBe('<user 9007199254740993 <Ada>/>');
  });

  it('filters what an earlier hook sends, and what a later one adds', async () => {
    const app = fastify().addHook('onRequest', async (request, reply) =>
      request.url === '/early' ? reply.send(new User()) : undefined,
    );
    await covered(app);
    app.addHook('preSerialization', async () => new User());
    app.get('/:any', async () => ({}));
    for (const url of ['/early', '/late']) expect(await get(app, url)).toBe(written);
  });

  it("filters a model on an error for the error's schema, and shows handlers the error itself", async () => {
    const app = await covered();
    const schema = {
      response: { '4xx': object({ message: {}, statusCode: {}, user: {}, query: {} }) },
    };
    const errorHandler = vi.fn((error) => {
      throw error;
    });
    const error = new Conflict('Taken');
    app.get('/', { schema }, () => Promise.reject(error));
    app.get('/handled', { schema, errorHandler }, () => Promise.reject(error));
    for (const url of ['/', '/handled']) {
      expect(JSON.parse(await get(app, url))).toEqual({
        message: 'Taken',
        statusCode: 409,
        user: { user_id: '9007199254740993', first_name: '<Ada>' },
      });
    }
    expect(errorHandler.mock.lastCall[0]).toBe(error);
  });

  it('finds the schema for the status and the content type', async () => {
    const app = await covered();
    const schema = object({
      user_id: { type: 'integer' },
      first_name: { type: 'string' },
      password: {},
    });
    const onlyId = object({ user_id: { type: 'integer' } });
    app.get(
      '/',
      { schema: { response: { 200: { content: { 'application/json': { schema: onlyId } } } } } },
      user,
    );
    app.get('/plain', { schema: { response: { default: schema } } }, user);
    app.get('/other', { schema: { response: { 404: onlyId } } }, user);
    expect(await get(app)).toBe('{"user_id":9007199254740993}');
    for (const url of ['/plain', '/other']) expect(await get(app, url)).toBe(written);
  });

  it('takes a +json body on typed routes alone', async () => {
    const app = await covered();
    const type = 'application/merge-patch+json';
    const schema = {
      body: { content: { [type]: { schema: { type: 'object', required: ['first_name'] } } } },
    };
    app
      .post('/', { config }, echo)
      .post('/checked', { config, schema }, echo)
      .post('/untyped', echo);
    for (const url of ['/', '/checked'])
      expect(await post(app, '{"first_name":"Bo"}', type, url)).toContain('"Bo"');
    expect(await post(app, '{}', type, '/checked')).toContain('FST_ERR_VALIDATION');
    expect(await post(app, '{}', type, '/untyped')).toContain('415');
  });

  it("uses a child scope's own registration there, and reads the body once", async () => {
    const app = await covered();
    await app.register(async (child) => {
      await covered(child, { serializer: create({ naming: 'kebab-case', policies }) });
      child.post('/child', { config }, echo);
    });
    app.get('/', user);
    expect(await post(app, '{"user-id":1,"first-name":"Bo"}', undefined, '/child')).toBe(
      '{"user-id":"1","first-name":"Bo"}',
    );
    expect(await get(app)).toBe(written);
  });

  it("gives the application's parser the body, and heeds what it changes", async () => {
    const app = await covered();
    const parser = vi.fn(async (_request, text) => JSON.parse(text.replace('rude', '****')));
    app.addContentTypeParser('application/json', { parseAs: 'string' }, parser);
    app.post('/', { config }, echo);
    expect(await post(app, '{"user_id":9007199254740995}')).toContain('9007199254740995');
    expect(parser.mock.lastCall[1]).toBe('{"user_id":9007199254740995}');
    expect(await post(app, '{"first_name":"rude"}')).toContain('****');
  });

  it('lets no +json body past a schema for other content types', async () => {
    const app = await covered();
    app.post(
      '/',
      {
        config,
        schema: { body: { content: { 'application/json': { schema: { type: 'array' } } } } },
      },
      echo,
    );
    expect(await post(app, '{}', 'application/x+json')).toContain('415');
  });

  it('shows hooks the body and its bytes, and heeds what they change', async () => {
    const app = await covered();
    const seen = vi.fn();
    const preParsing = async (_request, _reply, payload) =>
      payload.on('data', (chunk) => seen(String(chunk))).pause();
    app.addHook('onRoute', (route) => void route.preParsing.push(preParsing));
    app.post('/', { config, preHandler: async ({ body }) => void seen(body) }, echo);
    app.post(
      '/changed',
      {
        config,
        preValidation: async (request) => void (request.body = { ...request.body, user_id: 5 }),
      },
      echo,
    );
    const text = '{"user_id":9007199254740995,"first_name":"Bo"}';
    expect(await post(app, text)).toBe(text);
    expect(seen.mock.calls.flat()).toEqual([text, JSON.parse(text)]);
    expect(await post(app, text, undefined, '/changed')).toBe('{"user_id":5,"first_name":"Bo"}');
  });

  it("knows Fastify's own parser after a minifier has renamed it", async () => {
    const app = await covered();
    const parsers =
      app[
        Object.getOwnPropertySymbols(app).find((key) => /contentTypeParser/.test(key.description))
      ];
    Object.defineProperty(parsers.customParsers.get('application/json').fn, 'name', { value: 'e' });
    app.post('/', { config }, echo);
    expect(await post(app, '{"user_id":')).toContain('invalid_json');
  });

  it("keeps Fastify's refusal of __proto__", async () => {
    const app = (await covered()).post('/', { config: { jsonPolicy: { body: jsonValue } } }, echo);
    expect(await post(app, '{"\\u005f_proto__":{}}')).toContain('invalid_json');
    expect(await post(app, '["__proto__"]')).toBe('["__proto__"]');
  });

  it('runs no handler whose body a later onRoute hook has kept from being read', async () => {
    const app = await covered(fastify(), { onError() {} });
    app.addHook('onRoute', (route) => void (route.preHandler = async () => {}));
    expect(await post(app.post('/', { config }, echo), '{}')).toBe(
      '{"message":"Internal Server Error"}',
    );
  });

  it('selects within a schema that requires other members', async () => {
    const app = await covered(fastify(), { select: (request) => request.query.fields });
    const items = {
      ...object({ user_id: { type: 'integer' }, role: { type: 'string' } }),
      required: ['user_id', 'role'],
    };
    app.get('/', { schema: { response: { 200: { type: 'array', items } } } }, async () => [
      Object.assign(new User(), { role: 'r' }),
    ]);
    expect(await get(app, '/?fields=user_id,first_name')).toBe('[{"user_id":9007199254740993}]');
  });

  it('hands a schema the instances that are passed through', async () => {
    const app = await covered(fastify(), {
      serializer: create({ policies: [policy(Date, (p) => p.passThrough())] }),
    });
    app.get(
      '/',
      { schema: { response: { 200: object({ day: { type: 'string', format: 'date' } }) } } },
      async () => ({ day: new Date(1970, 0, 1) }),
    );
    expect(await get(app)).toBe('{"day":"1970-01-01"}');
  });

  it("sends a 500 without the handler's cache headers", async () => {
    const app = await covered(fastify(), { onError() {} });
    app.get(
      '/',
      async (_request, reply) => (
        reply.header('cache-control', 'max-age=999'),
        [Promise.resolve()]
      ),
    );
    const { statusCode, headers } = await app.inject('/');
    expect([statusCode, headers['cache-control']]).toEqual([500, undefined]);
  });

  it('leaves its own 404 alone', async () => {
    const app = await covered(fastify(), { serializer: serializer.with({ requirePolicy: true }) });
    expect(JSON.parse(await get(app))).toEqual({
      message: 'Route GET:/ not found',
      error: 'Not Found',
      statusCode: 404,
    });
  });

  it('sends an OpenAPI document as it is where the route declares jsonValue', async () => {
    const app = await covered(await fastify().register(swagger, { openapi: {} }), {
      serializer: serializer.with({ requirePolicy: true }),
    });
    app.get(
      '/',
      { schema: { operationId: 'document' }, config: { jsonPolicy: { type: jsonValue } } },
      async () => app.swagger(),
    );
    expect(await get(app)).toContain('"operationId":"document"');
  });
});
