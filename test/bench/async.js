// Prints the time of serializeAsync with no promise, as a multiple of that of serialize.
import assert from 'node:assert/strict';
import { createSerializer } from 'json-policy';
import { median } from './measure.js';
import { config, newUser } from './scenario.js';

const serializer = createSerializer(config);
const values = {
  'one object': [newUser(), 20_000],
  '100 objects': [Array.from({ length: 100 }, newUser), 300],
};

async function timeOf(write, value, count) {
  const start = performance.now();
  let length = 0;
  // Both are awaited, as a handler's result is.
  for (let index = 0; index < count; index++) length += Buffer.byteLength(await write(value));
  assert.ok(length > 0);
  return performance.now() - start;
}

const ratios = {};
for (const [name, [value, count]] of Object.entries(values)) {
  assert.equal(await serializer.serializeAsync(value), serializer.serialize(value));
  const rounds = [];
  for (let round = 0; round < 21; round++) {
    const now = await timeOf((one) => serializer.serialize(one), value, count);
    rounds.push((await timeOf((one) => serializer.serializeAsync(one), value, count)) / now);
  }
  ratios[name] = median(rounds);
}
console.log(JSON.stringify(ratios));
