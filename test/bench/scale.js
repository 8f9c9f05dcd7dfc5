// Prints the time and the process's peak memory for one job. Arguments: job, number of objects.
import assert from 'node:assert/strict';
import { arrayOf, createSerializer, policy } from 'json-policy';
import { median } from './measure.js';
import { config, mapper, newUser, User } from './scenario.js';

const count = Number(process.argv[3]);
const serializer = createSerializer(config);
const users = () => Array.from({ length: count }, newUser);
const text = () => JSON.stringify(users().map(mapper.toWire));

class Peer {
  links = [];
}

/** Each gives the work to time, once its input is ready. */
const jobs = {
  serialize(value = users()) {
    return () => Buffer.byteLength(serializer.serialize(value));
  },
  deserialize(input = text()) {
    return () => serializer.deserialize(arrayOf(User), input);
  },
  baselineSerialize(value = users()) {
    return () => Buffer.byteLength(JSON.stringify(value.map(mapper.toWire)));
  },
  baselineDeserialize(input = text()) {
    return () => JSON.parse(input).map(mapper.fromWire);
  },
  graph() {
    const peers = Array.from({ length: count }, () => new Peer());
    peers.forEach((peer, index) => peer.links.push(peer, peers[index >> 1], peers[0]));
    const preserving = createSerializer({
      cycles: 'preserve',
      policies: [policy(Peer, (p) => p.property('links').as(arrayOf(Peer)))],
    });
    return () => preserving.deserialize(arrayOf(Peer), preserving.serialize(peers));
  },
  awaited(value = users()) {
    const signed = policy(User, (p) => p.computed('link', async ({ id }) => `${id}?signed`));
    const waiting = serializer.with({ policies: [signed] });
    return async () => Buffer.byteLength(await waiting.serializeAsync(value));
  },
  array: () => () => throughStreams('array'),
  ndjson: () => () => throughStreams('ndjson'),
};

async function throughStreams(format) {
  const user = newUser();
  function* items() {
    for (let id = 0; id < count; id++) yield Object.assign(new User(), user, { id });
  }
  const bytes = serializer.serializeStream(items(), { format });
  let seen = 0;
  for await (const { id } of serializer.deserializeStream(User, bytes, { format }))
    assert.equal(id, seen++);
  assert.equal(seen, count);
}

const work = jobs[process.argv[2]]();
const times = [];
for (let round = 0; round < Number(process.argv[4]); round++) {
  const start = performance.now();
  await work();
  times.push(performance.now() - start);
}
console.log(JSON.stringify({ time: median(times), memory: process.resourceUsage().maxRSS }));
