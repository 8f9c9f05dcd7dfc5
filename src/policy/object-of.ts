import { ensure, expecting } from '../support/checks.js';
import { isPlainObject } from '../support/objects.js';
import { ObjectType } from '../types/object-type.js';
import { aType, isTokenKey } from '../types/runtime-type.js';
import type { JsonType, TypeToken, ValueOf } from '../types/type.js';
import { hidden, type Hidden } from './field-types.js';
import { policy, type Policy } from './items.js';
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
 * results of callbacks. Make it once, as you would a class, if it is to have a policy.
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
  ensure(anObjectOfTypes, fields, 'objectOf()');
  const token = new CarryingType(Object.keys(fields), Object.values(fields));
  // Recording the policy throws for a wrong entry, which must not wait for the type's first use.
  if (token.types.some((type) => type !== hidden && aType(type))) void token.carried;
  return Object.freeze(token) as unknown as TypeToken<never>;
}

const anObjectOfTypes = expecting('an object of types', isPlainObject);

/** Records its policy at first use, since an equal type often stands in for one that a call has built. */
class CarryingType extends ObjectType {
  #carried: Policy | undefined;

  /** Other installed copies read this too. */
  get carried(): Policy {
    if (this.#carried) return this.#carried;
    const fields = Object.fromEntries(this.names.map((name, at) => [name, this.types[at]]));
    return (this.#carried = policy(this as unknown as TypeToken, (p) => p.fields(fields as never)));
  }
}

/** The policy of an `objectOf`. Nothing for any other type, or for a prototype. */
export function carriedPolicyOf(key: object): PolicyData | undefined {
  return isTokenKey(key) ? (key as { carried?: PolicyData }).carried : undefined;
}
