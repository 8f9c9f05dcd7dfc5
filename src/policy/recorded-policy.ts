import type { PolicyTarget } from '../types/type.js';
import type { PolicyData, Rule } from './rules.js';

const seenBefore = new WeakSet<object>();

/** A policy that this copy of the package made. */
export class RecordedPolicy implements PolicyData {
  readonly kind = 'json-policy/policy';
  #wasSeen = false;

  constructor(
    readonly type: PolicyTarget,
    readonly rules: readonly Rule[],
  ) {}

  /**
   * Lets a cache tell what was built for one call from what recurs. Policies are often the former,
   * and a flag costs a fraction of what a `WeakSet` does for short-lived keys.
   */
  static isFirstSight(key: object): boolean {
    if (#wasSeen in key ? key.#wasSeen : seenBefore.has(key)) return false;
    RecordedPolicy.markSeen(key);
    return true;
  }

  static markSeen(key: object): void {
    if (#wasSeen in key) key.#wasSeen = true;
    else seenBefore.add(key);
  }
}

export function hasRules(policy: object): boolean {
  return policy instanceof RecordedPolicy && policy.rules.length > 0;
}
