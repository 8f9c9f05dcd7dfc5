// Prints the megabytes by which the collected heap grows under one kind of churn. Needs --expose-gc.
import 'reflect-metadata';
import { createSerializer, jsonValue, policy, Serializer, typeToken } from 'json-policy';
import { addSerialization } from 'json-policy/tsyringe';
import { container } from 'tsyringe';
import { config, newOverride, newUser, User } from './scenario.js';

const serializer = createSerializer({ ...config, naming: 'snake_case' });
addSerialization(container, config);
const user = newUser();
const Row = typeToken('Row');

const churns = {
  overrides() {
    for (let call = 0; call < 1_000_000; call++) {
      // Every other policy differs from all before it, so that no cache can help.
      const override =
        call % 2 ? newOverride() : policy(User, (p) => p.property('id').rename(`id${call}`));
      serializer.serialize(user, { context: { call }, policies: [override] });
    }
  },
  keys() {
    for (let key = 0; key < 1_000_000; key++) {
      const text = serializer.serialize({ [`someKey${key}`]: { count: 1 } });
      serializer.deserialize(key % 2 ? Row : jsonValue, text);
    }
  },
  selections() {
    const keys = Object.keys(serializer.toPlain(user));
    for (let call = 0; call < 1_000_000; call++) {
      const chosen = keys.filter((_key, at) => call & (1 << at));
      serializer.serialize(user, { select: [...chosen, `*.name${call}`].join() });
    }
  },
  children() {
    for (let count = 0; count < 100_000; count++) {
      serializer.with({ policies: [newOverride()] }).serialize(user);
      const child = container.createChildContainer();
      addSerialization(child, { context: { count }, policies: [newOverride()] });
      child.resolve(Serializer).serialize(user);
    }
  },
};

function collectedHeap() {
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = collectedHeap();
churns[process.argv[2]]();
console.log((collectedHeap() - before) / 1e6);
