// Runs the minified core in Chromium, under a Content-Security-Policy without unsafe-eval.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { arrayOf, createSerializer, objectOf, optional } from 'json-policy';
import { chromium } from 'playwright-core';

async function bundle(entry, external = []) {
  const options = { external, bundle: true, minify: true, format: 'esm', write: false };
  const { outputFiles } = await build({ entryPoints: [entry], ...options });
  return outputFiles[0].text;
}

const core = await bundle('dist/index.js');
const example = await bundle('examples/chart/main.ts', ['json-policy']);
const files = {
  '/': ['text/html', readFileSync('examples/chart/index.html')],
  '/main.js': ['text/javascript', example.replace('"json-policy"', '"/core.js"')],
  '/core.js': ['text/javascript', core],
  '/form': ['text/html', readFileSync('test/browser/form.html')],
  '/tour.js': ['text/javascript', readFileSync('test/browser/tour.js')],
};
const server = createServer(async (request, response) => {
  const { url, method, headers } = request;
  if (method === 'POST')
    server.emit('form', await new Response(await buffer(request), { headers }).formData());
  const [type, body] = files[url.split('?')[0]] ?? ['text/plain', ''];
  const policy = "default-src 'self'; img-src data:";
  response.writeHead(200, { 'content-type': type, 'content-security-policy': policy }).end(body);
}).listen(0, '127.0.0.1');
await once(server, 'listening');

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) =>
      ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
    )
    .find(existsSync);
assert.ok(executablePath, 'Install Chromium, or set CHROMIUM to its path.');
const args = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const browser = await chromium.launch({ executablePath, args });
after(async () => {
  await browser.close();
  server.close();
});

async function openPage() {
  const page = await browser.newPage();
  await page.addInitScript(() => {
    window.violations = [];
    addEventListener('securitypolicyviolation', (event) =>
      window.violations.push(event.blockedURI),
    );
  });
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  return page;
}

/** The tour runs as the page's own script: code from the driver is exempt from the policy. */
async function runTour(compile) {
  const page = await openPage();
  await page.addScriptTag({ url: `/tour.js?compile=${compile}`, type: 'module' });
  return page.evaluate(async () => {
    const result = await window.tour;
    await new Promise((resolve) => setTimeout(resolve, 200));
    return { result, violations: window.violations };
  });
}

const expected = {
  written: '{"user_id":9007199254740993,"avatar":"AQ=="}',
  count: 200,
  id: '9007199254740993',
  patch: '{"avatar":null}',
  streamed: 200,
  error: 'invalid_json at 1:2',
};

test("compile: 'never' causes no violation", async (context) => {
  assert.deepEqual(await runTour('never'), { result: expected, violations: [] });
  context.diagnostic(
    `core bundle: ${(gzipSync(core, { level: 9 }).length / 1000).toFixed(1)} kB gzipped`,
  );
});

test("compile: 'auto' falls back after one probe", async () => {
  assert.deepEqual(await runTour('auto'), { result: expected, violations: ['eval'] });
});

test('Chart.js keeps its defaults and gets the callback', async () => {
  const page = await openPage();
  const seen = await page.evaluate(() => {
    const { chart, violations } = window;
    const { display, position } = chart.options.plugins.legend;
    const { color } = chart.options.scales.y.ticks;
    return { display, position, color, tick: chart.scales.y.ticks[0].label, violations };
  });
  assert.deepEqual(seen, {
    display: true,
    position: 'bottom',
    color: '#666',
    tick: '€ 0',
    violations: [],
  });
});

const Submission = objectOf({
  title: String,
  author: objectOf({ bio: String }),
  isPublic: optional(Boolean),
  isPinned: optional(Boolean),
  sizes: optional(arrayOf(Number)),
  colours: optional(arrayOf(String)),
  count: optional(Number),
  ratio: Number,
  until: optional(Date),
  since: Date,
  cover: optional(File),
  attachment: optional(File),
});

for (const encoding of ['multipart', 'urlencoded']) {
  test(`what Chromium submits as ${encoding} is read by its types`, async () => {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/form`);
    const upload = { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('hello') };
    if (encoding === 'multipart') await page.setInputFiles('[name=cover]', upload);
    const [[form]] = await Promise.all([once(server, 'form'), page.click(`#${encoding}`)]);
    const { cover, ...rest } = createSerializer({ sealed: true }).fromPlain(Submission, form);
    assert.equal(await cover?.text(), encoding === 'multipart' ? 'hello' : undefined);
    assert.deepEqual(rest, {
      title: '',
      author: { bio: 'a b&c' },
      isPublic: true,
      sizes: [1, 3],
      ratio: 0.5,
      since: new Date('2024-03-04'),
    });
  });
}
