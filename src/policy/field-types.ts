import type { JsonType, JsonValue, ValueOf } from '../types/type.js';

/** In `fields`, marks a property that is neither written nor read. */
export interface Hidden {
  readonly kind: 'json-policy/hidden';
}

/** The same as `ignore()`, for a property in `fields`. */
export const hidden: Hidden = Object.freeze({ kind: 'json-policy/hidden' });

/** The names of `T`'s properties; for a union, those of any of its members. */
export type PropertyName<T> = (keyof T & string) | (T extends unknown ? keyof T & string : never);

type IsAny<V> = 0 extends 1 & V ? true : false;

/** Without methods and index signatures. */
type DataName<T> = T extends unknown
  ? string &
      keyof {
        [
          K in keyof T as string extends K
            ? never
            : IsAny<T[K]> extends true
              ? K
              : [NonNullable<T[K]>] extends [never]
                ? K
                : NonNullable<T[K]> extends (...args: never) => unknown
                  ? never
                  : K
        ]: unknown;
      }
  : never;

/** In a union, it is absent from the members that lack it. */
type FieldValue<T, K> = T extends unknown ? (K extends keyof T ? T[K] : undefined) : never;

/** What a model may have for a declared type: its read-only forms, and anything for free-form data. */
type Loosened<V> = [JsonValue] extends [V] ? unknown : LoosenedMember<V>;
type LoosenedMember<V> = V extends readonly (infer Element)[]
  ? number extends V['length']
    ? readonly Loosened<Element>[]
    : { readonly [Index in keyof V]: Loosened<V[Index]> }
  : V extends Map<infer Key, infer Value>
    ? ReadonlyMap<Key, Loosened<Value>>
    : V extends Set<infer Element>
      ? ReadonlySet<Loosened<Element>>
      : string extends keyof V
        ? { readonly [K in keyof V]: Loosened<V[K]> }
        : V;

/** The entry itself, or else what is wrong with it. */
type Judged<Name extends string, Entry, Declared, Actual> = unknown extends Actual
  ? Entry
  : [Declared] extends [Actual]
    ? [Actual] extends [Loosened<Declared>]
      ? Entry
      : null extends Exclude<Actual, Declared>
        ? `The property '${Name}' can be null. Wrap its type in nullable().`
        : undefined extends Exclude<Actual, Declared>
          ? `The property '${Name}' can be absent. Wrap its type in optional().`
          : `The type listed for '${Name}' is narrower than the property's.`
    : `The type listed for '${Name}' does not fit the property's.`;

/** The list `F` for a model `T`, with a sentence in place of each wrong entry. */
export type CheckedFields<T, F> = {
  [K in keyof F]: K extends PropertyName<T>
    ? F[K] extends Hidden
      ? F[K]
      : F[K] extends JsonType
        ? Judged<K, F[K], ValueOf<F[K]>, FieldValue<T, K>>
        : `The entry for '${K}' must be a type, or hidden.`
    : `The model has no property '${K & string}'.`;
};

/** A sentence for each data property that the list lacks. */
export type MissingFields<T, F> = {
  [
    K in Exclude<DataName<T>, keyof F>
  ]: `The property '${K}' is not listed. Give it a type, or hidden.`;
};

/** What `fields` takes: `F` if it is right, and else a type whose mismatch with `F` says why not. */
export type FieldList<T, F, Rest> = [Rest] extends ['hidden']
  ? CheckedFields<T, F>
  : [keyof MissingFields<T, F>] extends [never]
    ? CheckedFields<T, F>
    : MissingFields<T, F>[keyof MissingFields<T, F>];
