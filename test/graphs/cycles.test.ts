import fc from 'fast-check';
import {
  arrayOf,
  converter,
  jsonValue,
  lazy,
  mapOf,
  nullable,
  objectOf,
  policy,
  setOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectJson, expectRefusal, make, seeded } from '../support/backends.js';
import { inBothModes, listed } from '../support/modes.js';

class Node {
  name = '';
  next = null;
  items = [];
}
class Hub extends Node {
  byNumber = new Map();
  peers = new Set();
}
const types = [
  policy(Node, (p) => p.property('next').as(Node).property('items').as(arrayOf(Node))),
  policy(Hub, (p) =>
    p.property('byNumber').as(mapOf(Number, Node)).property('peers').as(setOf(Node)),
  ),
];
const lists = [
  listed(Node, { name: String, next: nullable(Node), items: arrayOf(Node) }),
  listed(Hub, { byNumber: mapOf(Number, Node), peers: setOf(Node) }),
];
const subtypes = policy(Node, (p) => p.subtypes({ node: Node, hub: Hub }));

function denseGraph(size) {
  const nodes = Array.from({ length: size }, () => new Node());
  for (const node of nodes) node.items = [...nodes];
  return nodes[0];
}

inBothModes('cycles', lists, ({ create, typed }) => {
  const Looped = objectOf({
    id: Number,
    list: arrayOf(
      unionOf(
        Number,
        lazy(() => Looped),
      ),
    ),
    self: lazy(() => Looped),
  });
  const looped = () => {
    const value = { id: 1, list: [2] };
    value.self = value;
    value.list.push(value, 3);
    return value;
  };

  it('omit drops the member or element, and null writes null', () => {
    expectJson(create({ cycles: 'omit' }), looped(), { id: 1, list: [2, 3] }, typed(Looped));
    expectJson(
      create({ cycles: 'null' }),
      looped(),
      { id: 1, list: [2, null, 3], self: null },
      typed(Looped),
    );
  });

  it('are found through collections and toJSON', () => {
    const [map, set, list] = [new Map(), new Set(), []];
    const wrapper = { toJSON: () => ({ wrapper }) };
    const value = [map.set('k', map), set.add(set), (list[0] = list), wrapper];
    expectJson(
      create({ cycles: 'null' }),
      value,
      [{ k: null }, [null], [null], { wrapper: null }],
      typed(jsonValue),
    );
  });

  it('throw stops at the first back reference of a dense graph', () => {
    const visit = vi.fn();
    const serializer = create({ policies: [policy(Node, (p) => p.onSerializing(visit))] });
    expectFailure(() => serializer.serialize(denseGraph(1000)), 'cycle', '$.items[0]');
    expect(visit).toHaveBeenCalledOnce();
  });

  it('truncateDepth leaves out deeper objects and arrays', () => {
    const value = { a: 1, at: new Date(NaN), b: { c: {}, d: 2 }, list: [3, [], 4] };
    const b = objectOf({ c: objectOf({}), d: Number });
    const call = typed(objectOf({ a: Number, at: Date, b, list: jsonValue }));
    expectJson(create({ truncateDepth: 1 }), value, { a: 1, at: null }, call);
    expectJson(
      create({ truncateDepth: 2, maxDepth: 2 }),
      value,
      {
        a: 1,
        at: null,
        b: { d: 2 },
        list: [3, 4],
      },
      call,
    );
    expectJson(create({ truncateDepth: 1 }), looped(), { id: 1 }, typed(Looped));
  });
});

inBothModes('preserved references', lists, ({ create, sealed, typed, ifSealed, via }) => {
  const serializer = create({ cycles: 'preserve', policies: types });

  it("are written in .NET's form", () => {
    const Tree = objectOf({ items: arrayOf(lazy(() => Tree)) });
    const value = { items: [] };
    value.items.push(value);
    expectJson(
      serializer,
      value,
      { $id: '1', items: { $id: '2', $values: [{ $ref: '1' }] } },
      typed(Tree),
    );
  });

  it('put $id first, then the tag, and count in the order of the text', () => {
    const hub = make(Hub, {
      5: 0,
      name: undefined,
      next: undefined,
      items: undefined,
      peers: undefined,
    });
    // Sealed, a row with no tag is not taken for a Node.
    const shared = sealed ? Object.create(Node.prototype) : {};
    hub.byNumber.set(9, shared).set(1, shared);
    const policies = [
      subtypes,
      policy(Node, (p) => p.property('name').ignore()),
      ...ifSealed(policy(Hub, (p) => p.property('5').as(Number).include())),
    ];
    // Sealed, members come in the order of the list.
    const byNumber = '"byNumber":{"$id":"2","1":{"$id":"3","$type":"node"},"9":{"$ref":"3"}}';
    expect(serializer.serialize(hub, { policies })).toBe(
      `{"$id":"1","$type":"hub",${sealed ? `${byNumber},"5":0` : `"5":0,${byNumber}`}}`,
    );
  });

  it('write each node of a dense graph once', () => {
    const text = serializer.serialize(denseGraph(100));
    expect(text.split('"name"')).toHaveLength(101);
    const copy = serializer.deserialize(Node, text);
    expect(copy.items[99].items[0]).toBe(copy);
  });

  it("never show more than the place's own rules allow", () => {
    const [Page, Public] = [typeToken('Page'), typeToken('Public')];
    const policies = [
      ...ifSealed(
        listed(Page, { full: jsonValue, shown: Public, list: arrayOf(Public) }),
        listed(Public, { secret: Number }),
      ),
      policy(Page, (p) => p.property('shown').as(Public).property('list').as(arrayOf(Public))),
      policy(Public, (p) => p.property('secret').ignore()),
    ];
    const row = { secret: 1 };
    const list = [row];
    expectJson(
      serializer,
      { full: list, shown: row, list },
      {
        $id: '1',
        full: { $id: '2', $values: [{ $id: '3', secret: 1 }] },
        shown: { $id: '4' },
        list: { $id: '5', $values: [{ $ref: '4' }] },
      },
      { policies, type: Page },
    );
  });

  it('refuse a key that would pass for one of theirs', () => {
    expectFailure(
      () => serializer.serialize({ $ref: '1' }, typed(jsonValue)),
      'name_conflict',
      '$.$ref',
    );
    expectFailure(() => serializer.serialize(new Map([['$id', 1]])), 'name_conflict', '$.$id');
  });

  it('are read with arrays plain or wrapped, and in free-form data', () => {
    const node = serializer.deserialize(
      Node,
      '{"$id":"a","items":[{"$ref":"a"},{"items":{"$values":[{"$ref":"a"}]}}]}',
    );
    expect(node.items[0]).toBe(node);
    expect(node.items[1].items[0]).toBe(node);
    const free = serializer.deserialize(
      jsonValue,
      '{"$id":"1","a":{"$id":"2","$values":[{"$ref":"1"}]},"b":{"$ref":"2"}}',
    );
    expect(Object.keys(free)).toEqual(['a', 'b']);
    expect(free.a[0]).toBe(free);
    expect(free.b).toBe(free.a);
  });

  it('are read from a dictionary whose integer keys descend', () => {
    const hub = serializer.deserialize(
      Hub,
      '{"byNumber":{"$id":"1","9":{"$id":"2","name":"n"},"1":{"$ref":"2"}}}',
    );
    expect(hub.byNumber.get(1).name).toBe('n');
    expect(hub.byNumber.get(1)).toBe(hub.byNumber.get(9));
  });

  it('are resolved before a converter sees its input', () => {
    class Point {
      x = 1;
    }
    const policies = [
      converter(
        Point,
        via(arrayOf(Number), {
          serialize: ({ x }) => [x],
          deserialize: ([x]) => make(Point, { x }),
        }),
      ),
    ];
    const text = serializer.serialize([new Point()], { policies });
    expect(serializer.deserialize(arrayOf(Point), text, { policies })).toStrictEqual([new Point()]);
  });

  it.each([
    [{ next: { $ref: '7' } }, '$.next'],
    [{ $id: '1', items: [{ $id: '1' }] }, '$.items[0]'],
    [{ $id: '1', next: { $ref: '1', name: 'x' } }, '$.next'],
    [{ $id: 1 }, '$'],
    [{ items: { $values: 1 } }, '$.items'],
    [{ items: { $id: '1', $values: [] }, next: { $ref: '1' } }, '$.next'],
    [{ $id: '1', items: { $ref: '1' } }, '$.items'],
    [{ name: { $id: '1', unchecked: true }, next: { $ref: '1' } }, '$.next'],
  ])('refuse %j', (json, path) => {
    const policies = ifSealed(policy(Node, (p) => p.property('name').as(jsonValue)));
    expectRefusal(serializer, Node, json, 'invalid_reference', path, { policies });
  });

  it('refuse a cycle through constructUsing', () => {
    const policies = [policy(Node, (p) => p.constructUsing((values) => make(Node, values)))];
    expectRefusal(
      serializer,
      Node,
      { $id: '1', next: { $ref: '1' } },
      'invalid_reference',
      '$.next',
      { policies },
    );
  });

  it('round-trip any graph with its identities', () => {
    const links = fc.array(fc.nat(), { maxLength: 3 });
    const spec = fc.record({
      isHub: fc.boolean(),
      next: fc.option(fc.nat()),
      items: links,
      keyed: links,
      peers: links,
      sharesItems: fc.boolean(),
    });
    fc.assert(
      fc.property(fc.array(spec, { minLength: 1, maxLength: 8 }), (specs) => {
        const nodes = specs.map(({ isHub }, index) =>
          make(isHub ? Hub : Node, { name: `n${index}` }),
        );
        const at = (index) => nodes[index % nodes.length];
        specs.forEach(({ isHub, next, items, keyed, peers, sharesItems }, index) => {
          Object.assign(nodes[index], {
            next: next === null ? null : at(next),
            items: sharesItems ? nodes[0].items : items.map(at),
          });
          if (isHub)
            Object.assign(nodes[index], {
              byNumber: new Map(keyed.map((key) => [key, at(key)])),
              peers: new Set(peers.map(at)),
            });
        });
        const call = { policies: [subtypes], naming: 'snake_case' };
        expectSameGraph(
          nodes[0],
          serializer.deserialize(Node, serializer.serialize(nodes[0], call), call),
        );
        expectSameGraph(
          nodes[0],
          serializer.fromPlain(Node, serializer.toPlain(nodes[0], call), call),
        );
      }),
      seeded,
    );
  });
});

function expectSameGraph(original, copy, pairs = new Map()) {
  if (typeof original !== 'object' || original === null) return expect(copy).toBe(original);
  if (pairs.has(original)) return expect(pairs.get(original) === copy).toBe(true);
  expect([...pairs.values()].includes(copy)).toBe(false);
  pairs.set(original, copy);
  expect(copy.constructor).toBe(original.constructor);
  const entries = (value) =>
    value instanceof Map
      ? value
      : new Map(Object.entries(value instanceof Set ? [...value] : value));
  expect(entries(copy).size).toBe(entries(original).size);
  for (const [key, value] of entries(original))
    expectSameGraph(value, entries(copy).get(key), pairs);
}
