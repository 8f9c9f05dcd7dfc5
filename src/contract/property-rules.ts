import { coversKey } from '../policy/everywhere.js';
import type { PolicyData, Rule } from '../policy/rules.js';
import { runModifier } from '../policy/run-modifier.js';
import { none } from '../support/objects.js';
import { unwrap } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import type { Entry } from './layer.js';
import { counts, markOverridden, type AppliedRule } from './precedence.js';

function concerns(rule: Rule, policy: PolicyData, name: string): boolean {
  if (rule.selection !== undefined)
    return rule.selection === 'all' || rule.selection.includes(name);
  if (rule.kind === 'only') return !rule.value.includes(name) && !introduces(policy, name);
  return rule.kind === 'naming';
}

/** An allow-list spares the members that its own policy adds: nobody adds one to hide it. */
function introduces({ rules }: PolicyData, name: string): boolean {
  return rules.some(
    ({ kind, selection, value }) =>
      (kind === 'computed' && selection?.[0] === name) ||
      (kind === 'extensionData' && value === name),
  );
}

/** Whether a policy among the entries from `start` on has a rule for the property. */
export function touchesProperty(entries: readonly Entry[], start: number, name: string): boolean {
  for (let index = start; index < entries.length; index++) {
    const policy = entries[index]!.item as PolicyData;
    for (let at = 0; at < policy.rules.length; at++) {
      if (concerns(policy.rules[at]!, policy, name)) return true;
    }
  }
  return false;
}

/**
 * All rules for one property in order, with those marked that a later one overrides.
 *
 * @param wireNames Its names in JSON, as far as they are known.
 */
export function rulesForProperty(
  entries: readonly Entry[],
  ownerType: PolicyTarget,
  name: string,
  wireNames: readonly string[] = none,
): AppliedRule[] {
  const applied: AppliedRule[] = [];
  for (const entry of entries) {
    const { item } = entry;
    let rules: readonly Rule[] = none;
    if (item.kind === 'json-policy/policy') rules = item.rules;
    else if (item.kind === 'json-policy/modifier') {
      rules = runModifier(item, { name, ownerType, declaredType: declaredTypeOf(entries, name) });
    } else if (item.kind === 'json-policy/everywhere') {
      if ([name, ...wireNames].some((key) => coversKey(item, key))) rules = [item.rule];
    }
    for (let index = 0; index < rules.length; index++) {
      const rule = rules[index]!;
      if (rule.kind === 'select' || ('rules' in item && !concerns(rule, item, name))) continue;
      if (counts(rule, entry)) applied.push({ rule, entry, overriddenBy: undefined });
    }
  }
  markOverridden(applied);
  return applied;
}

function declaredTypeOf(entries: readonly Entry[], name: string): JsonType | undefined {
  let declared: JsonType | undefined;
  for (const { item, hidingOnly } of entries) {
    if (item.kind !== 'json-policy/policy' || hidingOnly) continue;
    for (const rule of item.rules) {
      if (rule.kind === 'as' && concerns(rule, item, name)) declared = rule.value;
    }
  }
  return declared && unwrap(declared);
}
