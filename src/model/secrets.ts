import { anySpelling } from '../support/naming.js';
import { none } from '../support/objects.js';
import type { PolicyTarget } from '../types/type.js';

/** A property that a policy hides by its name. */
export interface Secret {
  readonly type: PolicyTarget;
  readonly name: string;
}

/** What the policies of a scope keep from being written, across all types. */
export class Secrets {
  static readonly none: Secrets = new Secrets(undefined, new Map(), false);

  /** @param includesUnnamed Whether `only`, `allProperties`, a modifier or a factory may hide other names too. */
  constructor(
    readonly earlier: Secrets | undefined,
    readonly bySpelling: ReadonlyMap<string, readonly Secret[]>,
    readonly includesUnnamed: boolean,
  ) {}

  /** The secrets that have this name, in any spelling. */
  named(name: string): readonly Secret[] {
    const own = this.bySpelling.get(anySpelling(name)) ?? none;
    const earlier = this.earlier?.named(name) ?? none;
    return earlier.length > 0 ? [...earlier, ...own] : own;
  }
}
