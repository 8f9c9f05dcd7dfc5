import { spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';

/** A project with these files, which has the build installed, and the given packages. */
function project(files, packages = []) {
  const folder = mkdtempSync(join(tmpdir(), 'project '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const write = (name, text) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  };
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files }))
    write(name, text);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/json-policy'));
  for (const name of packages)
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  const run = (args) =>
    spawnSync(
      process.execPath,
      [resolve('dist/bin/json-policy.js'), ...args.split(' ').filter(Boolean)],
      { cwd: folder, encoding: 'utf8', timeout: 50_000 },
    );
  return { folder, write, run, read: (name) => readFileSync(join(folder, name), 'utf8') };
}

const imports =
  "import { createSerializer, objectOf, policy } from 'json-policy';\nimport { codecs } from 'json-policy/codecs';\n";
const apiOf = (fields, before = '') =>
  `${imports}${before}\nexport default codecs(createSerializer({ sealed: true }), { User: objectOf({ ${fields} }) });`;

it('has a help and a version', () => {
  const { run } = project({});
  expect(run('types --help')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Usage/),
    stderr: '',
  });
  expect(run('--version').stdout).toBe(
    `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`,
  );
});

it.each([
  ['', /^Usage/],
  ['typos api.js', /Unknown command 'typos'/],
  ['types', /takes one module/],
  ['types api.js --chek', /Unknown option '--chek'/],
  ['types api.js --check', /--check needs --out/],
  ['types api.js --out ./api.js', /names the module itself/],
  ['types api.js --out other.js', /holds source code/],
  ['report unfit.js --out kept', /needs the stored object/],
  ['types absent.js --out kept', /There is no file absent.js/],
  ['types throws.js --out kept', /Cannot load throws.js.\nError: No database\n.*throws.js:1/],
  ['types other.js --out kept', /must be a result of codecs/],
  ['types waits.js --out kept', /never settles/],
  ['types exits.js --out kept --check', /has ended the process/],
  ['report clash.js --out kept', /json-policy: .*locked/],
  ['types api.js --out kept/wire.d.ts', /Cannot (read|write) kept\/wire.d.ts/],
  ['types broken.ts --out kept', /broken.ts\(1,\d+\): error/],
])('fails with its cause, and changes nothing: %s', (args, message) => {
  const files = {
    kept: 'before',
    'api.js': apiOf('id: Number'),
    'throws.js': "throw new Error('No database');",
    'other.js': 'export default {};',
    'waits.js': 'await new Promise(() => {});',
    'exits.js': 'process.exit(0);',
    'unfit.js': `${imports} import { hidden, partialOf } from 'json-policy';
      export default codecs(createSerializer(), { Changes: partialOf(objectOf({ inner: objectOf({ pin: hidden }) })) });`,
    'broken.ts': 'const = ;',
    'clash.js': `${imports} class User {} const policies = [policy(User, (p) => p.property('a').ignore().lock().include())];
      export default codecs(createSerializer({ policies }), { User });`,
  };
  const { run, read, folder } = project(files, ['typescript']);
  const before = readdirSync(folder);
  expect(run(args)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect([read('kept'), read('api.js'), readdirSync(folder)]).toEqual([
    files.kept,
    files['api.js'],
    before,
  ]);
});

it.each(['types', 'report'])(
  '%s --check tells a stale file from one with other line ends',
  (command) => {
    const { run, read, write } = project({
      'api.js': apiOf('id: Number', 'await null; console.log(1); setInterval(() => {}, 1000);'),
    });
    const args = `${command} api.js --out out/file`;
    expect(run(`${args} --check`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('is missing'),
    });
    expect(run(args).status).toBe(0);
    expect(run(`${command} api.js`).stdout).toBe(read('out/file'));
    const saved = `\uFEFF${read('out/file').replaceAll('\n', '\r\n')}`;
    write('out/file', saved);
    expect(run(`${args} --check`).status).toBe(0);
    write('api.js', apiOf('id: Number, nickname: String'));
    expect(run(`${args} --check`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(
        command === 'report' ? /^User.nickname has become visible/ : /^\+ Wire: nickname/,
      ),
    });
    expect(read('out/file')).toBe(saved);
  },
);

it.each([
  ['module', { module: 'nodenext' }, './models.js'],
  [
    'module',
    { module: 'esnext', moduleResolution: 'bundler', paths: { '@/*': ['./src/*'] }, noEmit: true },
    '@/models',
  ],
  ['commonjs', { module: 'commonjs', outDir: 'dist' }, './models'],
])("runs TypeScript by the project's own settings (%s, %j)", (type, options, models) => {
  const { run } = project(
    {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          ...options,
          strict: true,
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
        },
      }),
      'src/models.ts': `import 'reflect-metadata';
        export enum Level { Low }
        export const found: Record<string, never> = {};
        const column = (owner: object, name: string) => void (found[name] = Reflect.getMetadata('design:type', owner, name) as never);
        export class User { @column level!: Level; }`,
      'src/api.ts': apiOf(
        '...found',
        `import { found } from '${models}';\nimport type { Wire } from './wire.js';`,
      ),
    },
    ['typescript', 'reflect-metadata'],
  );
  expect(run('types src/api.ts')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('level: number;'),
    stderr: '',
  });
});

it('names the cure where nothing can run the TypeScript', () => {
  const { run } = project({ 'api.ts': "import './other.js';" });
  expect(run('types api.ts')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Install tsx'),
  });
});

it('takes a promise from CommonJS', () => {
  const { run } = project({
    'api.cjs': `const { createSerializer } = require('json-policy');
      module.exports = Promise.resolve(require('json-policy/codecs').codecs(createSerializer(), { Day: Date }));`,
  });
  expect(run('types api.cjs').stdout).toMatch(/Day: {\s+output: string/);
});

it('copes with 500 types that lead to each other', () => {
  const { run } = project({
    'api.js': `${imports} import { typeToken } from 'json-policy';
      const types = Array.from({ length: 500 }, (_, at) => typeToken('T' + at));
      const policies = types.map((type, at) => policy(type, (p) => p.fields({ id: Number, at: Date, next: types[(at + 1) % 500], far: types[(at * 7) % 500] })));
      export default codecs(createSerializer({ sealed: true, policies }), Object.fromEntries(types.map((type) => [type.name, type])));`,
  });
  expect(run('types api.js').stdout.match(/^export interface/gm)).toHaveLength(1001);
  expect(run('report api.js').stdout.match(/^## /gm)).toHaveLength(502);
});

it("the example service's files are up to date, until its User gets a column", () => {
  const { folder, run, read, write } = project({}, [
    'typescript',
    'typeorm',
    'tsyringe',
    'reflect-metadata',
  ]);
  cpSync('examples', join(folder, 'examples'), {
    recursive: true,
    filter: (path) => !path.includes('dist'),
  });
  const check = () =>
    [
      'types examples/api/api.ts --out examples/api/wire.d.ts',
      'report examples/api/api.ts --out examples/api/exposure.md',
    ].map((args) => run(`${args} --check`));
  expect(check()).toMatchObject([{ status: 0 }, { status: 0 }]);
  const entities = 'examples/api/entities.ts';
  write(
    entities,
    read(entities).replace(
      'passwordHash!: string;',
      "$& @Column('text', { nullable: true }) resetToken!: string | null;",
    ),
  );
  expect(check()).toMatchObject([
    { status: 1, stderr: expect.stringContaining('User: reset_token?') },
    {
      status: 1,
      stderr: expect.stringMatching(
        /^User.resetToken has become visible.*\nUser.resetToken has become settable/,
      ),
    },
  ]);
}, 120_000);
