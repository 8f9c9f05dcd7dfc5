import { PolicyError } from '../errors.js';
import {
  aFunction,
  aNaming,
  aString,
  ensure,
  expecting,
  objectWith,
  oneOf,
} from '../support/checks.js';
import type { Naming } from '../support/naming.js';
import { isObject } from '../support/objects.js';
import { localType } from '../support/realms.js';
import { EnumNames } from './enum-names.js';
import { aKeyType, aType, type Descriptor } from './runtime-type.js';
import type { JsonType, JsonValue, TypeDescriptor, TypeToken, ValueOf } from './type.js';

export function describe<T>(descriptor: Descriptor): TypeDescriptor<T> {
  return Object.freeze(descriptor) as TypeDescriptor<T>;
}

/**
 * Stands for an interface or a type alias, so that plain objects get policies too. Tokens are told
 * apart by reference; the name serves messages and schemas.
 *
 * @example
 * ```ts
 * const Row = typeToken<{ id: number; secret: string }>('Row');
 * const rows = policy(Row, (p) => p.property('secret').ignore());
 * createSerializer({ policies: [rows] }).serialize({ id: 1, secret: 'x' }, { type: Row });
 * ```
 */
export function typeToken<T>(name: string): TypeToken<T> {
  ensure(aString, name, 'typeToken()');
  return Object.freeze({ kind: 'json-policy/token', name });
}

/**
 * An array of one type.
 *
 * @example
 * ```ts
 * const days: Date[] = createSerializer().deserialize(arrayOf(Date), '["2024-03-04"]');
 * ```
 */
export function arrayOf<D extends JsonType>(element: D): TypeDescriptor<ValueOf<D>[]> {
  ensure(aType, element, 'arrayOf()');
  return describe({ kind: 'json-policy/array', element });
}

/** A `Set` of one type, which is an array in JSON. */
export function setOf<D extends JsonType>(element: D): TypeDescriptor<Set<ValueOf<D>>> {
  ensure(aType, element, 'setOf()');
  return describe({ kind: 'json-policy/set', element });
}

/** A `Map`, which is an object in JSON. Its keys are `String`, `Number`, `BigInt` or an enum. */
export function mapOf<K extends JsonType, D extends JsonType>(
  key: K,
  value: D,
): TypeDescriptor<Map<ValueOf<K>, ValueOf<D>>> {
  ensure(aKeyType, key, 'mapOf()');
  ensure(aType, value, 'mapOf()');
  return describe({ kind: 'json-policy/map', key: localType(key), element: value });
}

/** A plain object used as a dictionary: its keys are data, and no property rule applies to them. */
export function recordOf<D extends JsonType>(value: D): TypeDescriptor<Record<string, ValueOf<D>>> {
  ensure(aType, value, 'recordOf()');
  return describe({ kind: 'json-policy/record', element: value });
}

/**
 * An enum, written by name unless `write` is `'value'`. Reading takes names in any letter case, and
 * values. With a `fallback`, any other string or number reads as that member.
 *
 * @example
 * ```ts
 * enum State { New, InProgress }
 * const type = enumOf(State, { naming: 'kebab-case' });
 * createSerializer().serialize(State.InProgress, { type }); // "in-progress"
 * ```
 */
export function enumOf<E extends Record<string, string | number>>(
  members: E,
  options: { naming?: Naming; write?: 'name' | 'value'; fallback?: NoInfer<E[keyof E]> } = {},
): TypeDescriptor<E[keyof E]> {
  ensure(expecting('an enum', isObject), members, 'enumOf()');
  if (Symbol.iterator in members)
    throw new PolicyError(
      "enumOf() takes an enum or an object. For a list of values, use literal('a', 'b').",
    );
  ensure(
    objectWith({ naming: aNaming, write: oneOf('name', 'value'), fallback: () => undefined }),
    options,
    'enumOf()',
  );
  return describe({ kind: 'json-policy/enum', names: new EnumNames(members, options) });
}

/** A type that is looked up at first use: one defined later, or behind a circular import. */
export function lazy<D extends JsonType>(type: () => D): TypeDescriptor<ValueOf<D>> {
  ensure(aFunction, type, 'lazy()');
  return describe({ kind: 'json-policy/lazy', get: type });
}

/** Free-form data, whose keys are left alone. */
export const jsonValue: TypeDescriptor<JsonValue> = describe({ kind: 'json-policy/json' });
