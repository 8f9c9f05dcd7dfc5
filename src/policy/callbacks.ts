// The functions that users hand to rules. The model keeps these, and nothing else of a raw rule.
import type { JsonType } from '../types/type.js';

export type Callback = (...args: unknown[]) => unknown;

/** A callback, or its index in `Caller.callbacks` if each call brings its own. See template.ts. */
export type Bindable = Callback | { readonly parameter: number };

/** What a call supplies for running callbacks. */
export interface Caller {
  readonly context: unknown;
  readonly callbacks: readonly Callback[];
}

export function bound(callback: Bindable, caller: Caller): Callback {
  return typeof callback === 'function' ? callback : caller.callbacks[callback.parameter]!;
}

export interface Conversion<F = Callback> {
  readonly serialize?: F | undefined;
  readonly deserialize?: F | undefined;
  /** The type on the wire. */
  readonly via?: JsonType | undefined;
}

export interface Redaction {
  readonly when: Bindable | undefined;
  readonly mask: string | Bindable;
}

export interface Relation {
  readonly key?: readonly string[] | undefined;
  readonly existing?: Callback | undefined;
}

export interface Access {
  readonly get?: Callback | undefined;
  readonly set?: Callback | undefined;
  readonly setInUpdate?: Callback | undefined;
  readonly isLoaded?: Callback | undefined;
  readonly shownAs?: string | undefined;
}

export interface Adjustment {
  readonly serialize?: Callback | undefined;
  readonly deserialize?: Callback | undefined;
}
