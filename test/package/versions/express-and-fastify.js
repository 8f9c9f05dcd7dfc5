import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import express from 'express';
import fastify from 'fastify';
import { createSerializer, hidden, partialOf, policy } from 'json-policy';
import { jsonPolicy as expressPolicy, routePolicy } from 'json-policy/express';
import { jsonPolicy as fastifyPolicy } from 'json-policy/fastify';

class User {
  userId = 0n;
  password = 'SECRET';
}
const serializer = createSerializer({
  sealed: true,
  naming: 'snake_case',
  policies: [policy(User, (p) => p.fields({ userId: BigInt, password: hidden }))],
});
const route = { body: partialOf(User), type: User };
const rowOf = ({ body }) => ({ ...new User(), ...body });

const servers = {
  async Express(options) {
    const app = express();
    app.use(expressPolicy(serializer, options));
    app.post('/', routePolicy(route), (request, response) => response.json(rowOf(request)));
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    return server;
  },
  async Fastify(options) {
    const app = fastify();
    await app.register(fastifyPolicy, { serializer, ...options });
    app.post('/', { config: { jsonPolicy: route } }, async (request) => rowOf(request));
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
};

for (const [name, start] of Object.entries(servers)) {
  for (const options of [{}, { async: true, context: async () => ({}) }]) {
    test(`${name} reads and writes by a route's types (async: ${options.async})`, async (context) => {
      const server = await start(options);
      context.after(() => server.close().closeAllConnections());
      const post = (body) =>
        fetch(`http://127.0.0.1:${server.address().port}/`, {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body,
        });
      assert.equal(
        await (await post('{"user_id":9007199254740993}')).text(),
        '{"user_id":"9007199254740993"}',
      );
      assert.equal((await (await post('{"user_id":true}')).json()).path, '$.user_id');
    });
  }
}
