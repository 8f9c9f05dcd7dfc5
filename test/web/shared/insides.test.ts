// Each test takes away a private member of a dependency. Nothing may then pass the policies.
import 'reflect-metadata';
import { SetMetadata, ValidationPipe } from '@nestjs/common';
import fastify from 'fastify';
import { createSerializer, policy, PolicyError } from 'json-policy';
import { jsonPolicy as expressPolicy } from 'json-policy/express';
import { jsonPolicy } from 'json-policy/fastify';
import { expect, it, onTestFinished, vi } from 'vitest';
import { isStored } from '../../../src/adapters/mikro-orm/insides.js';
import { assertKnownStores } from '../../../src/adapters/typeorm/insides.js';
import { isPastErrorHandlers } from '../../../src/web/fastify/insides.js';
import { isGatewayClass, keySetBy, microserviceKindOf } from '../../../src/web/nestjs/insides.js';
import { prepareForValidation } from '../../../src/web/nestjs/validation.js';

class User {
  id = 1;
  password = 'SECRET';
}
const serializer = createSerializer({
  policies: [policy(User, (p) => p.property('password').ignore())],
});
const symbolsOf = (holder, name) =>
  Object.getOwnPropertySymbols(holder).filter(
    ({ description }) => description === `fastify.${name}`,
  );

it("Fastify's reply serializer: the plug-in is refused at the start", async () => {
  const app = { version: '5.0.0' };
  await expect(jsonPolicy(app, { serializer })).rejects.toThrow(/no replySerializerDefault/);
});

it("Fastify's serializer of one reply: the answer is a 500", async () => {
  const app = fastify();
  onTestFinished(() => app.close());
  await app.register(jsonPolicy, { serializer });
  app.get('/', async (_request, reply) => {
    for (const symbol of symbolsOf(reply, 'reply.serializer')) delete reply[symbol];
    // What has been learnt of this class of replies must not stand in.
    Object.setPrototypeOf(reply, Object.create(Object.getPrototypeOf(reply)));
    return new User();
  });
  const { statusCode, body } = await app.inject('/');
  expect([statusCode, body]).toEqual([500, expect.not.stringContaining('SECRET')]);
});

it("Fastify's next error handler: an error is filtered as if none were left", () => {
  expect(isPastErrorHandlers({})).toBe(true);
  expect(isPastErrorHandlers({ [Symbol('fastify.reply.nextErrorHandler')]: { func() {} } })).toBe(
    false,
  );
});

it("Express's req.next: a second mount is refused, since its end would go unseen", () => {
  const [request, response] = [{}, {}];
  const mount = () => expressPolicy(serializer)(request, response, () => {});
  mount();
  expect(mount).toThrow(/sets no req\.next/);
});

it("the key of one of Nest's decorators: the module is refused", () => {
  expect(keySetBy(SetMetadata('renamed', true), (value) => value === true, '@Sse')).toBe('renamed');
  expect(() =>
    keySetBy(
      () => {},
      () => true,
      '@Sse',
    ),
  ).toThrow(PolicyError);
});

it("the keys of gateways and microservices: any other of their packages' counts", () => {
  const marked = (key) => {
    class Target {}
    SetMetadata(key, true)(Target);
    return Target;
  };
  expect(isGatewayClass(marked('websockets:port'))).toBe(true);
  expect(microserviceKindOf(marked('microservices:pattern'))).toBe('message');
});

it("ValidationPipe's validate: a model does not pass unchecked", async () => {
  const transform = vi
    .spyOn(ValidationPipe.prototype, 'transform')
    .mockImplementation(async (value) => value);
  onTestFinished(() => transform.mockRestore());
  class Opaque {}
  const body = new Opaque();
  prepareForValidation(body, () => ({ scope: { contract: () => ({ entries: [] }) } }));
  await expect(
    new ValidationPipe().transform(body, { type: 'body', metatype: Opaque }),
  ).rejects.toThrow(/does not call its validate/);
});

it("TypeORM's store of a lazy relation: the adapter is refused", () => {
  const storingIn = (key) =>
    class Post {
      set author(value) {
        this[key] = value;
      }
    };
  expect(() => assertKnownStores(storingIn('__author__'), 'author')).not.toThrow();
  expect(() => assertKnownStores(storingIn('$author'), 'author')).toThrow(/lazy Post\.author/);
});

it("MikroORM's original data: a managed entity still keeps its key", () => {
  const entity = (isManaged) => ({ __helper: { isManaged: () => isManaged } });
  expect([isStored(entity(true)), isStored(entity(false))]).toEqual([true, false]);
});
