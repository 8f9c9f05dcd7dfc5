import type { FunctionBuilder, Source } from '../codegen/source.js';
import type { Scope } from '../model/scope.js';
import type { Converters } from '../model/type-rules.js';
import type { Callback, Relation } from '../policy/callbacks.js';
import type { PathSegment } from '../support/fault.js';
import { none } from '../support/objects.js';
import type { TypeInfo } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import type { ReadState } from './state.js';

/** `holder[key]` is where `json` stands in the input. The root has no holder. */
export type Read = (
  json: unknown,
  holder: object | undefined,
  key: PathSegment,
  state: ReadState,
) => unknown;

/** Reads the values of one declared type. It meets no `$ref`, and null only if a schema may take it. */
export interface Reader {
  readonly read: Read;
  /**
   * Statements over the parameters of `read` that return what it would, for parsed text like that
   * met so far, and run on for any other. Without them, generated code calls `read`.
   */
  readonly emit?: ((code: FunctionBuilder) => Source) | undefined;
  /** For a union: the member as which it would read an object. */
  readonly memberFor?: (json: object, state: ReadState) => JsonType | undefined;
}

export interface Manner {
  /** Whether null is refused unless the type allows it, here and in the elements. */
  readonly isExact: boolean;
  /** The converters whose `via` type this is, and which must not meet the same input again. */
  readonly bypassed: readonly Callback[];
  /** Present where input may name a stored object by its key, here and in the elements. */
  readonly relation?: Relation | undefined;
}

export const loosely: Manner = { isExact: false, bypassed: none };
export const exactly: Manner = { isExact: true, bypassed: none };

/** Where values are read: the root, a property, the elements of a collection. */
export interface Place extends Manner {
  /** It also serves the scopes that borrow from this one. */
  readonly scope: Scope;
  readonly type: JsonType | undefined;
  /** For a class that extends a built-in, that of the built-in. */
  readonly info: TypeInfo;
  readonly conversion: Converters | undefined;
  /** The `typeof` of the JSON values that are read as they are; `'any'` for all but objects. */
  readonly passes: 'string' | 'number' | 'safe number' | 'boolean' | 'any' | undefined;
  /** Whether null is read as it is. */
  readonly passesNull: boolean;
  /** Reads any value. */
  readonly read: Read;
  readonly reader: Reader;
  /** The place of a collection's elements, or of a dictionary's values. */
  readonly element: Place;
  /** A new place under the same scope. */
  placeOf(type: JsonType | undefined, manner?: Manner): Place;
}
