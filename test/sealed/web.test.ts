import 'reflect-metadata';
import { once } from 'node:events';
import {
  Body,
  ConflictException,
  Controller,
  Get,
  Module,
  NotFoundException,
  Post,
  UseInterceptors,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { IsString } from 'class-validator';
import express from 'express';
import fastify from 'fastify';
import { arrayOf, createSerializer, objectOf, optional, policy } from 'json-policy';
import { jsonPolicy as expressPolicy, routePolicy } from 'json-policy/express';
import { jsonPolicy as fastifyPolicy } from 'json-policy/fastify';
import { JsonPolicyModule, RoutePolicy } from 'json-policy/nestjs';
import { map } from 'rxjs';
import { afterEach, describe, expect, it } from 'vitest';
import { ada, User, users } from './models.js';

class Unlisted {
  a = 1;
}
class Page {
  constructor(public data) {}
}
class Rename {
  @IsString() name;
  other;
}
const config = {
  sealed: true,
  policies: [
    users,
    policy(Page, (p) => p.fields({ data: Object })),
    policy(Rename, (p) => p.property('name').as(String)),
  ],
};
const errorType = objectOf({ reason: String, existing: optional(User) });
const conflict = () => ({ reason: 'taken', existing: { ...new User() }, sql: 'SECRET' });
const rows = () => [{ ...new User() }];
const typed = { type: arrayOf(User) };

@Controller()
class Routes {
  @Get('typed') @RoutePolicy(typed) typed() {
    return rows();
  }
  @Get('untyped/:id') untyped() {
    return rows();
  }
  @Get('conflict') @RoutePolicy(typed) conflict() {
    throw new ConflictException(conflict());
  }
  @Get('gone') gone() {
    throw new NotFoundException({ message: 'gone' });
  }
  @Post('unlisted') @RoutePolicy({ body: Unlisted }) unlisted() {}
  @Post('rename') @RoutePolicy({ body: Rename }) rename(@Body() body) {
    return [body.name, body.other];
  }
  @Get('page')
  @RoutePolicy(typed)
  @UseInterceptors({
    intercept: (_execution, next) => next.handle().pipe(map((data) => new Page(data))),
  })
  page() {
    return rows();
  }
}

async function nest(options, ...adapter) {
  @Module({ imports: [JsonPolicyModule.forRoot({ ...config, ...options })], controllers: [Routes] })
  class Application {}
  const app = await NestFactory.create(Application, ...adapter, {
    logger: false,
    forceCloseConnections: true,
  });
  await app.listen(0, '127.0.0.1');
  return { server: app.getHttpServer(), close: () => app.close() };
}

const servers = {
  async Express(options) {
    const app = express().use(
      expressPolicy(createSerializer({ sealed: true, policies: [users] }), options),
    );
    app.get('/typed', routePolicy(typed), (_request, response) => response.json(rows()));
    app.get('/untyped/:id', (_request, response) => response.json(rows()));
    app.get('/conflict', routePolicy(typed), (_request, response) =>
      response.status(409).json(conflict()),
    );
    app.get('/gone', (_request, response) => response.status(404).json({ message: 'gone' }));
    app.post('/unlisted', routePolicy({ body: Unlisted }), (_request, response) => response.end());
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    return { server, close: () => server.close().closeAllConnections() };
  },
  async Fastify(options) {
    const app = fastify({ forceCloseConnections: true });
    await app.register(fastifyPolicy, {
      serializer: createSerializer({ sealed: true, policies: [users] }),
      ...options,
    });
    app.get('/typed', { config: { jsonPolicy: typed } }, async () => rows());
    app.get('/untyped/:id', async () => rows());
    app.get('/conflict', { config: { jsonPolicy: typed } }, (_request, reply) =>
      reply.code(409).send(conflict()),
    );
    app.get('/gone', (_request, reply) => reply.code(404).send({ message: 'gone' }));
    app.post('/unlisted', { config: { jsonPolicy: { body: Unlisted } } }, async () => null);
    await app.listen({ port: 0, host: '127.0.0.1' });
    return { server: app.server, close: () => app.close() };
  },
  'NestJS on Express': (options) => nest(options),
  'NestJS on Fastify': (options) =>
    nest(options, new FastifyAdapter({ forceCloseConnections: true })),
};

describe.each(Object.keys(servers))('%s, sealed', (name) => {
  let running;
  afterEach(() => running.close());

  async function start(options = {}) {
    const errors = [];
    running = await servers[name]({ ...options, onError: ({ message }) => errors.push(message) });
    async function send(path, body?) {
      const post = body && {
        method: 'POST',
        body: JSON.stringify(body),
        headers: { 'content-type': 'application/json' },
      };
      const response = await fetch(
        `http://127.0.0.1:${running.server.address().port}${path}`,
        post,
      );
      return [response.status, await response.json()];
    }
    return { send, errors };
  }
  const failure = [500, { message: 'Internal Server Error' }];

  it('sends what is declared, and names the route of what is not', async () => {
    const { send, errors } = await start();
    expect(await send('/typed')).toEqual([200, [ada]]);
    expect(await send('/untyped/7')).toEqual(failure);
    expect(await send('/conflict')).toEqual(failure);
    expect(await send('/unlisted', { a: 2 })).toEqual(failure);
    expect(errors).toEqual([
      expect.stringMatching(/^The response of GET \/untyped\/:id .*{ type: arrayOf\(objectOf/),
      expect.stringMatching(/^The error response of GET \/conflict .*{ errorType: objectOf/),
      expect.stringMatching(/^Unlisted has no list/),
    ]);
    expect(await send('/gone')).toEqual([404, { message: 'gone' }]);
  });

  it("writes errors by errorType, and leaves the framework's own alone", async () => {
    const { send, errors } = await start({ errorType });
    expect(await send('/conflict')).toEqual([409, { reason: 'taken', existing: ada }]);
    expect(await send('/typed')).toEqual([200, [ada]]);
    if (name !== 'Express')
      expect(await send('/nowhere')).toMatchObject([404, { statusCode: 404, error: 'Not Found' }]);
    expect(errors).toEqual([]);
  });

  it.runIf(name.startsWith('NestJS'))(
    "reads what class-validator names, and finds a result in an envelope's class",
    async () => {
      const { send } = await start();
      expect(await send('/rename', { name: 'bo', other: 1 })).toEqual([201, ['bo', null]]);
      expect(await send('/page')).toEqual([200, { data: [ada] }]);
    },
  );
});
