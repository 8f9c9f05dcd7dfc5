import type { ExplainedRule } from '../model/provenance.js';
import type { ExplainedProperty } from './explanation.js';

/**
 * Why a place has no list of what passes there: it is declared as `jsonValue`, it is left to a
 * Standard Schema, or it has no type.
 */
export type Opening = 'jsonValue' | 'schema' | 'undeclared';

/** What a place holds in one direction. */
export interface Passage {
  /** The type on the wire, as it was declared. */
  readonly type: string;
  /** Those in the place itself, and in its lists, dictionaries and unions. */
  readonly openings: readonly Opening[];
}

/** A root or a property. It has a passage for each direction in which some root reaches it. */
export interface ExposedPlace {
  readonly name: string;
  readonly output: Passage | undefined;
  readonly input: Passage | undefined;
}

/** A class or token that some root leads to, or whose objects may turn up where one does. */
export interface ExposedModel {
  /** Unique among the models. An `objectOf` is named by the first place that leads to it. */
  readonly name: string;
  readonly rules: readonly ExplainedRule[];
  readonly properties: readonly (ExplainedProperty & ExposedPlace)[];
  /** What passes beside the properties: unlisted members, or what a converter or a `toJSON` makes of the whole. */
  readonly rest: Omit<ExposedPlace, 'name'>;
}

/** All that can be written and read through some types. */
export interface Exposure {
  /** What holds for all types and decides what passes: options such as `sealed: true`, and `everywhere` rules. */
  readonly conventions: readonly string[];
  readonly roots: readonly ExposedPlace[];
  readonly models: readonly ExposedModel[];
}
