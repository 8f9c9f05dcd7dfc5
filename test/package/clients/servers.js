import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { createHTTPServer } from '@trpc/server/adapters/standalone';
import { app } from './hono-app.js';
import * as honoClient from './hono-client.js';
import * as trpcClient from './trpc-client.js';
import { router } from './trpc-router.js';

const shown = { id: 1, display_name: 'Bo', joined_at: '1970-01-01T00:00:00.000Z' };
const sending = (method, body) => ({
  method,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

test('tRPC reads and writes by the policies', async (context) => {
  const server = createHTTPServer({ router, createContext: () => ({ viewer: { id: 2 } }) });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context.after(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  assert.equal(await trpcClient.rename(url, 'Bo'), 'Bo');
  assert.equal((await fetch(`${url}/update`, sending('POST', { id: 9 }))).status, 200);
  assert.equal((await fetch(`${url}/update`, sending('POST', { display_name: 5 }))).status, 400);
  assert.deepEqual(await (await fetch(`${url}/users`)).json(), { result: { data: [shown] } });
});

test('Hono reads and writes by the policies', async (context) => {
  context.mock.method(globalThis, 'fetch', app.request);
  assert.equal(await honoClient.rename('http://localhost', 'Bo'), 'Bo');
  assert.equal((await app.request('/me', sending('PATCH', { id: 9 }))).status, 200);
  assert.equal((await app.request('/me', { ...sending('PATCH'), body: '{' })).status, 400);
  const refusal = await app.request('/me', sending('PATCH', { display_name: 5, email: null }));
  assert.equal(refusal.status, 400);
  assert.deepEqual(
    (await refusal.json()).error.map(({ path }) => path),
    [['display_name'], ['email']],
  );
  assert.deepEqual(await (await app.request('/users')).json(), [shown]);
  const [own] = await (await app.request('/users', { headers: { 'x-user': '1' } })).json();
  assert.equal(own.email, 'ada@example.com');
});
