import type { Identity } from '../model/identity.js';
import type { Subtypes } from '../model/subtypes.js';
import { coversKey } from '../policy/everywhere.js';
import type { PolicyData, Rule } from '../policy/rules.js';
import { runModifier } from '../policy/run-modifier.js';
import { none } from '../support/objects.js';
import { infoOf, unwrap } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { allows, isListedInFamily } from './allow-lists.js';
import { isAddedTo } from './generated/generation.js';
import { originalAskedAbout } from './generated/originals.js';
import { rulesOpening } from './generated/relations.js';
import type { Entry } from './layers/layer.js';
import {
  counts,
  isDeclaration,
  typeNamedBy,
  withOverridesMarked,
  type AppliedRule,
} from './precedence.js';

/** The entries that apply to one type, in order. */
export interface TypeEntries {
  readonly entries: readonly Entry[];
  readonly identity: Identity;
  readonly levels: readonly Subtypes[];
}

function concerns(rule: Rule, policy: PolicyData, name: string): boolean {
  if (rule.selection !== undefined)
    return rule.selection === 'all' || rule.selection.includes(name);
  if (rule.kind === 'only' || rule.kind === 'fields') return !allows(rule.value, policy, name);
  return rule.kind === 'naming';
}

/** Whether a policy among the entries from `start` on has a rule for the property. */
export function touchesProperty(entries: readonly Entry[], start: number, name: string): boolean {
  for (let index = start; index < entries.length; index++) {
    const policy = entries[index]!.item as PolicyData;
    for (let at = 0; at < policy.rules.length; at++) {
      const rule = policy.rules[at]!;
      // A new list or subtype can change which lists of the type's family add up, for any property.
      if (rule.kind === 'fields' || rule.kind === 'subtypes' || concerns(rule, policy, name))
        return true;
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
  { entries, identity, levels }: TypeEntries,
  name: string,
  wireNames: readonly string[] = none,
): AppliedRule[] {
  const applied: AppliedRule[] = [];
  for (const entry of entries) {
    const { item } = entry;
    let rules: readonly Rule[] = none;
    if (item.kind === 'json-policy/policy') rules = item.rules;
    else if (item.kind === 'json-policy/modifier') {
      rules = runModifier(item, {
        name,
        ownerType: originalAskedAbout(entry, entries) ?? identity.type,
        declaredType: declaredTypeOf(entries, name),
      });
    } else if (item.kind === 'json-policy/everywhere') {
      if ([name, ...wireNames].some((key) => coversKey(item, key))) rules = [item.rule];
    }
    for (let index = 0; index < rules.length; index++) {
      const rule = rules[index]!;
      if (rule.kind === 'select' || ('rules' in item && !concerns(rule, item, name))) continue;
      if (rule.kind === 'fields' && isListedInFamily(rule, name, entries, levels)) continue;
      const isList = rule.kind === 'only' || rule.kind === 'fields';
      if (isList && isAddedTo(entry, name, entries)) continue;
      // What a former type declares for its properties stays hidden within them too.
      const isFormerType = typeNamedBy(rule) !== undefined && entry.hidingOnly !== 'repeated';
      if (counts(rule, entry) || isFormerType)
        applied.push({ rule, entry, overriddenBy: undefined });
      if (rule.kind === 'asRelation' && rulesOpening(entries, name).length === 0) {
        const closed: Rule = { kind: 'ignore', selection: rule.selection, value: 'deserialize' };
        applied.push({ rule: closed, entry, overriddenBy: undefined });
      }
    }
  }
  return withOverridesMarked(applied);
}

function declaredTypeOf(entries: readonly Entry[], name: string): JsonType | undefined {
  let declared: JsonType | undefined;
  for (const { item, hidingOnly } of entries) {
    if (item.kind !== 'json-policy/policy' || hidingOnly) continue;
    for (const rule of item.rules) {
      if (isDeclaration(rule) && concerns(rule, item, name)) declared = rule.value;
    }
  }
  const info = infoOf(declared);
  return 'target' in info ? info.target : declared && unwrap(declared);
}
