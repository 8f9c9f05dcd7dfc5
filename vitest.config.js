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

export default defineConfig({
  resolve: { alias },
  test: {
    testTimeout: 60_000,
    maxWorkers: '100%',
    // Many tests give the guesses cause for doubt. Those about doubts listen for themselves.
    onConsoleLog: (text, stream) =>
      !(stream === 'stderr' && text.startsWith('SerializationError: ')),
    projects: [
      {
        extends: true,
        test: {
          name: 'all',
          include: ['test/**/*.test.ts'],
          exclude: ['test/sealed/**', 'test/package/orms/**'],
          typecheck: {
            enabled: true,
            include: ['test/types/*.test-d.ts'],
            tsconfig: 'test/types/tsconfig.json',
          },
        },
      },
      {
        extends: true,
        plugins: [withoutGuesses],
        test: { name: 'without guesses', include: ['test/sealed/*.test.ts'] },
      },
    ],
  },
});
