import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import * as core from 'json-policy';
import { expect, it } from 'vitest';

/** The kilobytes that a bundle has, minified and gzipped, if it uses these names of the built package. */
function weightOf(names) {
  const contents = `export { ${names} } from './dist/index.js';`;
  const options = { bundle: true, minify: true, format: 'esm', write: false };
  const [{ text }] = buildSync({ stdin: { contents, resolveDir: '.' }, ...options }).outputFiles;
  return gzipSync(text, { level: 9 }).length / 1000;
}

it('a module that only declares types and policies weighs at most 8 kB', () => {
  const declaring = Object.keys(core).filter((name) => !/Serializer$|^converters$/.test(name));
  expect(weightOf(declaring)).toBeLessThanOrEqual(8);
});

it('the whole core weighs at most 120 kB', () => {
  expect(weightOf(Object.keys(core))).toBeLessThanOrEqual(120);
});
