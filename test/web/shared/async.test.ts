import 'reflect-metadata';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Body, ConflictException, Controller, Get, Module, Patch, Sse } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express from 'express';
import fastify from 'fastify';
import { createSerializer, hidden, objectOf, partialOf, policy } from 'json-policy';
import { jsonPolicy as expressPolicy, routePolicy } from 'json-policy/express';
import { jsonPolicy as fastifyPolicy } from 'json-policy/fastify';
import { JsonPolicyModule, PolicyInterceptor, RoutePolicy } from 'json-policy/nestjs';
import { of } from 'rxjs';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';

class Photo {
  width = 1;
  location = 'here';
  key = 'SECRET';
  constructor(public path = 'a') {}
}
const photos = policy(Photo, (p) => {
  p.withAsync().fields({ path: String, width: Number, location: String, key: hidden });
  p.property('path').convertUsing((path) =>
    path === 'broken'
      ? Promise.reject(new Error('SECRET'))
      : sleep(path === 'slow' ? 30 : 1, `${path}?signed`),
  );
  p.property('location')
    .ignoreIf((_value, _photo, viewer) => sleep(1, !viewer.isOwner))
    .ignoreInputIf((_json, viewer) => !viewer.isOwner);
});
const config = { sealed: true, policies: [photos] };
const onError = vi.fn();
const options = {
  async: true,
  onError,
  errorType: objectOf({ existing: Photo, message: String }),
  context: async ({ headers }) => ({ isOwner: await sleep(1, headers.owner === 'yes') }),
  select: async ({ query }) => query.fields,
};
const changes = { body: partialOf(Photo), type: partialOf(Photo), restrictedMembers: 'reject' };
const signed = { path: 'a?signed', width: 1 };

@Controller()
class Routes {
  @Get('photo') photo() {
    return new Photo();
  }
  @Get('broken') broken() {
    return new Photo('broken');
  }
  @Get('conflict') conflict() {
    throw new ConflictException({ existing: new Photo() });
  }
  @Patch('photo') @RoutePolicy(changes) change(@Body() body) {
    return body;
  }
  @Sse('events') events() {
    return of({ data: new Photo('slow') }, { data: new Photo() });
  }
}

async function nest(imports, prepare, ...adapter) {
  @Module({ imports, controllers: [Routes] })
  class Application {}
  const app = await NestFactory.create(Application, ...adapter, {
    logger: false,
    forceCloseConnections: true,
  });
  prepare?.(app);
  await app.listen(0, '127.0.0.1');
  return { server: app.getHttpServer(), close: () => app.close() };
}
const root = () => [JsonPolicyModule.forRoot({ ...config, ...options })];

const servers = {
  async Express() {
    const app = express().use(
      express.urlencoded(),
      expressPolicy(createSerializer(config), options),
    );
    app.get('/photo', (_request, response) => response.json(new Photo()));
    app.get('/broken', (_request, response) => response.json(new Photo('broken')));
    app.get('/conflict', (_request, response) =>
      response.status(409).send({ existing: new Photo() }),
    );
    app.patch('/photo', routePolicy(changes), (request, response) => response.json(request.body));
    const guard = (_request, response, next) => {
      response.status(403).json({ message: 'no' });
      if (!response.headersSent) next();
    };
    app.get('/guarded', guard, (_request, response) => response.send('SECRET'));
    app.get('/unreturned', (_request, response, next) => {
      response.json(new Photo());
      response.status(418).end();
      next();
    });
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    return { server, close: () => server.close().closeAllConnections() };
  },
  async Fastify() {
    const app = fastify({ forceCloseConnections: true });
    app.addContentTypeParser(
      'application/x-www-form-urlencoded',
      { parseAs: 'string' },
      async (_request, text) => new URLSearchParams(text),
    );
    await app.register(fastifyPolicy, { serializer: createSerializer(config), ...options });
    const properties = {
      path: { type: 'string' },
      width: { type: 'number' },
      location: { type: 'string' },
    };
    app.get(
      '/photo',
      { schema: { response: { 200: { type: 'object', properties, required: ['width'] } } } },
      async () => new Photo(),
    );
    app.get('/broken', async () => new Photo('broken'));
    app.get('/conflict', (_request, reply) => reply.code(409).send({ existing: new Photo() }));
    app.patch('/photo', { config: { jsonPolicy: changes } }, async (request) => request.body);
    const preSerialization = async (_request, _reply, photo) => Object.assign(photo, { width: 2 });
    app.get('/hooked', { preSerialization }, async () => new Photo());
    const preHandler = async (_request, reply) => void reply.code(403).send({ message: 'no' });
    app.get('/guarded', { preHandler }, async () => 'SECRET');
    app.get('/unreturned', async (_request, reply) => void reply.send(new Photo()));
    await app.listen({ port: 0, host: '127.0.0.1' });
    return { server: app.server, close: () => app.close() };
  },
  'NestJS on Express': () => nest(root()),
  'NestJS on Fastify': () => nest(root(), undefined, new FastifyAdapter()),
  'NestJS with the interceptor': () =>
    nest([], (app) =>
      app.useGlobalInterceptors(new PolicyInterceptor(createSerializer(config), options)),
    ),
};

describe.each(Object.keys(servers))('async: true in %s', (name) => {
  let running;
  beforeAll(async () => void (running = await servers[name]()));
  afterAll(() => running.close());
  const send = (path, init?) =>
    fetch(`http://127.0.0.1:${running.server.address().port}${path}`, init);
  const answer = async (...request) => {
    const response = await send(...request);
    return [response.status, await response.json()];
  };

  it('awaits the context, the selection and the callbacks', async () => {
    expect(await answer('/photo')).toEqual([200, signed]);
    expect(await answer('/photo', { headers: { owner: 'yes' } })).toEqual([
      200,
      { ...signed, location: 'here' },
    ]);
    expect(await answer('/photo?fields=path')).toEqual([200, { path: 'a?signed' }]);
    expect((await send('/photo?fields=a..b')).status).toBe(400);
  });

  it("writes an error's body", async () => {
    expect(await answer('/conflict')).toEqual([409, { existing: signed }]);
  });

  it('answers a rejection with a 500 that tells nothing', async () => {
    onError.mockClear();
    const response = await send('/broken');
    expect([response.status, await response.text()]).toEqual([
      500,
      expect.not.stringContaining('SECRET'),
    ]);
    expect(onError).toHaveBeenCalledExactlyOnceWith(
      expect.objectContaining({ path: '$.path' }),
      expect.anything(),
    );
  });

  it.each([
    ['JSON', (json) => JSON.stringify(json), { 'content-type': 'application/json' }],
    ['a form', (json) => new URLSearchParams(json), {}],
  ])('reads a partial body from %s, under the awaited context', async (_title, encode, headers) => {
    const patch = (json, owner = 'no') =>
      answer('/photo', { method: 'PATCH', body: encode(json), headers: { ...headers, owner } });
    expect(await patch({ width: 3 })).toEqual([200, { width: 3 }]);
    expect(await patch({ location: 'b' }, 'yes')).toEqual([200, { location: 'b' }]);
    expect(await patch({ location: 'b' })).toMatchObject([
      400,
      { code: 'unknown_member', path: '$.location' },
    ]);
    expect(await patch({ width: 'wide' })).toMatchObject([
      400,
      { code: 'type_mismatch', path: '$.width' },
    ]);
  });

  it.runIf(!name.startsWith('NestJS'))(
    'counts a response as sent while it is written',
    async () => {
      expect(await answer('/guarded')).toEqual([403, { message: 'no' }]);
      expect(await answer('/unreturned')).toEqual([200, signed]);
    },
  );

  it.runIf(name === 'Fastify')("comes after the route's own hooks", async () => {
    expect(await answer('/hooked')).toEqual([200, { ...signed, width: 2 }]);
  });

  it.runIf(name.startsWith('NestJS'))('keeps events in order', async () => {
    expect((await (await send('/events')).text()).match(/\w+\?signed/g)).toEqual([
      'slow?signed',
      'a?signed',
    ]);
  });
});
