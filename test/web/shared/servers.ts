import 'reflect-metadata';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Body,
  ConflictException,
  Controller,
  Get,
  HttpCode,
  Module,
  Post,
  Redirect,
  Sse,
  StreamableFile,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express from 'express';
import fastify from 'fastify';
import { policy, typeToken } from 'json-policy';
import { jsonPolicy as expressPolicy, routePolicy } from 'json-policy/express';
import { jsonPolicy as fastifyPolicy } from 'json-policy/fastify';
import { PolicyInterceptor, RoutePolicy } from 'json-policy/nestjs';
import { of } from 'rxjs';

export class User {
  userId = 1n;
  email = 'ada@example.com';
  password = 'SECRET';
  isAdmin = false;
}

export const policies = [
  policy(typeToken('Row'), (p) =>
    p
      .matches((row) => 'pin' in row)
      .property('pin')
      .ignore(),
  ),
  policy(User, (p) =>
    p
      .withContext()
      .property('password')
      .ignore()
      .property('email')
      .ignoreIf((_email, _user, viewer) => viewer.role !== 'admin')
      .property('isAdmin')
      .as(Boolean)
      .ignoreInputIf((_json, viewer) => viewer.role !== 'admin'),
  ),
];

const partner = { type: User, policies: [policy(User, (p) => p.property('userId').rename('id'))] };
const slowUser = () => sleep(Math.random() * 20, new User());
const broken = () => ({ secretName: Promise.resolve('SECRET') });
const pieces = () => Readable.from([Buffer.from('{"a_'), Buffer.from('B":1}')]);
const authenticate = (request) => (request.viewer = { role: request.headers['x-role'] });

/** Each starts the same routes on loopback. Authentication comes after the integration. */
export const servers = {
  async express(serializer, options) {
    const app = express().use(expressPolicy(serializer, options));
    app.use((request, _response, next) => (authenticate(request), next()));
    app.get('/user', async (_request, response) => response.json(await slowUser()));
    app.get('/send', (_request, response) => response.send([new User()]));
    app.get('/jsonp', (_request, response) => response.jsonp(new User()));
    app.get('/partner', routePolicy(partner), (_request, response) =>
      response.json({ ...new User() }),
    );
    app.get('/broken', (_request, response) => response.json(broken()));
    app.get('/conflict', (_request, response) =>
      response.status(409).json({ existing: new User() }),
    );
    app.get('/text', (_request, response) => response.send('someText'));
    app.get('/bytes', (_request, response) => response.send(Buffer.of(0, 255)));
    app.get('/stream', (_request, response) => pieces().pipe(response));
    app.post('/user', routePolicy({ body: User }), (request, response) =>
      response.json(request.body),
    );
    app.post('/parsed', express.json(), routePolicy({ body: User }), (request, response) =>
      response.json(request.body),
    );
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    return { port: server.address().port, close: () => server.close().closeAllConnections() };
  },

  async fastify(serializer, options) {
    const app = fastify({ forceCloseConnections: true });
    app.post('/early', { config: { jsonPolicy: { body: User } } }, async () => 'reached');
    await app.register(fastifyPolicy, { serializer, ...options });
    const preHandler = async (request) => void authenticate(request);
    const config = { jsonPolicy: { body: User } };
    const onlyId = { type: 'object', properties: { user_id: { type: 'string' }, password: {} } };
    app.get('/user', { preHandler }, slowUser);
    app.get('/schema', { preHandler, schema: { response: { '2xx': onlyId } } }, slowUser);
    app.get('/partner', { preHandler, config: { jsonPolicy: partner } }, async () => ({
      ...new User(),
    }));
    app.get('/broken', async () => broken());
    app.get('/conflict', { preHandler }, (_request, reply) =>
      reply.code(409).send({ existing: new User() }),
    );
    app.get('/text', async () => 'someText');
    app.get('/bytes', async () => Buffer.of(0, 255));
    app.get('/stream', async () => pieces());
    app.post('/user', { preHandler, config }, async (request) => request.body);
    app.post(
      '/parsed',
      { preHandler, config, schema: { body: { type: 'object' } } },
      async (request) => request.body,
    );
    await app.listen({ port: 0, host: '127.0.0.1' });
    return { port: app.server.address().port, close: () => app.close() };
  },

  async 'NestJS on Express'(serializer, options) {
    const app = await NestFactory.create(Application, {
      logger: false,
      bodyParser: false,
      forceCloseConnections: true,
    });
    app.use('/parsed', express.json());
    return startNest(app, serializer, options);
  },

  async 'NestJS on Fastify'(serializer, options) {
    const adapter = new FastifyAdapter({ forceCloseConnections: true });
    const app = await NestFactory.create(Application, adapter, { logger: false });
    app.useBodyParser('application/json', {}, (_request, bytes, done) => done(null, bytes));
    return startNest(app, serializer, options);
  },
};

async function startNest(app, serializer, options) {
  app.useGlobalGuards({
    canActivate: (execution) => !!authenticate(execution.switchToHttp().getRequest()),
  });
  app.useGlobalInterceptors(new PolicyInterceptor(serializer, options));
  await app.listen(0, '127.0.0.1');
  return { port: app.getHttpServer().address().port, close: () => app.close() };
}

@Controller()
class Routes {
  @Get('user') user() {
    return slowUser();
  }
  @Get('partner') @RoutePolicy(partner) partner() {
    return { ...new User() };
  }
  @Get('broken') broken() {
    return broken();
  }
  @Get('conflict') conflict() {
    throw new ConflictException({ existing: new User() });
  }
  @Get('flat') flat() {
    throw new ConflictException({ rowId: 1, pin: 'SECRET' });
  }
  @Get('missing') missing() {
    throw new ConflictException('No such row');
  }
  @Get('text') text() {
    return 'someText';
  }
  @Get('bytes') bytes() {
    return new StreamableFile(Buffer.of(0, 255));
  }
  @Get('stream') stream() {
    return new StreamableFile(pieces());
  }
  @Get('moved') @Redirect() moved() {
    return { url: '/text', statusCode: 302 };
  }
  @Sse('events') events() {
    return of({ data: new User() });
  }
  @Post(['user', 'parsed']) @HttpCode(200) @RoutePolicy({ body: User }) create(@Body() user) {
    return user;
  }
  @Post('untyped') untyped(@Body('someKey') value) {
    return [value];
  }
}

@Module({ controllers: [Routes] })
class Application {}
