import { createSerializer, objectOf, policy } from 'json-policy';
import { codecs } from 'json-policy/codecs';
import { expectTypeOf, it } from 'vitest';

const User = objectOf({ name: String, at: Date });
const users = policy(User, (p) => p.withContext<{ role: string }>());
interface Wire {
  User: { output: { name: string; at: string }; input: { name: string } };
}
const api = codecs(createSerializer({ policies: [users] }), { User }).typed<Wire>();
const ada = { name: 'Ada', at: new Date() };
const context = { role: 'admin' };

it('a codec checks the value, demands the context and knows the result', async () => {
  expectTypeOf(api.User.write(ada, { context })).toEqualTypeOf<Wire['User']['output']>();
  expectTypeOf(api.User.with({ context }).write(ada)).toEqualTypeOf<Wire['User']['output']>();
  expectTypeOf(
    await api.User.writeAsync(ada, { context, signal: AbortSignal.abort() }),
  ).toEqualTypeOf<Wire['User']['output']>();
  expectTypeOf(api.User.read({})).toEqualTypeOf<{ name: string; at: Date }>();
  // @ts-expect-error The context is missing.
  api.User.write(ada);
  // @ts-expect-error The same, after other options.
  api.User.with({ maxDepth: 3 }).write(ada, {});
  // @ts-expect-error The context has no role.
  api.User.write(ada, { context: {} });
  // @ts-expect-error The value is no User.
  api.User.write({ name: 'Ada' }, { context });
  // @ts-expect-error There is no such option.
  api.User.write(ada, { context, selct: 'name' });
});

it('an option that changes the result changes its type', () => {
  expectTypeOf(api.User.write(ada, { context, select: 'name' })).toEqualTypeOf<{
    name?: string;
    at?: string;
  }>();
  expectTypeOf(api.User.with({ naming: 'PascalCase' }).write(ada, { context })).toBeUnknown();
});

it('without a context or generated types, a call needs no options and gives unknown', () => {
  expectTypeOf(codecs(createSerializer(), { User }).User.write(ada)).toBeUnknown();
});
