import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import openapiTypeScript, { astToString } from 'openapi-typescript';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'example-'));
const policyFile = join(folder, 'policies.jsonc');
const policies = readFileSync('examples/api/policies.jsonc', 'utf8');
let service, url;
let output = '';
let errors = '';
const printed = (text) => vi.waitUntil(() => output.includes(text), { timeout: 50_000 });

beforeAll(async () => {
  writeFileSync(policyFile, policies);
  const env = { ...process.env, PORT: '0', POLICY_FILE: policyFile };
  service = spawn(process.execPath, ['examples/dist/api/main.js'], {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  service.stdout.on('data', (chunk) => (output += chunk));
  service.stderr.on('data', (chunk) => (errors += chunk));
  await printed('ask again');
  [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(output);
}, 60_000);

afterAll(() => {
  service.kill();
  rmSync(folder, { recursive: true });
});

async function ask(caller, path, patch?) {
  const response = await fetch(url + path, {
    method: patch ? 'PATCH' : 'GET',
    headers: { authorization: `Bearer ${caller}`, 'content-type': 'application/merge-patch+json' },
    body: patch,
  });
  return `${response.status} ${await response.text()}`;
}

it('shows each role its own fields', async () => {
  expect(await ask('bo', '/users/1')).toBe('200 {"id":1,"display_name":"Ada","city":"Ghent"}');
  expect(await ask('ada', '/users/2')).toBe(
    '200 {"id":2,"display_name":"Bo","email":"bo@example.com","city":"Bruges","role":"member"}',
  );
  expect(await ask('nobody', '/users/1')).toMatch(/^401 /);
  expect(await ask('bo', '/users/x')).toMatch(/^404 /);
});

it('narrows by ?fields=', async () => {
  expect(await ask('ada', '/posts?fields=title,author.display_name,author.email')).toBe(
    '200 [{"title":"Tides","author":{"display_name":"Ada"}}]',
  );
  expect(await ask('bo', '/posts?fields=author..id')).toMatch(/^400 /);
});

it('filters by a query string, and signs a link that is asked for', async () => {
  expect(await ask('bo', '/posts?author_id=2&limit=')).toBe('200 []');
  expect(await ask('bo', '/posts?author_id=1&author_id=2&fields=pdf_url')).toMatch(
    /^200 \[{"pdf_url":"https:\/\/files\.example\.com\/posts\/1\.pdf\?signature=[\w-]{43}"}]$/,
  );
  expect(await ask('bo', '/posts?limit=ten')).toMatch(
    /^400 {"code":"type_mismatch","path":"\$\.limit"/,
  );
});

it('stores what a caller may patch', async () => {
  await ask('bo', '/users/2', '{"id":9,"city":null,"role":"admin","password_hash":"x"}');
  expect(await ask('ada', '/users/2?fields=id,city,role')).toBe(
    '200 {"id":2,"city":null,"role":"member"}',
  );
  expect(await ask('bo', '/users/2', '{"display_name":5}')).toMatch(
    /^400 {"code":"type_mismatch","path":"\$\.display_name"/,
  );
  expect(await ask('bo', '/users/1', '{}')).toMatch(/^403 /);
});

it('prints requests that work', async () => {
  const commands = output.match(/curl .*/g);
  expect(commands).toHaveLength(5);
  for (const command of commands) {
    const [caller, path, patch] = [/Bearer (\w+)/, /:\d+(\/[^' ]*)/, /-d '(.*)'/].map(
      (part) => part.exec(command)?.[1],
    );
    expect(await ask(caller, path, patch)).toMatch(/^200 /);
  }
});

it('drops a field from responses and the OpenAPI document when the file is edited', async () => {
  const types = async () =>
    astToString(await openapiTypeScript(await (await fetch(`${url}/openapi.json`)).json()));
  expect(await types()).toMatch(/display_name.*city/s);
  writeFileSync(policyFile, policies.replace('"ignore": false', '"ignore": true'));
  await printed('reloaded');
  expect(await ask('bo', '/posts')).toBe(
    '200 [{"id":1,"title":"Tides","author":{"id":1,"display_name":"Ada"}}]',
  );
  expect(await types()).not.toMatch(/city|password/);

  writeFileSync(policyFile, policies.replace('"city"', '"citty"'));
  await printed("Did you mean 'city'?");
  expect(await ask('bo', '/users/1')).toBe('200 {"id":1,"display_name":"Ada"}');
});

it('has got no warning from any of those requests', () => {
  expect(errors).not.toContain('SerializationError');
});
