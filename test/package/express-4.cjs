// Runs in a CommonJS project that had Express 4 before it installed the package.
/* eslint-disable @typescript-eslint/no-require-imports */
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { test } = require('node:test');
const express = require('express');
const { createSerializer, policy } = require('json-policy');
const { jsonPolicy, routePolicy } = require('json-policy/express');

class User {
  userName = '';
  password = 'secret';
}

test('Express 4 reads and writes by the policies', async (context) => {
  assert.match(require('express/package.json').version, /^4\./);
  const policies = [policy(User, (p) => p.property('password').ignore())];
  const server = express()
    .use(express.json(), jsonPolicy(createSerializer({ naming: 'snake_case', policies })))
    .patch('/', routePolicy({ body: User }), (request, response) => response.json(request.body))
    .listen(0, '127.0.0.1');
  context.after(() => server.close());
  await once(server, 'listening');
  const response = await fetch(`http://127.0.0.1:${server.address().port}/`, {
    method: 'PATCH',
    headers: { 'content-type': 'application/merge-patch+json' },
    body: '{"user_name":"ada"}',
  });
  assert.equal(await response.text(), '{"user_name":"ada"}');
});
