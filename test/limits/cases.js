// Large inputs, each of which must get by with a small heap. Arguments: a case's name, `compile`, and the mode.
import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import {
  arrayOf,
  converter,
  createSerializer,
  jsonValue,
  modifier,
  objectOf,
  policy,
  recordOf,
  typeToken,
} from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { growing } from './growth.js';

const sealed = process.argv[4] === 'sealed';
const typed = (type) => (sealed ? { type } : undefined);
const via = (type) => (sealed ? { via: type } : undefined);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const refuses = (action, code, message = /./) => assert.throws(action, { code, message });
const manyKeys = (value) => Object.fromEntries(times(400_000, (at) => [`someKey${at}`, value(at)]));
const doubling = (make) => times(26, String).reduce((inner) => make(inner), { leaf: 1 });
const rowsText = (row) => `[${Array(Math.ceil(24e6 / row.length)).fill(row)}]`;

class Upload {
  id = 0n;
  lat = 0;
  file = '';
}
class User {
  groups = [];
}

const Group = objectOf({ id: Number, users: arrayOf(User) });
const lists = [
  policy(Upload, (p) => p.fields({ id: BigInt, lat: Number, file: String })),
  policy(User, (p) => p.fields({ groups: arrayOf(Group) })),
];

function denseGraph() {
  const groups = times(5, (id) => ({ id, users: [] }));
  return times(50, (id) => {
    const user = new User();
    user.groups.push(groups[id % 5], groups[(id + 1) % 5]);
    for (const group of user.groups) group.users.push(user);
    return user;
  });
}

/** Entries that share one object, whose `name` changes. Each must get just that as its patch. */
function sharedChange(serializer, fill) {
  const shared = { name: 'old' };
  const entries = times(20_000, (id) => [`entry${id}`, { shared }]);
  fill(shared, entries);
  const draft = serializer.track(Object.fromEntries(entries), typed(jsonValue));
  shared.name = 'new';
  const patch = entries.map(([key]) => [key, { shared: { name: 'new' } }]);
  assert.equal(serializer.serializeChanges(draft), JSON.stringify(Object.fromEntries(patch)));
}

const atTenTimesTheSize = Object.entries(growing).map(([name, [workFor, size]]) => [
  name,
  (_serializer, compile) =>
    workFor(10 * size, { compile, ...(sealed && { sealed }), onDoubt() {} })(),
]);

export const cases = {
  ...Object.fromEntries(atTenTimesTheSize),
  'input that doubles at each level'(serializer) {
    const input = times(60, String).reduce((inner) => ({ a: inner, b: inner }), {});
    const Node = typeToken('Node');
    const policies = [policy(Node, (p) => p.properties('a', 'b').as(Node))];
    if (sealed) policies.push(policy(Node, (p) => p.only('a', 'b')));
    const converted = [
      ...policies,
      converter(Node, { ...via(jsonValue), deserialize: (json) => json }),
    ];
    const reads = [
      () => serializer.fromPlain(jsonValue, input),
      () => serializer.fromPlain(jsonValue, input, { cycles: 'preserve' }),
      () => serializer.fromPlain(Node, input, { policies }),
      () => serializer.fromPlain(Node, input, { policies: converted }),
      () => serializer.populate({}, input, typed(jsonValue)),
    ];
    for (const read of reads) refuses(read, 'limit_exceeded', /maxExpansion/);
  },
  'a document that contains itself, or doubles at each level'(serializer) {
    const endless = {};
    endless.arrayOf = endless;
    const doubled = times(60, String).reduce((inner) => ({ unionOf: [inner, inner] }), 'String');
    for (const [as, message] of [
      [endless, /contain itself/],
      [doubled, /too large/],
    ]) {
      const document = { types: { User: { properties: { groups: { as } } } } };
      const load = () => addPolicyDocument(serializer, document, { types: { User } });
      assert.throws(load, { name: 'PolicyError', message });
    }
  },
  'exact digits beside a long string'(serializer) {
    for (const id of ['1', '9007199254740993']) {
      const text = `{"id":${id},"lat":51.50735091,"file":"${'x'.repeat(9e6)}"}`;
      assert.equal(serializer.deserialize(Upload, text).id, BigInt(id));
    }
  },
  'exact digits in many rows'(serializer) {
    const rows = serializer.deserialize(
      arrayOf(Upload),
      rowsText('{"id":9007199254740993,"lat":1.5,"file":"a.txt"}'),
    );
    assert.equal(rows.at(-1).id, 9007199254740993n);
  },
  'a syntax error after many rows'(serializer) {
    const text = rowsText('{"id":1,"name":"some name","tags":["a"]}').slice(0, -5);
    for (const lenient of [false, true]) {
      refuses(
        () => serializer.deserialize(jsonValue, text, { lenient }),
        'invalid_json',
        /truncated/,
      );
    }
  },
  'a syntax error after many escapes and lines'(serializer) {
    const text = `["${'\\n'.repeat(6e6)}",${'\n'.repeat(6e6)}?]`;
    assert.throws(() => serializer.deserialize(jsonValue, text), { line: 6e6 + 1, column: 1 });
  },
  'lenient escapes'(serializer) {
    for (const quote of `"'`) {
      const text = `[${quote}${`\\${quote}`.repeat(4e6)}${quote},]`;
      assert.equal(
        serializer.deserialize(jsonValue, text, { lenient: true })[0],
        quote.repeat(4e6),
      );
    }
  },
  'lenient comments and keys'(serializer) {
    const read = (text) => serializer.deserialize(jsonValue, text, { lenient: true });
    assert.deepEqual(read(`${'/**/'.repeat(3e6)}{${'a:1,'.repeat(2e6)}}`), { a: 1 });
    assert.equal(Object.keys(read(`{${'é'.repeat(8e6)}:1}`))[0].length, 8e6);
  },
  base64url(serializer) {
    const bytes = serializer.deserialize(Buffer, `"${'-_'.repeat(5e6)}"`);
    assert.ok(bytes.equals(Buffer.from('-_'.repeat(5e6), 'base64url')));
  },
  'escaped HTML'(serializer) {
    assert.equal(serializer.serialize('<'.repeat(8e6), { escapeHtml: true }).length, 48e6 + 2);
  },
  'writing an undeclared dictionary'(serializer) {
    const value = manyKeys((id) => (id % 2 ? id : { id }));
    assert.equal(serializer.serialize(value, typed(jsonValue)), JSON.stringify(value));
  },
  'writing one under rules'(serializer) {
    const policies = [
      modifier((property) => property.ignoreDefault().order(-property.name.length)),
    ];
    const text = serializer.serialize(manyKeys(Number), { naming: 'snake_case', policies });
    assert.ok(text.startsWith('{"some_key100000":100000,') && text.endsWith('"some_key9":9}'));
  },
  'reading one under rules'(serializer) {
    const text = JSON.stringify(manyKeys(Number)).replaceAll('K', '_k');
    const read = serializer.deserialize(typeToken('Row'), text, { naming: 'snake_case' });
    assert.equal(read.someKey399999, 399999);
  },
  'patching one'(serializer) {
    assert.equal(
      serializer.populate({}, JSON.stringify(manyKeys(Number)), typed(recordOf(Number)))
        .someKey399999,
      399999,
    );
  },
  'a dense graph'(serializer) {
    for (const cycles of ['omit', 'null']) {
      refuses(
        () => serializer.serialize(denseGraph(), { cycles }),
        'limit_exceeded',
        /maxExpansion.*preserve/,
      );
    }
  },
  'a dense graph whose lists a callback makes anew'(serializer) {
    const policies = [policy(User, (p) => p.property('groups').convertUsing((all) => [...all]))];
    refuses(
      () => serializer.serialize(denseGraph(), { cycles: 'omit', policies }),
      'limit_exceeded',
    );
  },
  'references that double'(serializer) {
    const text = serializer.serialize(
      doubling((x) => ({ a: x, b: x })),
      { cycles: 'preserve', ...typed(jsonValue) },
    );
    const value = serializer.deserialize(jsonValue, text, { cycles: 'preserve' });
    refuses(() => serializer.serialize(value, typed(jsonValue)), 'limit_exceeded', /maxExpansion/);
    refuses(
      () =>
        serializer.toPlain(
          doubling((x) => [x, x]),
          typed(jsonValue),
        ),
      'limit_exceeded',
    );
  },
  'callbacks that double'(serializer) {
    refuses(
      () =>
        serializer.serialize(
          doubling((x) => ({ toJSON: () => [[x], [x]] })),
          typed(jsonValue),
        ),
      'limit_exceeded',
    );
    const policies = [
      converter(User, { ...via(jsonValue), serialize: ({ groups }) => ({ a: groups, b: groups }) }),
    ];
    const value = doubling((groups) => Object.assign(new User(), { groups }));
    refuses(() => serializer.serialize(value, { policies, cycles: 'preserve' }), 'limit_exceeded');
  },
  'a patch that doubles'(serializer) {
    const draft = serializer.track({ value: null }, typed(jsonValue));
    draft.value = doubling((x) => ({ a: x, b: x }));
    refuses(() => serializer.serializeChanges(draft), 'limit_exceeded');
  },
  'a shared change beside a list'(serializer) {
    sharedChange(serializer, (shared, all) => (shared.items = all.map((_, id) => ({ id }))));
  },
  'a shared change beside many members'(serializer) {
    sharedChange(serializer, (shared, all) => all.forEach(([key], id) => (shared[key] = { id })));
  },
  'a shared change beside back references'(serializer) {
    sharedChange(serializer, (shared, all) => (shared.items = all.map(([, entry]) => entry)));
  },
  'copies of objects that share a graph'(serializer) {
    const group = { users: [] };
    group.users = times(20_000, (id) =>
      Object.assign(new User(), { id, pin: null, groups: [group] }),
    );
    const hiding = policy(User, (p) =>
      p
        .property('groups')
        .ignore()
        .property('pin')
        .ignoreIf((_pin, { id }) => id > 0),
    );
    const expected = JSON.stringify(
      group.users.map(({ id }) => ({ id, pin: id > 0 ? undefined : null })),
    );
    const eachByItself = converter(User, { serialize: (user) => ({ ...user }) });
    assert.equal(serializer.serialize(group.users, { policies: [hiding, eachByItself] }), expected);
    const allAtOnce = { group, toJSON: () => group.users.map((user) => ({ ...user })) };
    const policies = [hiding, converter(Upload, { serialize: ({ file }) => file.toJSON() })];
    assert.equal(
      serializer.serialize(Object.assign(new Upload(), { file: allAtOnce }), { policies }),
      expected,
    );
  },
  'copies of many objects, or of one with many keys'(serializer) {
    const policies = [
      policy(User, (p) => p.property('pin').ignore()),
      converter(User, { ...via(User), serialize: (user) => ({ ...user }) }),
    ];
    const users = times(400_000, (pin) => Object.assign(new User(), { pin }));
    assert.doesNotMatch(serializer.serialize(users, { policies }), /pin/);
    users.length = 1;
    Object.assign(users[0], Object.fromEntries(times(100_000, (at) => [`key${at}`, at])));
    assert.doesNotMatch(serializer.serialize(users, { policies }), /pin/);
  },
  "members that have a secret's name and another value, or that fit every original"(serializer) {
    const group = [];
    for (let id = 0; id < 10_000; id++)
      group.push(Object.assign(new User(), { id, pin: { salt: 's', id }, role: 'r', group }));
    const hiding = policy(User, (p) =>
      p
        .properties('pin', 'group')
        .ignore()
        .property('role')
        .ignoreIf(() => true),
    );
    const others = converter(User, { serialize: ({ id }) => ({ id, pin: { isSet: true } }) });
    assert.match(
      serializer.serialize(group, { policies: [hiding, others] }),
      /"id":9999,"pin":{"isSet":true}/,
    );
    const roles = { group, toJSON: () => ({ roles: group.map(({ role }) => ({ role })) }) };
    assert.doesNotMatch(serializer.serialize(roles, { policies: [hiding] }), /"r"/);
  },
  'patching many keys that exist'(serializer) {
    const keys = (count, value) => Object.fromEntries(times(count, (at) => [`key${at}`, value]));
    const call = typed(recordOf(Number));
    assert.equal(serializer.populate(keys(200_000, 0), keys(200_000, 1), call).key199999, 1);
    const target = {
      ...keys(20_000, 0),
      toJSON() {
        return { ...this };
      },
    };
    assert.equal(serializer.populate(target, keys(20_000, 1), call).key19999, 1);
    const list = (value) => ({ list: times(20_000, (at) => ({ [`key${at}`]: value })) });
    assert.deepEqual(serializer.populate(list(new User()), list({}), typed(jsonValue)), list({}));
  },
  'a frozen Object.prototype'(serializer) {
    Object.freeze(Object.prototype);
    const text = '{"constructor":"x","toString":{"valueOf":1}}';
    const named = { naming: 'camelCase' };
    const rows = sealed
      ? [objectOf({ constructor: String, toString: jsonValue })]
      : [typeToken('Row'), Object];
    for (const type of [jsonValue, ...rows]) {
      assert.equal(serializer.serialize(JSON.parse(text), { type }), text);
      assert.equal(JSON.stringify(serializer.toPlain(JSON.parse(text), { type })), text);
      assert.equal(JSON.stringify(serializer.deserialize(type, text, named)), text);
      assert.equal(JSON.stringify(serializer.fromPlain(type, JSON.parse(text))), text);
      assert.equal(JSON.stringify(serializer.populate({}, text, { type })), text);
    }
    assert.equal(serializer.serialize(new Map([['constructor', 1]])), '{"constructor":1}');
    const model = { constructor: 'old' };
    const draft = serializer.track(model, typed(objectOf({ constructor: String })));
    draft.constructor = 'x';
    assert.equal(serializer.serializeChanges(draft), '{"constructor":"x"}');
  },
};

/** These measure guesses alone: rules for keys that no list has, and the search for a copy's original. */
export const unsealedOnly = [
  'writing one under rules',
  'reading one under rules',
  'copies of objects that share a graph',
  "members that have a secret's name and another value, or that fit every original",
];

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const mode = sealed ? { sealed, policies: lists } : {};
  await cases[process.argv[2]](
    createSerializer({ compile: process.argv[3], ...mode }),
    process.argv[3],
  );
  console.log('ok');
}
