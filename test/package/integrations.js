// Uses the web entry points of the installed package, with real servers on loopback.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Body, Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import express from 'express';
import fastify from 'fastify';
import { policy, Serializer } from 'json-policy';
import { jsonPolicy, routePolicy } from 'json-policy/express';
import { jsonPolicy as plugin } from 'json-policy/fastify';
import { PolicyInterceptor, RoutePolicy } from 'json-policy/nestjs';
import { addSerialization } from 'json-policy/tsyringe';
import { container } from 'tsyringe';

class User {
  userName = '';
  password = 'secret';
}
const policies = [policy(User, (p) => p.property('password').ignore())];
addSerialization(container, { naming: 'snake_case', policies });
const serializer = container.resolve(Serializer);

async function expectEcho(server) {
  const response = await fetch(`http://127.0.0.1:${server.address().port}/`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"user_name":"ada","password":"x"}',
  });
  assert.equal(await response.text(), '{"user_name":"ada"}');
  server.close();
}

const expressServer = express()
  .use(jsonPolicy(serializer))
  .post('/', routePolicy({ body: User }), (request, response) => response.json(request.body))
  .listen(0, '127.0.0.1');
await once(expressServer, 'listening');
await expectEcho(expressServer);

const fastifyApp = fastify();
await fastifyApp.register(plugin, { serializer });
fastifyApp.post('/', { config: { jsonPolicy: { body: User } } }, async (request) => request.body);
await fastifyApp.listen({ port: 0, host: '127.0.0.1' });
await expectEcho(fastifyApp.server);

class Users {
  create(user) {
    return user;
  }
}
class Application {}
Body()(Users.prototype, 'create', 0);
Reflect.decorate(
  [Post(), RoutePolicy({ body: User })],
  Users.prototype,
  'create',
  Object.getOwnPropertyDescriptor(Users.prototype, 'create'),
);
Controller()(Users);
Module({ controllers: [Users] })(Application);
const nest = await NestFactory.create(Application, { logger: false });
nest.useGlobalInterceptors(new PolicyInterceptor(serializer));
await expectEcho(await nest.listen(0, '127.0.0.1'));

const streamed = [];
for await (const user of serializer.deserializeStream(
  User,
  serializer.serializeStream([new User()]),
)) {
  streamed.push(user);
}
assert.deepEqual(streamed, [new User()]);
assert.match(String(serializer.explain(User)), /ignore\(\) \[User, registration 1\]/);
assert.deepEqual(Object.keys(serializer.jsonSchema(User).properties), ['user_name']);
console.log('ok');
