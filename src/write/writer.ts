import type { FunctionBuilder, Source } from '../codegen/source.js';
import type { Contract } from '../model/contract.js';
import type { Narrowing } from '../model/narrowing.js';
import type { Scope } from '../model/scope.js';
import type { Choice } from '../model/unions.js';
import type { PathSegment } from '../support/fault.js';
import type { Kind, Members } from '../support/objects.js';
import type { Declaration } from '../types/declaration.js';
import type { JsonType } from '../types/type.js';
import type { Site } from './places/site.js';
import type { WriteState } from './state.js';
import type { Passing } from './values/scalars.js';
import type { Judge } from './values/verdicts.js';

/** Goes with the result of a `toJSON`, and says which object that result stands for. */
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

/** An object that a callback was given, with what is known of its type. */
export interface Given {
  readonly value: unknown;
  readonly type: Contract | Declaration;
}

/** The decisions in which writing with `sealed` and without it differ. compose.ts picks the mode. */
export interface Mode {
  /** Writes an object member by member, and so decides which members it has. */
  modelWriter(place: Place, contract: Contract): Writer;
  chooseMember(members: readonly JsonType[], value: unknown, scope: Scope): Choice;
  /** Runs `write`, which writes the `result` that a callback has made of what it was `given`. */
  withinResult(
    result: object,
    given: readonly Given[],
    state: WriteState,
    write: () => unknown,
  ): unknown;
  /** Tells `state.originals` what the objects within a `toJSON`'s result stand for. */
  pairChildren?(result: object, owner: object, contract: Contract, state: WriteState): void;
  /** Decides about the entries of a dictionary that no rule hides. Without it, all are shown. */
  entryJudge?(
    dictionary: object,
    entries: Members,
    place: Place,
    state: WriteState,
  ): Judge | undefined;
  /** Hears of a plain object that is about to be written as the `original` that it stands for. */
  noteCopy?(
    copy: Members,
    original: Members,
    place: Place,
    key: PathSegment,
    state: WriteState,
  ): void;
  /** Hears of each choice in a union. */
  noteChoice?(
    value: unknown,
    member: Place,
    union: Place,
    key: PathSegment,
    state: WriteState,
  ): void;
  /** Whether an object that comes again within its converter's result is a cycle in the data. */
  holdsItself?(source: object, state: WriteState): boolean;
}

/** Where values stand: the root, a property, the elements of a collection. */
export interface Place {
  /** The scope that made this place. A call that only adds policies reuses the place, so look up contracts in `state.scope`. */
  readonly scope: Scope;
  readonly mode: Mode;
  readonly declared: Declaration;
  readonly narrowing: Narrowing;
  readonly passing: Passing;
  readonly site: Site;
  /** Writes any value, by the writer that fits it. */
  readonly write: (value: unknown, key: PathSegment, state: WriteState) => unknown;
  /** Writes what a rule gave in place of a value. A primitive is final; an object has its policies. */
  writeResult(result: unknown, key: PathSegment, state: WriteState): unknown;
  /** The place of a list's elements. */
  readonly element: Place;
  /** The place of a dictionary's values, before any narrowing. */
  readonly entry: Place;
  /** This place for a converter's result. */
  readonly converted: Place;
  /** This place for a converter's result that has a type of its own. */
  via(type: JsonType): Place;
  /** This place under another narrowing. */
  narrowed(narrowing: Narrowing): Place;
  /** A new place under the same scope and, by default, the same narrowing and site. */
  placeOf(declared: Declaration, narrowing?: Narrowing, site?: Site): Place;
  /** The contract that an object has here. Guards are also asked about `copy`, if a `toJSON` has made one of it. */
  contractOf(value: object, scope: Scope, copy?: object): Contract;
  /** The writer without converters, hooks and `toJSON`. */
  bareWriterOf(contract: Contract, kind: Kind): Writer;
}
