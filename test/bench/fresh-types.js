// Prints what it costs to build a call's `objectOf` anew each time, as a helper such as `pageOf(User)` does.
import assert from 'node:assert/strict';
import { arrayOf, createSerializer, objectOf } from 'json-policy';
import { measure } from './measure.js';

const User = objectOf({ id: Number, name: String, email: String });
const pageOf = (type) => objectOf({ items: arrayOf(type), total: Number });
const serializer = createSerializer({ sealed: true });
const readyMade = pageOf(User);

const ratios = [1, 20].map((total) => {
  const items = Array.from({ length: total }, (_, id) => ({
    id,
    name: 'Ada',
    email: 'ada@example.com',
  }));
  const page = { items, total };
  const jobs = {
    ready: () => serializer.serialize(page, { type: readyMade }),
    anew: () => serializer.serialize(page, { type: pageOf(User) }),
  };
  assert.equal(jobs.anew(), JSON.stringify(page));
  const { ready, anew } = measure(jobs);
  return [`a page of ${total}`, anew / ready];
});
console.log(JSON.stringify(Object.fromEntries(ratios)));
