import {
  arrayOf,
  converter,
  createSerializer,
  enumOf,
  hidden,
  jsonValue,
  lazy,
  literal,
  mapOf,
  nullable,
  numberText,
  objectOf,
  optional,
  policy,
  recordOf,
  tupleOf,
  typeToken,
  unionOf,
  type ValueOf,
} from 'json-policy';
import * as v from 'valibot';
import { expectTypeOf, it } from 'vitest';
import { z } from 'zod';

class Customer {
  name = '';
  greet() {}
}
class Order {
  id = '';
  status: 'open' | 'paid' = 'open';
  note?: string | null;
  email = '';
  customer: string | Customer = '';
  lines: readonly Customer[] = [];
  at: [number, Date] = [0, new Date()];
  margin = 0;
  private cache = 0;
}
const order = {
  id: String,
  status: literal('open', 'paid'),
  note: optional(nullable(String)),
  email: z.email(),
  customer: unionOf(String, Customer),
  lines: arrayOf(Customer),
  at: tupleOf(Number, Date),
  margin: hidden,
};

it('a complete list fits', () => {
  policy(Order, (p) => p.fields(order).property('id').rename(['a', 'b']));
  policy(Customer, (p) => p.fields({ name: v.string() }));
  policy(Order, (p) => p.fields({ id: String }, { rest: 'hidden' }));
  enum State {
    On,
    Off,
  }
  interface Loose {
    state: State;
    anything: unknown;
    bag: Record<string, unknown>;
    byId: ReadonlyMap<number, bigint>;
    isOpen: boolean;
    maybe?: object;
  }
  policy(typeToken<Loose>('Loose'), (p) =>
    p.fields({
      state: enumOf(State),
      anything: jsonValue,
      bag: recordOf(jsonValue),
      byId: mapOf(Number, BigInt),
      isOpen: Boolean,
      maybe: hidden,
    }),
  );
});

it('a class has no missing, extra or ill-fitting entry', () => {
  const { margin, ...incomplete } = order;
  // @ts-expect-error margin is missing
  policy(Order, (p) => p.fields(incomplete));
  // @ts-expect-error no such property
  policy(Order, (p) => p.fields({ ...order, other: String }));
  // @ts-expect-error nor with rest
  policy(Order, (p) => p.fields({ other: hidden }, { rest: 'hidden' }));
  // @ts-expect-error another type
  policy(Order, (p) => p.fields({ ...order, id: Number }));
  // @ts-expect-error wider than the property
  policy(Order, (p) => p.fields({ ...order, status: String }));
  // @ts-expect-error narrower than the property
  policy(Order, (p) => p.fields({ ...order, status: literal('open') }));
  // @ts-expect-error null counts
  policy(Order, (p) => p.fields({ ...order, note: optional(String) }));
  // @ts-expect-error in both directions
  policy(Order, (p) => p.fields({ ...order, id: nullable(String) }));
  // @ts-expect-error undefined counts
  policy(Order, (p) => p.fields({ ...order, note: nullable(String) }));
  // @ts-expect-error arrays count
  policy(Order, (p) => p.fields({ ...order, lines: Customer }));
  // @ts-expect-error so does a schema's output
  policy(Order, (p) => p.fields({ ...order, email: z.number() }));
});

it('nor has an interface or a recursive model', () => {
  interface Comment {
    text: string;
    replies: Comment[];
    parent: Comment | null;
  }
  const Comment = typeToken<Comment>('Comment');
  const comment = { text: String, replies: arrayOf(Comment), parent: nullable(Comment) };
  policy(Comment, (p) => p.fields(comment));
  // @ts-expect-error parent is missing
  policy(Comment, (p) => p.fields({ text: String, replies: arrayOf(Comment) }));
  // @ts-expect-error no such property
  policy(Comment, (p) => p.fields({ ...comment, title: String }));
  // @ts-expect-error parent can be null
  policy(Comment, (p) => p.fields({ ...comment, parent: Comment }));

  class Folder {
    items: Folder[] = [];
  }
  policy(Folder, (p) => p.fields({ items: arrayOf(lazy(() => Folder)) }));
  // @ts-expect-error items is missing
  policy(Folder, (p) => p.fields({}));
  // @ts-expect-error no such property
  policy(Folder, (p) => p.fields({ items: arrayOf(Folder), name: String }));
  // @ts-expect-error no element is null
  policy(Folder, (p) => p.fields({ items: arrayOf(nullable(Folder)) }));
});

it('the new types give their values', () => {
  const { deserialize } = createSerializer();
  expectTypeOf(deserialize(literal('a', 1, true), '')).toEqualTypeOf<'a' | 1 | true>();
  expectTypeOf(deserialize(nullable(unionOf(numberText, Customer)), '')).toEqualTypeOf<
    string | Customer | null
  >();
  expectTypeOf(deserialize(tupleOf(Number, optional(Date)), '')).toEqualTypeOf<
    [number, Date | undefined]
  >();
  expectTypeOf(deserialize(z.string().transform(Number), '')).toBeNumber();
});

it('via types the callbacks', () => {
  converter(Customer, {
    via: tupleOf(String, Number),
    serialize: ({ name }) => [name, 1],
    deserialize: (wire) => (expectTypeOf(wire).toEqualTypeOf<[string, number]>(), new Customer()),
  });
  converter(Customer, { via: literal('a', 'b'), serialize: ({ name }) => (name ? 'a' : 'b') });
  converter(Customer, {
    via: typeToken<{ kind: 'c'; at: [Date] }>('Wire'),
    serialize: (_) => ({ kind: 'c', at: [new Date()] }),
  });
  // @ts-expect-error a string is no number
  converter(Customer, { via: Number, serialize: ({ name }) => name });
  policy(Order, (p) => {
    p.property('id').convertUsing({
      via: Number,
      serialize: Number,
      deserialize: (wire) => wire.toFixed(),
    });
    // @ts-expect-error a number is no string
    p.property('id').convertUsing({ via: Number, deserialize: (wire) => wire });
    p.property('id').ignoreInputIf((_json, _context, target) => target.status === 'paid');
  });
});

it('objectOf infers its type, and takes rules as a token does', () => {
  const Page = objectOf({ names: arrayOf(String), next: optional(String), at: nullable(Date) });
  expectTypeOf<ValueOf<typeof Page>>().toEqualTypeOf<{
    names: string[];
    at: Date | null;
    next?: string | undefined;
  }>();
  policy(Page, (p) => p.property('next').ignoreNull());
  // @ts-expect-error The page has no such member.
  policy(Page, (p) => p.property('other'));
  // @ts-expect-error A member needs a type.
  objectOf({ a: 1 });
});
