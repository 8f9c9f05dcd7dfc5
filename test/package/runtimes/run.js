// Runs smoke.js on each runtime. The current folder has the package, and a copy of the programs.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { convertV4MiniflareOptions, Miniflare } from 'miniflare';

// These settings keep the runtimes offline.
const env = { ...process.env, DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' };
const offline = { cf: false, telemetry: { enabled: false } };

const failuresOf = (program, ...args) => JSON.parse(execFileSync(program, args, { env }));

/** Bundles a worker as Wrangler does, and sends it one request. */
async function failuresOfWorker(file) {
  const [{ text }] = buildSync({
    entryPoints: [file],
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    write: false,
  }).outputFiles;
  const worker = { modules: true, script: text, compatibilityDate: '2026-01-01' };
  const miniflare = new Miniflare({ ...convertV4MiniflareOptions(worker), ...offline });
  try {
    return await (await miniflare.dispatchFetch(await miniflare.ready)).json();
  } finally {
    await miniflare.dispose();
  }
}

test('Bun', () => assert.deepEqual(failuresOf('bun', '--no-install', 'print.js'), []));

test('Deno', () => assert.deepEqual(failuresOf('deno', 'run', '--cached-only', 'print.js'), []));

test('workerd', async () => assert.deepEqual(await failuresOfWorker('worker.js'), []));

test('workerd, after code was generated at start-up', async () =>
  assert.deepEqual(await failuresOfWorker('warm-worker.js'), []));
