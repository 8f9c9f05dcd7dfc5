// Prints how many times as fast as class-transformer json-policy is, on the same decorated entities.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { instanceToPlain, plainToInstance } from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { arrayOf, createSerializer } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { User, users } from './decorated-entities.js';
import { measure } from './measure.js';

const context = { groups: ['admin'] };
const serializer = createSerializer({
  context,
  policies: [decoratorPolicies(defaultMetadataStorage)],
});
const Users = arrayOf(User);
const text = serializer.serialize(users);
const pairs = {
  'writing text': [
    () => JSON.stringify(instanceToPlain(users, context)),
    () => serializer.serialize(users),
  ],
  'reading text': [
    () => plainToInstance(User, JSON.parse(text), context),
    () => serializer.deserialize(Users, text),
  ],
};

const speeds = Object.entries(pairs).map(([name, [theirs, ours]]) => {
  assert.deepEqual(ours(), theirs(), `${name} gives another result`);
  const times = measure({ [`${name}, theirs`]: theirs, [`${name}, ours`]: ours });
  return [name, times[`${name}, theirs`] / times[`${name}, ours`]];
});
console.log(JSON.stringify(Object.fromEntries(speeds)));
