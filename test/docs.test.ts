import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import * as core from 'json-policy';
import { beforeAll, expect, it } from 'vitest';

// Within the package, so that its name resolves to the build.
const folder = 'examples/dist/docs';
const filesIn = (directory, ending) =>
  readdirSync(directory, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(directory, name));
const blocksOf = (text) => [...text.matchAll(/```ts\n(.*?)```/gs)].map((match) => match[1]);
const pages = ['README.md', ...filesIn('docs', '.md')];

const checker = `import { equal } from 'node:assert/strict';
  const check = (value: unknown, shown: string) =>
    equal(typeof value === 'string' && value !== '' ? value : JSON.stringify(value), shown);\n`;
const withChecks = (code) =>
  checker +
  code.replace(
    /^(.*); \/\/ → (.*)$/gm,
    (_line, value, shown) => `check(${value}, ${JSON.stringify(shown)});`,
  );

const programs = new Map();
for (const page of pages) {
  const blocks = blocksOf(readFileSync(page, 'utf8'));
  if (blocks.length > 0) programs.set(page.replace(/\W/g, '-'), withChecks(blocks.join('\n')));
}
for (const file of filesIn('src', '.ts')) {
  blocksOf(readFileSync(file, 'utf8').replace(/^ +\* ?/gm, '')).forEach((code, index) => {
    programs.set(
      `${file}-${index}`.replace(/\W/g, '-'),
      `import { ${Object.keys(core)} } from 'json-policy';\n${code}`,
    );
  });
}

let compiler;
beforeAll(() => {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  // The other generated files are those of other tests, which may be writing them now.
  for (const name of [
    'client.ts',
    'enums.ts',
    'models.ts',
    'commonInputTypes.ts',
    'models',
    'internal',
    'json-policy',
  ])
    cpSync(join('test/adapters/shared/generated', name), join(folder, 'generated', name), {
      recursive: true,
    });
  for (const [name, code] of programs) writeFileSync(join(folder, `${name}.ts`), code);
  const config = {
    extends: '../../tsconfig.json',
    compilerOptions: { rootDir: '.', outDir: 'out' },
    exclude: [],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  compiler = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder], {
    encoding: 'utf8',
  });
}, 120_000);

it('the code in the manual and in the API comments compiles', () => {
  expect(programs.size).toBeGreaterThan(30);
  expect(compiler.stdout).toBe('');
  expect(compiler.status).toBe(0);
});

it.each([...programs.keys()])('%s runs, with the results that it shows and no warning', (name) => {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [join(folder, 'out', `${name}.js`)],
    { encoding: 'utf8' },
  );
  expect(status, stderr).toBe(0);
  // The manual shows sound programs, so none may be warned of.
  expect(stderr).not.toContain('SerializationError');
  if (name.includes('introspection'))
    expect(readFileSync('docs/guides/introspection.md', 'utf8')).toContain(stdout);
});

const anchorsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it('the README lists every page', () => {
  const readme = readFileSync('README.md', 'utf8');
  expect(pages.slice(1).filter((page) => !readme.includes(`(${page})`))).toEqual([]);
});

it.each(pages)('the links of %s lead somewhere', (page) => {
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)#?([^)]*)/g)];
  const broken = links.filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
