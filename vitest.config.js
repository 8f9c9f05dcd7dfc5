import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { entryPoints } from './scripts/entry-points.js';

const alias = entryPoints.map(({ specifier, source }) => ({
  find: new RegExp(`^${specifier}$`),
  replacement: fileURLToPath(new URL(`src/${source}.ts`, import.meta.url)),
}));

/** Replaces all that `src/guesses` exports with something that throws at any use. */
const withoutGuesses = {
  name: 'without guesses',
  enforce: 'pre',
  transform(source, path) {
    if (!path.includes('/src/guesses/')) return null;
    const names = [...source.matchAll(/^export (?:const|class|function\*?) (\w+)/gm)];
    return `const refuse = () => { throw new Error('A guess was asked'); };
      const guess = new Proxy(function () {}, { get: refuse, apply: refuse, construct: refuse });
      ${names.map(([, name]) => `export const ${name} = guess;`).join('')}`;
  },
};

const coreFolders = [
  'changes',
  'codecs',
  'config',
  'formats',
  'graphs',
  'guesses',
  'inspect',
  'read',
  'release',
  'sealed',
  'security',
  'streams',
  'write',
];
const core = [...coreFolders.map((folder) => `test/${folder}/`), 'test/hot-places', 'test/imports'];

/** These lie in the core's folders, but need packages from dependencies/integrations. */
const needingIntegrations = [
  'test/graphs/orms.test.ts',
  'test/inspect/schema-targets.test.ts',
  'test/sealed/orms.test.ts',
  'test/sealed/web.test.ts',
];

/** These only run the compiler, so the version of Node.js makes no difference to them. */
const aboutTypes = ['test/type-messages.test.ts', 'test/adapters/drizzle/types.test.ts'];

function suiteOf(file) {
  if (aboutTypes.includes(file)) return 'types';
  if (file.startsWith('test/limits/')) return 'limits';
  const isCore = core.some((start) => file.startsWith(start));
  return isCore && !needingIntegrations.includes(file) ? 'core' : 'rest';
}

const libraries = {
  source: { resolve: { alias } },
  'without guesses': { resolve: { alias }, plugins: [withoutGuesses] },
  // Node.js loads the build itself, which is much faster than Vitest's loading of each source file.
  build: { test: { server: { deps: { external: [/\/dist\/[^/]+\.js$/] } } } },
};

/** Which form of the library a test file gets when it imports `json-policy`. */
function libraryOf(file, mode) {
  if (file.startsWith('test/sealed/')) return 'without guesses';
  const importsByPath = /from '(\.\.\/)+(src|dist)\//.test(readFileSync(file, 'utf8'));
  return mode === 'build' && !importsByPath ? 'build' : 'source';
}

const settings = {
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // PGlite's WebAssembly runs too briefly for the optimizing compiler to pay off.
  execArgv: ['--liftoff-only'],
};

/** One project for each suite and form of the library, such as "core: build". */
function projectsFor(mode) {
  const files = readdirSync('test', { recursive: true })
    .map((name) => `test/${name.replaceAll('\\', '/')}`)
    .filter((file) => file.endsWith('.test.ts') && !file.startsWith('test/package/orms/'));
  const projects = new Map();
  for (const file of files) {
    const library = libraryOf(file, mode);
    const name = `${suiteOf(file)}: ${library}`;
    const { test, ...vite } = libraries[library];
    if (!projects.has(name))
      projects.set(name, { ...vite, test: { ...settings, ...test, name, include: [] } });
    projects.get(name).test.include.push(file);
  }
  return [...projects.values()];
}

const typeAssertions = {
  test: {
    name: 'types: assertions',
    include: [],
    typecheck: {
      enabled: true,
      include: ['test/types/*.test-d.ts'],
      tsconfig: 'test/types/tsconfig.json',
    },
  },
};

// With `--mode build` the tests use dist/, which must be up to date. Otherwise they use src/.
export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: '100%',
    // Many tests give the guesses cause for doubt. Those about doubts listen for themselves.
    onConsoleLog: (text, stream) => !(stream === 'stderr' && /^\[?SerializationError: /.test(text)),
    projects: [...projectsFor(mode), typeAssertions],
  },
}));
