import { createSerializer, partialOf, policy, type ValueOf } from 'json-policy';
import { zodTypes } from 'json-policy/zod';
import { expectTypeOf, it } from 'vitest';
import { z } from 'zod';

it("zod's tokens have its output types", () => {
  const User = z.object({ name: z.string(), age: z.string().transform(Number) });
  const { types, policies } = zodTypes({ User, Post: z.object({ author: User }) });
  expectTypeOf<ValueOf<typeof types.Post>>().toEqualTypeOf<{
    author: { name: string; age: number };
  }>();
  expectTypeOf(
    createSerializer({ policies: [policies] }).fromPlain(partialOf(types.User), {}).age,
  ).toEqualTypeOf<number | undefined>();
  // @ts-expect-error The schema has no such key.
  policy(types.User, (p) => p.property('nmae').ignore());
});
