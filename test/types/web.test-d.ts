import express from 'express';
import fastify from 'fastify';
import { createSerializer, policy } from 'json-policy';
import { jsonPolicy, routePolicy } from 'json-policy/express';
import { jsonPolicy as plugin } from 'json-policy/fastify';
import { PolicyInterceptor } from 'json-policy/nestjs';
import { expectTypeOf, it } from 'vitest';

class User {
  name = '';
}
const byRole = policy(User, (p) => p.withContext<{ role: string }>());
const serializer = createSerializer({ policies: [byRole] });

it('checks the context of a request', () => {
  express().use(jsonPolicy(serializer, { context: (request) => ({ role: request.path }) }));
  express().use(routePolicy({ body: User, policies: [byRole] }));
  // @ts-expect-error role is a string
  jsonPolicy(serializer, { context: () => ({ role: 1 }) });
  // @ts-expect-error role is missing
  new PolicyInterceptor(serializer, { context: () => ({}) });
  fastify().register(plugin, { serializer, context: (request) => ({ role: request.url }) });
  fastify().get('/', { config: { jsonPolicy: { type: User } } }, async () => 1);
});

it("keeps what a handler knows of its route's parameters", () => {
  express().post('/users/:id', routePolicy({ body: User }), (request) => {
    expectTypeOf(request.params.id).toEqualTypeOf<string>();
  });
  expectTypeOf(routePolicy({})).toExtend<express.RequestHandler>();
});

it('types drafts and streams', () => {
  expectTypeOf(serializer.track(new User())).toEqualTypeOf<User>();
  expectTypeOf(serializer.populate(new User(), '{}')).toEqualTypeOf<User>();
  expectTypeOf(serializer.deserializeStream(User, new Response('').body!)).toEqualTypeOf<
    AsyncIterable<User>
  >();
  serializer.deserializeStream(User, process.stdin, { format: 'ndjson', context: { role: '' } });
});
