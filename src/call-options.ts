import type { Options } from './model/options.js';
import type { ContextOf, Policies } from './policy/items.js';
import type { JsonType } from './types/type.js';

/**
 * One layer: options, policies and a context. `C` is the context that the earlier layers need,
 * and `P` the list of this layer's policies.
 */
export interface Config<C = unknown, P extends Policies = Policies> extends Options {
  /** Policies, converters, modifiers and sets, in order. */
  policies?: P | undefined;
  /** Passed to every callback. It replaces the context of the earlier layers. */
  context?: NoInfer<C & ContextOf<P>> | undefined;
}

/** The option of the calls that write, or that describe what is written. */
export interface Selecting {
  /**
   * Writes only these paths of wire names, such as `'id,author.name'`. It can only narrow what would
   * be written, and is safe to take from a client.
   */
  select?: string | readonly string[] | null | undefined;
}

/** The option of the calls that wait. */
export interface Aborting {
  /** Once it is aborted, the call rejects with its reason, and runs no further callback. */
  signal?: AbortSignal | undefined;
}

/** The layer of one call that is given an object, whose type it may declare. */
export interface CallOptions<C = unknown, P extends Policies = Policies>
  extends Config<C, P>, Selecting {
  /** Declares the root's type, as `as()` does for a property. */
  type?: JsonType | undefined;
}
