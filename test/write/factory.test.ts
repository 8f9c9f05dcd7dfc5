import {
  converter,
  everywhere,
  integer,
  modifier,
  policy,
  policyFactory,
  policySet,
  typeToken,
} from 'json-policy';
import { expect, it, vi } from 'vitest';
import {
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../support/backends.js';

class Base {
  secret = 'SECRET';
}
class Item extends Base {
  name = 'n';
}
const about = (type, ...items) => policyFactory((Class) => (Class === type ? items : undefined));
const named = (type, name) => policy(type, (p) => p.property('name').rename(name));

onBothBackEnds('policyFactory', ({ create, using }) => {
  it('is asked once about each class, bases first, whatever the layers', () => {
    const answer = vi.fn((Class) =>
      Class === Base ? policy(Class, (p) => p.property('secret').ignore()) : undefined,
    );
    const factory = policyFactory(answer);
    const serializer = using(factory);
    expect(answer).not.toHaveBeenCalled();
    expectJson(serializer, { list: [new Item()] }, { list: [{ name: 'n' }] });
    expectJson(serializer.with({ ignoreNull: true }), new Item(), { name: 'n' });
    expectJson(using(), new Item(), { name: 'n' }, { policies: [factory] });
    expectRead(serializer, Item, { secret: 'x' }, new Item());
    expect(String(serializer.explain(Item))).toContain('ignore() [Base, registration 1]');
    expect(answer.mock.calls).toEqual([[Base], [Item]]);
  });

  it('stands at its own place, even before the policy of a base class', () => {
    const factory = about(Item, named(Item, 'factory'));
    expect(using(named(Item, 'earlier'), factory).toPlain(new Item())).toHaveProperty('factory');
    expect(using(factory, named(Base, 'later')).toPlain(new Item())).toHaveProperty('later');
  });

  it('takes converters, sets, new tokens, and modifiers for that class alone', () => {
    const Part = typeToken('Part');
    const items = policySet('parts', [
      policy(Item, (p) => p.property('name').as(Part)),
      policy(Part, (p) => p.property('pin').ignore()),
      modifier((property) => void (property.name === 'secret' && property.ignore())),
    ]);
    const serializer = using(
      about(Item, items),
      about(Date, converter(Date, { serialize: Number })),
    );
    expectJson(
      serializer,
      [make(Item, { name: { pin: 1 } }), { secret: new Date(5) }],
      [{ name: {} }, { secret: 5 }],
    );
    expect(serializer.explain(Item).properties[1].rules[0].set).toBe('parts');
  });

  it("hides in a callback's copy of a class that is never written itself", () => {
    class Box {
      item = new Item();
      toJSON = () => ({ copy: { ...this.item } });
    }
    expectJson(
      using(
        about(
          Base,
          policy(Base, (p) => p.property('secret').ignore()),
        ),
      ),
      new Box(),
      { copy: { name: 'n' } },
    );
  });

  it.each([
    [() => named(Base, 'x'), /item for Base/],
    [() => everywhere('a').ignore(), /beside the factory/],
    [() => policy(Item, (p) => p.matches(() => true)), /matches/],
    [async () => undefined, /item 0/],
    [() => JSON.parse('{'), /threw/],
  ])('refuses wrong answer %#, each time', (answer, message) => {
    const serializer = using(policyFactory((Class) => (Class === Item ? answer() : undefined)));
    expectPolicyError(() => serializer.serialize(new Item()), message);
    expectPolicyError(() => serializer.deserialize(Item, '{}'), message);
  });

  it('reads an integer', () => {
    expectRead(using(), integer, 3, 3);
    expectRead(create({ numbersFromStrings: true }), integer, '3', 3);
    for (const json of [1.5, 2 ** 53, '3']) expectRefusal(using(), integer, json, 'type_mismatch');
    expect(using().jsonSchema(integer).type).toBe('integer');
  });
});

onBothBackEnds('asRelation', ({ using }) => {
  class Owner {
    item = null;
  }
  const relation = policy(Owner, (p) =>
    p
      .property('item')
      .as(Item)
      .asRelation({ key: ['name'] }),
  );
  const read = (define) =>
    using(relation).fromPlain(Owner, { item: { name: 'k' } }, { policies: [policy(Owner, define)] })
      .item;

  it.each([
    (p) => p.property('item'),
    (p) => p.property('item').include(),
    (p) => p.property('item').as(Item),
    (p) => p.property('item').ignoreInputIf(() => false),
    (p) => p.only('item'),
    (p) => p.fields({ item: Item }),
  ])('is opened by %s, and gives no initial values', (define) => {
    expect([read(define) instanceof Item, { ...read(define) }]).toEqual([true, { name: 'k' }]);
  });

  it.each([
    (p) => p.allProperties().notNull(),
    (p) => p.property('item').ignoreNull().redact(),
    (p) => p.property('item').convertUsing(String),
    (p) => p.property('item').ignore('serialize'),
  ])('is not opened by %s', (define) => {
    expect(read(define)).toBe(null);
  });
});
