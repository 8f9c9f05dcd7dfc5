// The part of Prisma's description of a schema that the generator writes down and the adapter reads.
// Generated modules hold this form, so it may grow but never change.

export interface Field {
  readonly name: string;
  /** `scalar`, `enum`, or `object` for a relation and a composite type. */
  readonly kind: string;
  readonly type: string;
  readonly isList?: boolean;
  readonly isRequired?: boolean;
  readonly isId?: boolean;
  readonly isUpdatedAt?: boolean;
  readonly hasDefaultValue?: boolean;
  /** A constant, or a function as `{ name, args }`. */
  readonly default?: unknown;
  /** The name after `@db.`, and its arguments. */
  readonly nativeType?: readonly [string, readonly string[]] | null;
  readonly relationFromFields?: readonly string[];
  readonly relationToFields?: readonly string[];
}

export interface Model {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly primaryKey?: { readonly fields: readonly string[] } | null;
}

export interface Datamodel {
  readonly models: readonly Model[];
  /** MongoDB's composite types. */
  readonly types: readonly Model[];
  readonly enums: readonly {
    readonly name: string;
    readonly values: readonly { readonly name: string }[];
  }[];
}

/** The keys of all the above. */
export const datamodelKeys =
  `models types enums values primaryKey fields name kind type isList isRequired isId isUpdatedAt
  hasDefaultValue default args nativeType relationFromFields relationToFields`.split(/\s+/);
