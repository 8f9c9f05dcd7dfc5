// Times all contenders on one workload. Arguments: direction, workload, data folder.
import assert from 'node:assert/strict';
import { contenders } from './contenders.js';
import { handWrittenMapper, mapValues } from './mapper.js';
import { chosenAmong, measure } from './measure.js';
import { loadWorkload } from './workloads.js';

const [direction, workloadName, folder] = process.argv.slice(2);
const workload = loadWorkload(workloadName, folder);
const value = handWrittenMapper(workload).fromWire(workload.wireData);
const ready = mapValues(chosenAmong(contenders), (setUp) => setUp(workload, direction));
const text = ready.baseline.write(value);

const withoutNulls = JSON.stringify(workload.wireData, (_key, member) => member ?? undefined);
assert.deepEqual(JSON.parse(text), JSON.parse(withoutNulls), 'The table loses data');
const writers = {};
const readers = {};
for (const [name, { write, read, check }] of Object.entries(ready)) {
  if (write) assert.equal(write(value), text, `${name} writes another text`);
  if (read) assert.deepEqual(read(text), value, `${name} reads another value`);
  if (check) assert.deepEqual(check(text), JSON.parse(text), `${name} changes the data`);
  const reader = read ?? check;
  if (write) writers[name] = () => write(value);
  if (reader) readers[name] = () => reader(text);
}

console.log(JSON.stringify(measure(direction === 'serialize' ? writers : readers)));
