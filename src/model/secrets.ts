import { hidesOutput } from '../policy/rules.js';
import type { Entry } from '../resolve/layers/layer.js';
import { anySpelling } from '../support/naming.js';
import { addToList, none } from '../support/objects.js';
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
  private constructor(
    readonly earlier: Secrets | undefined,
    readonly bySpelling: ReadonlyMap<string, readonly Secret[]>,
    readonly includesUnnamed: boolean,
  ) {}

  /** These and the entries' own. It is this very object if they hide nothing. */
  with(entries: readonly Entry[]): Secrets {
    const bySpelling = new Map<string, Secret[]>();
    let { includesUnnamed } = this;
    for (const { item } of entries) {
      includesUnnamed ||=
        item.kind === 'json-policy/modifier' || item.kind === 'json-policy/factory';
      if (item.kind !== 'json-policy/policy') continue;
      for (const { selection } of item.rules.filter(hidesOutput)) {
        includesUnnamed ||= typeof selection !== 'object';
        for (const name of typeof selection === 'object' ? selection : none) {
          addToList(bySpelling, anySpelling(name), { type: item.type, name });
        }
      }
    }
    const isSame = bySpelling.size === 0 && includesUnnamed === this.includesUnnamed;
    return isSame ? this : new Secrets(this, bySpelling, includesUnnamed);
  }

  /** Those that have this name, in any spelling. */
  named(name: string): readonly Secret[] {
    const own = this.bySpelling.get(anySpelling(name)) ?? none;
    const earlier = this.earlier?.named(name) ?? none;
    return earlier.length > 0 ? [...earlier, ...own] : own;
  }
}
