/** A class. It may be abstract, or have a private constructor. */
export type Class<T = unknown> =
  (abstract new (...args: never) => T) | { readonly prototype: T; readonly name: string };

/** A type that has no class of its own, such as `arrayOf(User)`. */
export interface TypeDescriptor<T = unknown> {
  readonly kind: `json-policy/${'token' | 'array' | 'set' | 'map' | 'record' | 'enum' | 'lazy' | 'json' | 'literal' | 'union' | 'tuple' | 'nullable' | 'optional' | 'digits'}`;
  /** For the compiler only. */
  readonly valueType?: T;
}

/** Stands for an interface or a type alias. */
export interface TypeToken<T = unknown> extends TypeDescriptor<T> {
  readonly kind: 'json-policy/token';
  readonly name: string;
}

/** The part of the Standard Schema interface that json-policy uses. */
export interface StandardSchema {
  readonly '~standard': { readonly validate: (value: unknown) => unknown };
}

/** Whatever can be declared or read: a built-in such as `String`, a class, a descriptor or a schema. */
export type JsonType = Class | TypeDescriptor | StandardSchema;

/** Whatever can have a policy or a converter. */
export type PolicyTarget = Class | TypeToken;

/** What `JSON.parse` can return. */
export type JsonValue =
  string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** The TypeScript type of the values that a {@link JsonType} describes. */
export type ValueOf<D> = D extends StringConstructor
  ? string
  : D extends NumberConstructor
    ? number
    : D extends BooleanConstructor
      ? boolean
      : D extends BigIntConstructor
        ? bigint
        : D extends Uint8ArrayConstructor
          ? Uint8Array
          : D extends abstract new (...args: never) => infer Instance
            ? Instance
            : D extends TypeDescriptor<infer Value>
              ? Value
              : D extends { readonly '~standard': infer Properties }
                ? Properties extends {
                    readonly types?: { readonly output: infer Output } | undefined;
                  }
                  ? Output
                  : unknown
                : D extends { readonly prototype: infer Instance }
                  ? Instance
                  : never;
