// Inputs whose cost could grow faster than their size. Each gives the work for one size, and checks its result.
import assert from 'node:assert/strict';
import {
  arrayOf,
  createSerializer,
  lazy,
  nullable,
  objectOf,
  policy,
  recordOf,
  typeToken,
  unionOf,
} from 'json-policy';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

class User {
  constructor(id) {
    this.id = id;
    this.name = `User ${id}`;
    this.status = 'active';
  }
}
class Organisation {
  constructor(size) {
    this.users = times(size, (id) => new User(id));
  }
}
class Order {
  constructor(number, organisation) {
    this.number = number;
    this.organisation = organisation;
  }
}
const users = policy(User, (p) => p.property('status').ignore());
const lists = [
  policy(User, (p) => p.only('id', 'name', 'status')),
  policy(Organisation, (p) => p.property('labels').as(arrayOf(objectOf({ label: String })))),
];
const listsFor = ({ sealed }) => (sealed ? lists : []);

function nestedUnion(depth, options) {
  const [A, B] = [typeToken('A'), typeToken('B')];
  const either = unionOf(
    lazy(() => A),
    lazy(() => B),
  );
  const member = (Type, required, secret) =>
    policy(Type, (p) => {
      if (options.sealed) p.fields({ [required]: Number, c: nullable(either), [secret]: Number });
      else p.property('c').as(either);
      p.property(required).required();
      p.property(secret).ignore();
    });
  const serializer = createSerializer({
    ...options,
    policies: [member(A, 'a', 'x'), member(B, 'b', 'y')],
  });
  const nested = (members) => `${`{${members},"c":`.repeat(depth)}null${'}'.repeat(depth)}`;
  const text = `[${times(10, (index) => nested(index % 2 ? '"b":1' : '"b":1,"x":1,"y":1'))}]`;
  const expected = `[${times(10, () => nested('"b":1'))}]`;
  return () =>
    assert.equal(JSON.stringify(serializer.deserialize(arrayOf(either), text)), expected);
}

function sharedOrganisation(count, options) {
  const orders = policy(Order, (p) => {
    p.property('organisation').ignore();
    p.computed('plan', (order) => ({ id: -1 - order.number, status: 'active' }));
    p.computed('state', () => ({ status: 'active' }));
    if (options.sealed) p.only('number', 'plan', 'state').properties('plan', 'state').as(User);
  });
  const serializer = createSerializer({
    ...options,
    policies: [users, orders, ...listsFor(options)],
  });
  const organisation = new Organisation(count);
  const value = times(count, (number) => new Order(number, organisation));
  return () => assert.doesNotMatch(serializer.serialize(value), /active/);
}

function mappedUsers(count, options) {
  const organisations = policy(Organisation, (p) =>
    p
      .only()
      .computed('labels', (one) => one.users.map(({ name, status }) => ({ label: name, status }))),
  );
  const serializer = createSerializer({
    ...options,
    policies: [users, organisations, ...listsFor(options)],
  });
  const value = new Organisation(count);
  const expected = JSON.stringify({ labels: value.users.map(({ name }) => ({ label: name })) });
  return () => assert.equal(serializer.serialize(value), expected);
}

function linkedTypes(count, options) {
  const types = times(count, (index) => typeToken(`Type${index}`));
  const policies = types.map((type, index) =>
    policy(type, (p) => p.fields({ next: types[(index + 1) % count] })),
  );
  const serializer = createSerializer({ ...options, policies });
  return () => assert.equal(Object.keys(serializer.jsonSchema(types[0]).$defs).length, count - 1);
}

function strictPatch(count, options) {
  const serializer = createSerializer({ ...options, strict: true });
  const rows = times(count, (id) => ({ id, name: 'a' }));
  const call = options.sealed
    ? { type: objectOf({ rows: arrayOf(objectOf({ id: Number, name: String })) }) }
    : undefined;
  const patch = '{"rows":[{"id":1,"name":"b"}]}';
  return () => assert.equal(JSON.stringify(serializer.populate({ rows }, patch, call)), patch);
}

function conditionBesideSharedData(count, options) {
  const Member = objectOf({ id: Number });
  const Row = objectOf({
    note: String,
    state: String,
    organisation: objectOf({ members: arrayOf(Member) }),
  });
  const isOpen = (row) => row.state === 'open';
  const rows = policy(Row, (p) => {
    p.property('organisation').ignore();
    p.property('note').ignoreIf((_note, row) => !isOpen(row));
  });
  const serializer = createSerializer({ ...options, sealed: true, policies: [rows] });
  const organisation = { members: times(count, (id) => ({ id })) };
  const value = times(count, () => ({ note: 'a', state: 'closed', organisation }));
  const expected = JSON.stringify(times(count, () => ({ state: 'closed' })));
  const call = { type: arrayOf(Row) };
  return () => assert.equal(serializer.serialize(value, call), expected);
}

function manyPolicies(count, options) {
  const policies = times(count, (id) =>
    policy(User, (p) => p.property('name').ignoreIf((_name, user) => user.id === id)),
  );
  const config = { ...options, policies: [users, ...listsFor(options)] };
  // A new serializer has no cache, so each call resolves all of its policies.
  return () =>
    assert.equal(
      createSerializer(config).serialize(new User(-1), { policies }),
      '{"id":-1,"name":"User -1"}',
    );
}

function streamOfSharingOrders(count, options) {
  const orders = policy(Order, (p) => {
    p.property('organisation').ignore();
    p.computed('state', () => ({ status: 'active' }));
    if (options.sealed) p.only('number', 'state').property('state').as(User);
  });
  const serializer = createSerializer({
    ...options,
    policies: [users, orders, ...listsFor(options)],
  });
  const organisation = new Organisation(count);
  const value = times(count, (number) => new Order(number, organisation));
  return async () => {
    const text = await new Response(serializer.serializeStream(value)).text();
    assert.equal(JSON.parse(text).length, count);
  };
}

function issuesBelowLongKey(length, options) {
  const serializer = createSerializer({ ...options, allErrors: true });
  const text = JSON.stringify({ ['k'.repeat(length)]: times(100, () => 'x') });
  const type = recordOf(arrayOf(Number));
  const isSmall = ({ issues }) => issues.length === 100 && JSON.stringify(issues).length < 200_000;
  return () => assert.throws(() => serializer.deserialize(type, text), isSmall);
}

/** Each with its usual size. The work may be asynchronous. */
export const growing = {
  'a union of two tokens that nests': [nestedUnion, 50],
  'orders that share an organisation': [sharedOrganisation, 200],
  'a computed that maps many users': [mappedUsers, 300],
  'the schema of linked types': [linkedTypes, 200],
  'a strict patch to a list of plain rows': [strictPatch, 15_000],
  'a condition on rows that share an organisation': [conditionBesideSharedData, 500],
  'the policies of one call': [manyPolicies, 100],
  'a stream of orders that share their users': [streamOfSharingOrders, 400],
  'a long key above 100 wrong values': [issuesBelowLongKey, 10_000],
};
