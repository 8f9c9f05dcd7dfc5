// Prints the time of a repeated selection, as a multiple of writing everything.
import assert from 'node:assert/strict';
import { createSerializer } from 'json-policy';
import { measure } from './measure.js';
import { ruleWorkloads } from './rules.js';
import { config, newUser } from './scenario.js';

function pathsOf(json, start = '') {
  const sample = [json].flat()[0];
  if (typeof sample !== 'object' || sample === null) return [start.slice(0, -1)];
  return Object.entries(sample).flatMap(([key, value]) => pathsOf(value, `${start}${key}.`));
}

const ratios = {};
const workloads = {
  small: { value: newUser(), config },
  conditions: await ruleWorkloads.conditions(),
};
for (const [workload, { value, config, call }] of Object.entries(workloads)) {
  const serializer = createSerializer(config);
  const paths = pathsOf(serializer.toPlain(value, call));
  const selections = {
    'three fields': [paths[0], paths[1], paths.find((path) => path.includes('.'))],
    'every other field': paths.filter((_path, index) => index % 2 === 0),
    'all fields but one': paths.slice(1),
  };
  const jobs = { everything: () => serializer.serialize(value, call) };
  for (const [name, chosen] of Object.entries(selections)) {
    const selecting = { ...call, select: chosen.join() };
    assert.deepEqual(pathsOf(serializer.toPlain(value, selecting)).sort(), chosen.toSorted());
    jobs[name] = () => serializer.serialize(value, selecting);
  }
  const { everything, ...times } = measure(jobs);
  for (const name in times) ratios[`${workload}, ${name}`] = times[name] / everything;
}
console.log(JSON.stringify(ratios));
