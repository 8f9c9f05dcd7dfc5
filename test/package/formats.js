// Where Node.js can require ESM, both ways of loading give one copy. The core loads no adapter.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Serializer } from 'json-policy';

const require = createRequire(import.meta.url);
assert.equal(require('json-policy').Serializer, Serializer);
assert.equal(require('json-policy/policy-document.schema.json').type, 'object');

const main = new URL(import.meta.resolve('json-policy'));
const importsOf = (url) =>
  [...readFileSync(url, 'utf8').matchAll(/^(?:import|export) (?:.* from )?'(.*)';$/gm)].map(
    (match) => match[1],
  );
assert.deepEqual(importsOf(main), ['./core.js']);
assert.deepEqual(importsOf(new URL('core.js', main)), []);
console.log('ok');
