import type { Access } from '../policy/callbacks.js';
import { none } from '../support/objects.js';
import type { Condition } from './condition.js';

/** Whether input may set a property. resolve/input.ts works it out. */
export interface Input {
  /** False if no caller may ever set the property. */
  readonly isOpen: boolean;
  /** Whether at least some input is kept out: the property is closed, or has a condition. */
  readonly isRestricted: boolean;
  /** The conditions of `ignoreInputIf`. */
  readonly ignoredWhen: readonly Condition[];
  /** Whether an `ignore` names this very property. A list that leaves the property out does not count. */
  readonly isClosedByName: boolean;
  /** Whether only an adapter closed the property, and the application has not decided about it. */
  readonly isClosedByDefault: boolean;
  /** Whether an adapter lets input set the property on a new row only, as it does for a primary key. */
  readonly isKeptOnceStored: boolean;
}

export const openInput: Input = Object.freeze({
  isOpen: true,
  isRestricted: false,
  ignoredWhen: none,
  isClosedByName: false,
  isClosedByDefault: false,
  isKeptOnceStored: false,
});

/** What the class allows. Input for a `readOnly` property is dropped. A `reserved` name, such as a method's, is no property. */
export type Settability = 'writable' | 'readOnly' | 'reserved';

/**
 * What becomes of input for a member, once the class is taken into account.
 *
 * - `property`: it is set on the model.
 * - `offered`: the member is computed, so there is nothing to set, but `constructUsing` gets the value.
 * - `none`: it is dropped.
 *
 * @param hasConstructor Whether the type has a `constructUsing`, which can fill a getter-only property too.
 */
export function roleOnInput(
  { input, compute, access }: { input: Input; compute: unknown; access: Access },
  settability: Settability | undefined,
  hasConstructor: boolean,
): 'property' | 'offered' | 'none' {
  if (!input.isOpen) return 'none';
  if (compute) return hasConstructor ? 'offered' : 'none';
  return hasConstructor || access.set || settability !== 'readOnly' ? 'property' : 'none';
}
