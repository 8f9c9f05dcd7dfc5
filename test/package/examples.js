// Runs the two main examples, which examples.sh has compiled against the installed package.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { test } from 'node:test';

async function addressOf(service) {
  let output = '';
  for await (const chunk of service.stdout.iterator({ destroyOnReturn: false })) {
    output += chunk;
    if (output.includes('ask again')) return /http:\/\/127\.0\.0\.1:\d+/.exec(output)[0];
  }
  throw new Error(`The service did not start: ${output}`);
}

test('the accounts example prints three views', () => {
  const output = execFileSync(process.execPath, ['examples/dist/accounts/application.js']);
  assert.deepEqual(String(output).trim().split('\n'), [
    'guest:    {"id":1,"nickname":"ada","created_at":"2024-03-04"}',
    'admin:    {"id":1,"nickname":"ada","email":"ada@example.com","created_at":"2024-03-04"}',
    'override: {"id":1,"handle":"ada","created_at":"2024-03-04"}',
  ]);
});

test('the example service stores a patch, and shows each role its own fields', async (context) => {
  const service = spawn(process.execPath, ['examples/dist/api/main.js'], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  context.after(() => service.kill());
  const url = await addressOf(service);
  async function ask(caller, path, request) {
    const headers = {
      authorization: `Bearer ${caller}`,
      'content-type': 'application/merge-patch+json',
    };
    return (await fetch(url + path, { headers, ...request })).text();
  }

  assert.equal(await ask('bo', '/users/1'), '{"id":1,"display_name":"Ada","city":"Ghent"}');
  await ask('bo', '/users/2', { method: 'PATCH', body: '{"city":null,"role":"admin"}' });
  assert.equal(
    await ask('ada', '/users/2'),
    '{"id":2,"display_name":"Bo","email":"bo@example.com","city":null,"role":"member"}',
  );
});
