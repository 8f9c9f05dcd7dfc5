import type { Identity } from '../model/identity.js';
import type { Bindable } from '../policy/callbacks.js';
import { isHiding, type Rule } from '../policy/rules.js';
import { inheritsFrom } from '../support/objects.js';
import type { JsonType } from '../types/type.js';
import type { Entry } from './layers/layer.js';

/** A rule for one property, with the entry that gave it. */
export interface AppliedRule {
  readonly rule: Rule;
  readonly entry: Entry;
  overriddenBy: AppliedRule | undefined;
}

/**
 * Appends a scope's entries for one object to those of the earlier scopes.
 *
 * A policy that two layers give applies once, at its first position. Its hiding rules also apply
 * at the second, so that an `include()` in between cannot undo a policy that a call passes to hide.
 */
export function appendInOrder(
  earlier: readonly Entry[],
  own: readonly Entry[],
  identity: Identity,
): Entry[] {
  const ordered = [...earlier];
  for (const entry of own) {
    const { key, item, layer } = entry;
    const isRepeat = ordered.some((other) => other.item === item);
    if (isRepeat && 'rules' in item && item.rules.some(({ kind }) => kind === 'include')) continue;
    const isFormer = key !== undefined && !identity.keys.includes(key);
    const hidingOnly = isFormer
      ? identity.listKeys.includes(key)
        ? 'former'
        : 'rival'
      : isRepeat && 'repeated';
    const applied: Entry = hidingOnly ? { ...entry, hidingOnly } : entry;
    const next = ordered.findIndex((other) => other.layer === layer && goesBefore(entry, other));
    if (next < 0) ordered.push(applied);
    else ordered.splice(next, 0, applied);
  }
  return ordered;
}

/** Within a layer, `everywhere` comes first and a base class before its subclasses, so that a subclass can override. */
function goesBefore({ item, key, fromFactory, position }: Entry, other: Entry): boolean {
  if (item.kind === 'json-policy/everywhere') return other.item.kind !== item.kind;
  if ((fromFactory ?? other.fromFactory) && position !== other.position) return false;
  return key !== undefined && other.key !== undefined && inheritsFrom(other.key, key);
}

/** Whether a rule applies, given that only the hiding rules of some entries do. */
export function counts(rule: Rule, entry: Entry): boolean {
  if (entry.hidingOnly === 'rival') return isHiding(rule) && typeof rule.selection === 'object';
  return !entry.hidingOnly || isHiding(rule);
}

/** Whether a hiding rule is in force and names its property, unlike `only` or `allProperties`. */
export function hidesByName({ rule, overriddenBy }: AppliedRule): boolean {
  return !overriddenBy && isHiding(rule) && typeof rule.selection === 'object';
}

export function isDeclaration(rule: Rule): rule is Rule & { kind: 'as' | 'field' } {
  return rule.kind === 'as' || rule.kind === 'field';
}

/** The type that a rule gives to a property's value, in the model or on the wire. */
export function typeNamedBy(rule: Rule): JsonType | undefined {
  if (rule.kind === 'convertUsing') return rule.value.via;
  return isDeclaration(rule) ? rule.value : undefined;
}

function isOmission({ kind }: Rule): boolean {
  return kind === 'ignoreNull' || kind === 'ignoreDefault' || kind === 'ignoreEmpty';
}

/** Whether `later` ends the effect of `earlier` on one property. All other rules accumulate. */
function overrides(later: Rule, earlier: Rule): boolean {
  switch (later.kind) {
    case 'include':
      return isHiding(earlier);
    case 'keepEmpty':
      return isOmission(earlier);
    case 'convertUsing':
    case 'adjustUsing':
      return (
        earlier.kind === later.kind &&
        covers(later.value.serialize, earlier.value.serialize) &&
        covers(later.value.deserialize, earlier.value.deserialize)
      );
    case 'rename':
    case 'nest':
    case 'flatten':
      return earlier.kind === 'rename' || earlier.kind === 'nest' || earlier.kind === 'flatten';
    case 'as':
    case 'field':
      return isDeclaration(earlier);
    case 'order':
    case 'nullAs':
    case 'computed':
    case 'asRelation':
    case 'naming':
      return earlier.kind === later.kind;
    default:
      return later === earlier;
  }
}

function covers(later: Bindable | undefined, earlier: Bindable | undefined): boolean {
  return later !== undefined || earlier === undefined;
}

/** Whether a rule is there only for what the type that it names hides. */
export function isFormerType({ rule, entry }: AppliedRule): boolean {
  return Boolean(entry.hidingOnly) && typeNamedBy(rule) !== undefined;
}

/** Marks which of one property's rules, given in order, later ones override. */
export function markOverridden(rules: readonly AppliedRule[]): void {
  for (let index = 1; index < rules.length; index++) {
    const later = rules[index]!;
    for (let before = 0; before < index; before++) {
      const earlier = rules[before]!;
      if (isFormerType(later) || isFormerType(earlier)) continue;
      if (!earlier.overriddenBy && overrides(later.rule, earlier.rule))
        earlier.overriddenBy = later;
    }
  }
}
