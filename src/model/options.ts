import type { SerializationError } from '../errors.js';
import type { UnknownMembers } from '../policy/builder-types.js';
import {
  aBoolean,
  aFunction,
  aNaming,
  anUnknownMembersMode,
  expecting,
  oneOf,
  type Check,
} from '../support/checks.js';
import type { Naming } from '../support/naming.js';

/** Settings for a serializer, a registration or one call. The last layer that gives one wins. */
export interface Options {
  /** How property names become wire names. By default they stay. */
  naming?: Naming | undefined;
  /** The same for the keys of Maps and `recordOf`, on writing only. */
  keyNaming?: Naming | undefined;
  /** Omits properties that are `null`. */
  ignoreNull?: boolean | undefined;
  /** Omits properties that are `null`, `0`, `0n` or `false`. */
  ignoreDefault?: boolean | undefined;
  /** Omits properties that are `null`, `''` or an empty array, Map, Set or plain object. */
  ignoreEmpty?: boolean | undefined;
  /** Omits getter-only and non-writable properties, unless they are `include()`d. */
  ignoreReadOnly?: boolean | undefined;
  /** Lets a model's `shouldSerializeAddress()` decide about `address`. */
  shouldSerializeMethods?: boolean | undefined;
  /** Refuses to write an object that no policy, converter or declared dictionary covers. */
  requirePolicy?: boolean | undefined;
  /** Refuses what is in doubt: a secret's name on an object with no policy, or input with no type. */
  strict?: boolean | undefined;
  /**
   * Lets only what is declared pass, and infers nothing from values. `'report'` changes no result,
   * and tells `onDoubt` what `true` would refuse or leave out.
   */
  sealed?: boolean | 'report' | undefined;
  /** Hears, once for each place, where the engine went by a guess. Default: `console.warn`. */
  onDoubt?: ((doubt: SerializationError) => void) | undefined;
  /** As in `JSON.stringify`. */
  indent?: number | string | undefined;
  /** Escapes `<`, `>`, `&`, U+2028 and U+2029, for `<script>` blocks. */
  escapeHtml?: boolean | undefined;
  /** How `NaN` and the infinities are written. Default: `'null'`. */
  nonFinite?: 'null' | 'string' | 'zero' | 'throw' | undefined;
  /** Whether a bigint is quoted or bare. Either way it keeps every digit. Default: `'string'`. */
  bigint?: 'string' | 'number' | undefined;
  /** Writes `42` as `"42"`. */
  numbersAsStrings?: boolean | undefined;
  /** Reads `"42"` where `Number` is declared. */
  numbersFromStrings?: boolean | undefined;
  /** Has `fromPlain` and `populate` read a record of strings, such as `request.query`, as they read a form. */
  fromStrings?: boolean | undefined;
  /** What happens at an object that is its own ancestor. Default: `'throw'`. */
  cycles?: 'throw' | 'omit' | 'null' | 'preserve' | undefined;
  /** Leaves out objects and arrays that lie deeper. The root is 1. */
  truncateDepth?: number | undefined;
  /** Refuses deeper data. Default: 512. */
  maxDepth?: number | undefined;
  /** Refuses a million objects that repeat the distinct ones more often. Default: 100. */
  maxExpansion?: number | undefined;
  /** Refuses longer input, in characters or bytes. Default: 256 Mi. */
  maxInputLength?: number | undefined;
  /** Goes on reading after a bad member, and lists up to 100 in the error's `issues`. */
  allErrors?: boolean | undefined;
  /** Finds properties in any letter case. */
  caseInsensitive?: boolean | undefined;
  /** Reads comments, trailing commas, single quotes and bare keys too. */
  lenient?: boolean | undefined;
  /** Default: `'ignore'` for classes and `'keep'` for tokens. */
  unknownMembers?: UnknownMembers | undefined;
  /** `'reject'` answers a member that this caller may not set as it does an unknown one, and refuses both. Default: `'ignore'`. */
  restrictedMembers?: 'ignore' | 'reject' | undefined;
  /** When to generate code. Results never differ. Default: `'auto'`, for hot types. */
  compile?: 'auto' | 'always' | 'never' | undefined;
}

type Unset = 'naming' | 'keyNaming' | 'indent' | 'unknownMembers' | 'onDoubt';

/** Options with the defaults filled in. */
export type Settings = {
  readonly [Name in keyof Options]-?: Options[Name] & {};
} extends infer Filled
  ? Omit<Filled, Unset> & Pick<Options, Unset>
  : never;

export const defaultSettings: Settings = {
  naming: undefined,
  keyNaming: undefined,
  ignoreNull: false,
  ignoreDefault: false,
  ignoreEmpty: false,
  ignoreReadOnly: false,
  shouldSerializeMethods: false,
  requirePolicy: false,
  strict: false,
  sealed: false,
  onDoubt: undefined,
  indent: undefined,
  escapeHtml: false,
  nonFinite: 'null',
  bigint: 'string',
  numbersAsStrings: false,
  numbersFromStrings: false,
  fromStrings: false,
  restrictedMembers: 'ignore',
  cycles: 'throw',
  truncateDepth: Infinity,
  maxDepth: 512,
  maxExpansion: 100,
  maxInputLength: 256 * 1024 * 1024,
  allErrors: false,
  caseInsensitive: false,
  lenient: false,
  unknownMembers: undefined,
  compile: 'auto',
};

const aLimit: Check = (value) =>
  value === Infinity || (Number.isInteger(value) && (value as number) > 0)
    ? undefined
    : 'expected a whole number of at least 1, or Infinity.';

export const optionChecks: Record<keyof Options, Check> = {
  naming: aNaming,
  keyNaming: aNaming,
  ignoreNull: aBoolean,
  ignoreDefault: aBoolean,
  ignoreEmpty: aBoolean,
  ignoreReadOnly: aBoolean,
  shouldSerializeMethods: aBoolean,
  requirePolicy: aBoolean,
  strict: aBoolean,
  sealed: expecting(
    "true, false or 'report'",
    (value) => typeof value === 'boolean' || value === 'report',
  ),
  onDoubt: aFunction,
  indent: expecting('a number or a string', (value) => /^(number|string)$/.test(typeof value)),
  escapeHtml: aBoolean,
  nonFinite: oneOf('null', 'string', 'zero', 'throw'),
  bigint: oneOf('string', 'number'),
  numbersAsStrings: aBoolean,
  numbersFromStrings: aBoolean,
  fromStrings: aBoolean,
  restrictedMembers: oneOf('ignore', 'reject'),
  cycles: oneOf('throw', 'omit', 'null', 'preserve'),
  truncateDepth: aLimit,
  maxDepth: aLimit,
  maxExpansion: aLimit,
  maxInputLength: aLimit,
  allErrors: aBoolean,
  caseInsensitive: aBoolean,
  lenient: aBoolean,
  unknownMembers: anUnknownMembersMode,
  compile: oneOf('auto', 'always', 'never'),
};

/**
 * The options of .NET's `JsonSerializerDefaults.Web`.
 *
 * @example
 * ```ts
 * const serializer = createSerializer({ ...webDefaults, ignoreNull: true });
 * ```
 */
export const webDefaults = Object.freeze({
  naming: 'camelCase',
  caseInsensitive: true,
  numbersFromStrings: true,
} as const satisfies Options);
