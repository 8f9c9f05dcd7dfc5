import type { FunctionBuilder, Source } from '../codegen/source.js';
import type { Scope } from '../contract/scope.js';
import type { Conversion } from '../policy/rules.js';
import type { PathSegment } from '../support/fault.js';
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

/** Reads the values of one declared type. It meets neither null nor a `$ref`. */
export interface Reader {
  readonly read: Read;
  /**
   * Statements over the parameters of `read` that return what it would, for parsed text like that
   * met so far, and run on for any other. Without them, generated code calls `read`.
   */
  readonly emit?: ((code: FunctionBuilder) => Source) | undefined;
}

/** Where values are read: the root, a property, the elements of a collection. */
export interface Place {
  /** It also serves the scopes that borrow from this one. */
  readonly scope: Scope;
  readonly type: JsonType | undefined;
  /** For a class that extends a built-in, that of the built-in. */
  readonly info: TypeInfo;
  readonly conversion: Conversion | undefined;
  /** The `typeof` of the JSON values that are read as they are; `'any'` for all but objects. */
  readonly passes: 'string' | 'number' | 'safe number' | 'boolean' | 'any' | undefined;
  /** Reads any value. Null is null anywhere. */
  readonly read: Read;
  readonly reader: Reader;
  /** The place of a collection's elements, or of a dictionary's values. */
  readonly element: Place;
  /** A new place under the same scope. */
  placeOf(type: JsonType | undefined): Place;
}
