import type { FunctionBuilder, Source } from '../codegen/source.js';
import type { Contract } from '../contract/contract.js';
import type { Narrowing } from '../contract/narrowing.js';
import type { Scope } from '../contract/scope.js';
import type { PathSegment } from '../support/fault.js';
import type { Kind, Members } from '../support/objects.js';
import type { Declaration } from '../types/declaration.js';
import type { JsonType } from '../types/type.js';
import type { WriteState } from './state.js';

/** What an object stands for that a `toJSON` made. */
export interface Origin {
  /** The object whose rules apply, and that callbacks get. */
  readonly owner: Members;
  /** The object whose identity counts for cycles and references. */
  readonly source: object;
}

/** Writes the objects of one contract at one place. */
export interface Writer {
  /**
   * Returns JSON data. `undefined` leaves a member out, and `dropped` an element.
   *
   * @param key The value's wire name or index.
   */
  readonly write: (value: Members, key: PathSegment, state: WriteState, origin?: Origin) => unknown;
  /**
   * Statements over `value`, `key` and `state` that return what `write` would, for values like
   * those met so far, and run on for any other. Without them, generated code calls `write`.
   */
  readonly emit?: ((code: FunctionBuilder) => Source) | undefined;
}

/** Where values stand: the root, a property, the elements of a collection. */
export interface Place {
  /** It also serves the scopes that borrow from this one. */
  readonly scope: Scope;
  readonly declared: Declaration;
  readonly narrowing: Narrowing;
  /** Whether strings, booleans and finite numbers are written as they are. */
  readonly passesScalars: boolean;
  /** Writes any value, by the writer that fits it. */
  readonly write: (value: unknown, key: PathSegment, state: WriteState) => unknown;
  /** Writes what a rule gave in place of a value. A primitive is final; an object has its policies. */
  writeResult(result: unknown, key: PathSegment, state: WriteState): unknown;
  readonly element: Place;
  /** For a dictionary's values, before any narrowing. */
  readonly entry: Place;
  /** This place for a converter's result. */
  readonly converted: Place;
  /** This place for a converter's result that has a type of its own. */
  via(type: JsonType): Place;
  /** This place under another narrowing. */
  narrowed(narrowing: Narrowing): Place;
  /** A new place under the same scope and, by default, the same narrowing. */
  placeOf(declared: Declaration, narrowing?: Narrowing): Place;
  /** @param copy A copy of the value, which adds the types that its own shape gives it. */
  contractOf(value: object, scope: Scope, copy?: object): Contract;
  /** With all the wrappers that the contract asks for. */
  writerOf(contract: Contract, sample: object): Writer;
  /** With none of them. */
  bareWriterOf(contract: Contract, kind: Kind): Writer;
}
