import type { Caller } from '../policy/template.js';
import type { Scope } from '../resolve/scope.js';
import type { JsonType } from '../types/type.js';
import type { Narrowing } from './narrowing.js';

/** What one call runs under. */
export interface Call extends Caller {
  readonly scope: Scope;
  /** What the root is declared to be. */
  readonly type?: JsonType | undefined;
  /** What `select` leaves of the root. */
  readonly narrowing?: Narrowing | undefined;
  /** For messages: what the root is, and the option that declares its type. */
  readonly root?: { readonly name: string; readonly option: string } | undefined;
}
