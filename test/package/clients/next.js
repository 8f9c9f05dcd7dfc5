import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { test } from 'node:test';

async function addressOf(server) {
  let output = '';
  for await (const chunk of server.stdout.iterator({ destroyOnReturn: false })) {
    output += chunk;
    if (output.includes('Ready')) return /http:\/\/127\.0\.0\.1:\d+/.exec(output)[0];
  }
  throw new Error(`Next.js did not start: ${output}`);
}

const unescaped = (html) => html.replaceAll('&quot;', '"').replaceAll('&amp;', '&');

test('a production build shows no hidden member, and its action reads a form', async (context) => {
  const args = [
    'node_modules/next/dist/bin/next',
    'start',
    '--hostname',
    '127.0.0.1',
    '--port',
    '0',
  ];
  const server = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  context.after(() => server.kill('SIGKILL'));
  const url = await addressOf(server);

  const page = await (await fetch(url)).text();
  assert.match(page, /<h1>Ada<\/h1>/);
  assert.doesNotMatch(page, /secret|password|ada@example/i);

  const form = new FormData();
  for (const [, name, value = ''] of page.matchAll(
    /<input type="hidden" name="(.*?)"(?: value="(.*?)")?/g,
  ))
    form.set(name, unescaped(value));
  form.set('display_name', 'Bo');
  form.set('id', '9');
  const answer = await fetch(url, { method: 'POST', body: form, headers: { origin: url } });
  assert.match(await answer.text(), /<h1>Bo<\/h1>/);

  // The row is an instance of the pages' class, and the route handler has a class of its own.
  assert.deepEqual(await (await fetch(`${url}/users`)).json(), [
    { id: 1, display_name: 'Bo', joined_at: '1970-01-01T00:00:00.000Z' },
  ]);
});
