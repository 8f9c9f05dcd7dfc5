import type { Caller } from '../policy/callbacks.js';
import type { JsonType } from '../types/type.js';
import type { Narrowing } from './narrowing.js';
import type { Scope } from './scope.js';

/** The rules, context and options of one call, such as `serialize`. */
export interface Call extends Caller {
  readonly scope: Scope;
  /** The declared type of the root value. */
  readonly type?: JsonType | undefined;
  /** What `select` leaves of the root. */
  readonly narrowing?: Narrowing | undefined;
  /** For an item of a stream: the same object for all of that stream's items. */
  readonly stream?: object | undefined;
  /** For messages: what the root is, and the option that declares its type. */
  readonly root?: { readonly name: string; readonly option: string } | undefined;
}
