import { ensure, expecting } from '../support/checks.js';
import { isPlainObject } from '../support/objects.js';
import { isTokenKey } from '../types/runtime-type.js';
import type { JsonType, TypeToken, ValueOf } from '../types/type.js';
import type { Hidden } from './field-types.js';
import { policy } from './items.js';
import type { PolicyData } from './rules.js';

type EntryValue<Entry> = Entry extends Hidden ? unknown : ValueOf<Entry>;

/** The plain objects that have the members `F`. One whose type allows `undefined` may be absent. */
export type ObjectOf<F> = {
  -readonly [K in keyof F as undefined extends EntryValue<F[K]> ? never : K]: EntryValue<F[K]>;
} & {
  -readonly [K in keyof F as undefined extends EntryValue<F[K]> ? K : never]?: EntryValue<F[K]>;
} extends infer Both
  ? { [K in keyof Both]: Both[K] }
  : never;

/**
 * A token that carries its own `fields`, and so needs no policy. It suits envelopes, joins and the
 * results of callbacks. Make it once, as you would a class: each new one is resolved anew.
 *
 * @example
 * ```ts
 * const Page = objectOf({ names: arrayOf(String), next: optional(String) });
 * createSerializer({ sealed: true }).serialize({ names: ['Ada'], sql: '…' }, { type: Page }); // {"names":["Ada"]}
 * ```
 */
export function objectOf<const F extends Readonly<Record<string, JsonType | Hidden>>>(
  fields: F,
): TypeToken<ObjectOf<F>> {
  ensure(expecting('an object of types', isPlainObject), fields, 'objectOf()');
  // Its own kind makes an older installed copy refuse it, where that would see a token with no list.
  const token = {
    kind: 'json-policy/object',
    name: `objectOf({ ${Object.keys(fields).join(', ')} })`,
  };
  const carried = policy(token as TypeToken, (p) => p.fields(fields as never));
  return Object.freeze(Object.assign(token, { carried })) as TypeToken<never>;
}

/** The policy of an `objectOf`. Nothing for any other type, or for a prototype. */
export function carriedPolicyOf(key: object): PolicyData | undefined {
  return isTokenKey(key) ? (key as { carried?: PolicyData }).carried : undefined;
}
