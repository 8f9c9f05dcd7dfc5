import { shortened } from './support/text-builder.js';

/** What went wrong with the data. Programs may rely on these codes. */
export type ErrorCode =
  | 'invalid_json'
  | 'invalid_encoding'
  | 'type_mismatch'
  | 'missing_member'
  | 'unknown_member'
  | 'unknown_subtype'
  | 'name_conflict'
  | 'invalid_reference'
  | 'cycle'
  | 'limit_exceeded'
  | 'unsupported_value'
  | 'missing_context'
  | 'missing_policy'
  | 'callback_failed'
  | 'validation_failed';

/** One of the things that are wrong with an input. */
export interface Issue {
  readonly code: ErrorCode;
  readonly path: string;
  readonly message: string;
  /** What your callback threw, or a schema's own issue. Either may quote the value. */
  readonly cause?: unknown;
}

/** A wrong policy or option. The message names the type, the property and the cure. */
export class PolicyError extends Error {
  override readonly name = 'PolicyError';
}

/**
 * Data that cannot be written or read. Its message and fields never repeat a value; only `cause`,
 * which holds whatever your own callback threw, can.
 *
 * @example
 * ```ts
 * try {
 *   createSerializer().serialize({ rows: Promise.resolve([]) });
 * } catch (error) {
 *   if (error instanceof SerializationError) console.log(error.code, error.path);
 * }
 * ```
 */
export class SerializationError extends Error {
  override readonly name = 'SerializationError';
  readonly code: ErrorCode;
  /** The place in wire names, such as `$.items[2].unit_price`. */
  readonly path: string;
  /** Where the syntax is wrong, counted from 1. */
  declare readonly line?: number;
  /** Counted from 1, in UTF-16 code units. */
  declare readonly column?: number;
  /** Under `allErrors`: up to 100, starting with this error's own. */
  declare readonly issues?: readonly Issue[];

  constructor(
    code: ErrorCode,
    reason: string,
    details: { path?: string; line?: number; column?: number; cause?: unknown } = {},
  ) {
    const { path = '$', line, column } = details;
    const brief = shortened(path, 200);
    const place = line === undefined ? brief : `${brief}, line ${line}, column ${column}`;
    super(`${reason} (at ${place})`, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.path = path;
    if (line !== undefined) Object.assign(this, { line, column });
  }
}
