import { ensure, expecting } from '../support/checks.js';
import { describe } from './descriptors.js';
import { aType, isLiteralValue, type LiteralValue } from './runtime-type.js';
import type { JsonType, TypeDescriptor, ValueOf } from './type.js';

function ensureEach(check: typeof aType, values: readonly unknown[], subject: string): void {
  for (const value of values.length > 0 ? values : [undefined]) ensure(check, value, subject);
}

/**
 * Exactly one of these strings, numbers or booleans.
 *
 * @example
 * ```ts
 * const status: 'open' | 'paid' = createSerializer().deserialize(literal('open', 'paid'), '"paid"');
 * ```
 */
export function literal<const Values extends readonly LiteralValue[]>(
  ...values: Values
): TypeDescriptor<Values[number]> {
  ensureEach(expecting('strings, finite numbers or booleans', isLiteralValue), values, 'literal()');
  return describe({ kind: 'json-policy/literal', values: Object.freeze(values) });
}

/**
 * Reads as the first of these types that fits.
 *
 * @example
 * ```ts
 * const oneOrMany: string | string[] = createSerializer().deserialize(unionOf(String, arrayOf(String)), '"a"');
 * ```
 */
export function unionOf<const Types extends readonly JsonType[]>(
  ...members: Types
): TypeDescriptor<ValueOf<Types[number]>> {
  ensureEach(aType, members, 'unionOf()');
  return describe({ kind: 'json-policy/union', members: Object.freeze(members) });
}

/** An array of just these elements. */
export function tupleOf<const Types extends readonly JsonType[]>(
  ...members: Types
): TypeDescriptor<{ -readonly [Index in keyof Types]: ValueOf<Types[Index]> }> {
  for (const member of members) ensure(aType, member, 'tupleOf()');
  return describe({ kind: 'json-policy/tuple', members: Object.freeze(members) });
}

/** Allows `null` where `fields`, a tuple or the root would refuse it. */
export function nullable<D extends JsonType>(type: D): TypeDescriptor<ValueOf<D> | null> {
  ensure(aType, type, 'nullable()');
  return describe({ kind: 'json-policy/nullable', type });
}

/** Allows a member of `fields` to be absent. */
export function optional<D extends JsonType>(type: D): TypeDescriptor<ValueOf<D> | undefined> {
  ensure(aType, type, 'optional()');
  return describe({ kind: 'json-policy/optional', type });
}

/**
 * The body of an update: a plain object with just the members of `type` that were sent, under their
 * names in the model. Nothing is demanded or defaulted, and a nested object is read whole.
 *
 * @example
 * ```ts
 * class User { name = ''; age = 0 }
 * const changes: Partial<User> = createSerializer().deserialize(partialOf(User), '{"age":37}');
 * ```
 */
export function partialOf<D extends JsonType>(type: D): TypeDescriptor<Partial<ValueOf<D>>> {
  ensure(aType, type, 'partialOf()');
  return describe({ kind: 'json-policy/partial', type });
}

/**
 * A number as a string with every digit of the input, such as `'87.50'`. It is read bare or quoted,
 * and written bare.
 */
export const numberText: TypeDescriptor<string> = describe({ kind: 'json-policy/digits' });

/** A `Number` with no fraction, which JavaScript holds exactly. */
export const integer: TypeDescriptor<number> = describe({ kind: 'json-policy/integer' });
