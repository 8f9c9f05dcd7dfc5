// Times json-policy on one workload with rules. Arguments: direction, workload.
import assert from 'node:assert/strict';
import { createSerializer, everywhere } from 'json-policy';
import { chosenAmong, measure } from './measure.js';
import { ormWorkloads } from './orms.js';
import { ruleWorkloads } from './rules.js';

const [direction, workloadName] = process.argv.slice(2);
const { value, type, config, call, sealed, toWire, fromWire } = await {
  ...ruleWorkloads,
  ...ormWorkloads,
}[workloadName]();
const text = JSON.stringify(toWire(value));
const isWriting = direction === 'serialize';

function jobWith(options, given = call) {
  const serializer = createSerializer({ ...config, ...options });
  return isWriting
    ? () => serializer.serialize(value, given)
    : () => serializer.deserialize(type, text, call);
}

const jobs = {
  baseline: isWriting ? () => JSON.stringify(toWire(value)) : () => fromWire(JSON.parse(text)),
  'json-policy': jobWith({}),
  'json-policy, sealed': jobWith(
    { sealed: true, policies: sealed?.policies ?? config.policies },
    sealed?.call,
  ),
  "json-policy, compile: 'never'": jobWith({ compile: 'never' }),
};
if (workloadName === 'conditions' || workloadName === 'rows') {
  const secrets = everywhere('authorization', 'apiKey', /token$/i).redact();
  jobs['with strict'] = jobWith({ strict: true });
  jobs['with everywhere'] = jobWith({ policies: [secrets, ...config.policies] });
}
for (const [name, job] of Object.entries(jobs)) {
  // A list may have another order than an ORM's rows.
  const dataOf = isWriting && name.endsWith('sealed') ? JSON.parse : (result) => result;
  assert.deepEqual(dataOf(job()), dataOf(isWriting ? text : value), `${name} gives another result`);
}

console.log(JSON.stringify(measure(chosenAmong(jobs))));
