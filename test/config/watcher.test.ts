import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import express from 'express';
import { createSerializer } from 'json-policy';
import { watchPolicyFile } from 'json-policy/config';
import { jsonPolicy } from 'json-policy/express';
import { describe, it, vi } from 'vitest';
import { Address, vocabulary } from './models.js';

const version = (number) =>
  JSON.stringify({
    types: {
      Address: {
        properties: { city: { rename: `city${number}` }, zip: { rename: `zip${number}` } },
      },
    },
  });
const under = (number) => `{"city${number}":"Ghent","zip${number}":"9000"}`;

function setUp({ onTestFinished }, compile) {
  const folder = mkdtempSync(join(tmpdir(), 'policies-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'policies.json');
  const serializer = createSerializer({ compile });
  const [onReload, onError] = [vi.fn(), vi.fn()];
  /** Makes a change, and waits until the watcher has told of it. */
  async function after(change, listener = onReload) {
    const count = listener.mock.calls.length;
    change();
    await vi.waitUntil(() => listener.mock.calls.length > count, { timeout: 20_000 });
    return serializer.serialize(new Address());
  }
  async function watch(watched = path) {
    const watcher = await watchPolicyFile(serializer, watched, {
      ...vocabulary,
      onReload,
      onError,
    });
    onTestFinished(watcher.close);
    return watcher;
  }
  return { folder, path, serializer, onReload, onError, after, watch };
}

describe.concurrent.each(['never', 'always'])('watchPolicyFile (compile: %s)', (compile) => {
  it('follows a file that is written in place, renamed over, and deleted and made again', async ({
    expect,
    onTestFinished,
  }) => {
    const { path, after, watch, onError } = setUp({ onTestFinished }, compile);
    writeFileSync(path, version(0));
    await watch(pathToFileURL(path));
    expect(await after(() => writeFileSync(path, version(1)))).toBe(under(1));
    for (const number of [2, 3]) {
      writeFileSync(`${path}.new`, version(number));
      expect(await after(() => renameSync(`${path}.new`, path))).toBe(under(number));
    }
    expect(await after(() => rmSync(path), onError)).toBe(under(3));
    expect(onError.mock.lastCall[0].message).toContain('ENOENT');
    expect(await after(() => writeFileSync(path, version(4)))).toBe(under(4));
  });

  it("follows a ConfigMap's swapped link", async ({ expect, onTestFinished }) => {
    const { folder, path, after, watch } = setUp({ onTestFinished }, compile);
    function publish(number) {
      mkdirSync(join(folder, `..${number}`));
      writeFileSync(join(folder, `..${number}`, 'policies.json'), version(number));
      symlinkSync(`..${number}`, join(folder, '..data_tmp'));
      renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
      rmSync(join(folder, `..${number - 1}`), { recursive: true, force: true });
    }
    publish(0);
    symlinkSync('..data/policies.json', path);
    await watch();
    for (const number of [1, 2]) expect(await after(() => publish(number))).toBe(under(number));
  });

  it('gives each response one whole version, under good and bad reloads', async ({
    expect,
    onTestFinished,
  }) => {
    const { path, serializer, after, watch, onError } = setUp({ onTestFinished }, compile);
    writeFileSync(path, version(0));
    await watch();
    const addresses = Array.from({ length: 50 }, () => new Address());
    const server = express()
      .use(jsonPolicy(serializer), (_request, response) => response.json(addresses))
      .listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const seen = new Set();
    const ask = async () =>
      seen.add(await (await fetch(`http://127.0.0.1:${server.address().port}/`)).text());
    let isFlowing = true;
    const clients = [0, 1, 2].map(async () => {
      for (let count = 0; isFlowing && count < 5000; count++) await Promise.all([ask(), sleep(10)]);
    });
    const bad = ['', version(9).slice(0, -20), version(9).replace('"zip"', '"zpi"')];
    for (const [number, text] of bad.entries()) {
      await after(() => writeFileSync(path, text), onError);
      await after(() => writeFileSync(path, version(number + 1)));
    }
    await ask();
    isFlowing = false;
    await Promise.all(clients);
    expect([...seen]).toEqual(
      [0, 1, 2, 3].map((number) => `[${addresses.map(() => under(number))}]`),
    );
    expect(onError).toHaveBeenCalledTimes(3);
    expect(onError.mock.lastCall[0].message).toMatch(/policies\.json: .*zpi.*mean 'zip'/);
  });

  it('rejects a first load that fails, and keeps the policies once it is closed', async ({
    expect,
    onTestFinished,
  }) => {
    const { path, serializer, watch } = setUp({ onTestFinished }, compile);
    await expect(watch()).rejects.toThrow(/ENOENT/);
    writeFileSync(path, '{');
    await expect(watch()).rejects.toThrow(/truncated/);
    writeFileSync(path, version(0));
    (await watch()).close();
    writeFileSync(path, version(1));
    await sleep(1000);
    expect(serializer.serialize(new Address())).toBe(under(0));
  });
});

it('outlives a callback that throws', async (context) => {
  const { path, after, watch, onReload } = setUp(context, 'auto');
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onReload.mockRejectedValue(new Error('Own'));
  writeFileSync(path, version(0));
  await watch();
  for (const number of [1, 2])
    context.expect(await after(() => writeFileSync(path, version(number)))).toBe(under(number));
  context.expect(logged).toHaveBeenCalledTimes(2);
});

it('does not keep the process alive', (context) => {
  const { path } = setUp(context, 'auto');
  writeFileSync(path, '{}');
  const input = `import { createSerializer } from 'json-policy';
    import { watchPolicyFile } from 'json-policy/config';
    await watchPolicyFile(createSerializer(), ${JSON.stringify(path)});
    setTimeout(() => console.log('done'), 600);`;
  context
    .expect(
      execFileSync(process.execPath, ['--input-type=module'], {
        input,
        encoding: 'utf8',
        timeout: 30_000,
      }),
    )
    .toBe('done\n');
});
