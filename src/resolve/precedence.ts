import type { Identity } from '../model/identity.js';
import type { Direction } from '../policy/builder-types.js';
import type { Bindable } from '../policy/callbacks.js';
import { hidesOutput, isHiding, isInclude, restrictsInput } from '../policy/rule-traits.js';
import { type Rule } from '../policy/rules.js';
import { addIfNew, inheritsFrom, none } from '../support/objects.js';
import type { JsonType } from '../types/type.js';
import { rulesOf, type Entry } from './layers/layer.js';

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
  const items = new Set(earlier.map(({ item }) => item));
  let layerStart = ordered.length;
  /** The keys of the entries from `layerStart` on. An entry can go before another only if their keys differ. */
  const keysInLayer = new Set<object | undefined>();
  for (const entry of own) {
    const { key, item, layer } = entry;
    const isRepeat = !addIfNew(items, item);
    if (isRepeat && rulesOf(entry).some((rule) => isInclude(rule))) continue;
    if (ordered[layerStart]?.layer !== layer) {
      layerStart = ordered.length;
      keysInLayer.clear();
    }
    const hidingOnly = isFormer(key, identity) || (isRepeat && 'repeated');
    const applied: Entry = hidingOnly ? { ...entry, hidingOnly } : entry;
    const mayGoBefore = key === undefined || keysInLayer.size > Number(keysInLayer.has(key));
    const next = mayGoBefore
      ? ordered.findIndex((other, at) => at >= layerStart && goesBefore(entry, other))
      : -1;
    if (next < 0) ordered.push(applied);
    else ordered.splice(next, 0, applied);
    if (key) keysInLayer.add(key);
  }
  return ordered;
}

function isFormer(
  key: object | undefined,
  { keys, listKeys }: Identity,
): 'former' | 'rival' | false {
  if (key === undefined || keys.includes(key)) return false;
  return listKeys.includes(key) ? 'former' : 'rival';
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
    case 'includeFor':
      return later.value === 'serialize'
        ? hidesOutput(earlier) || earlier.kind === 'pick'
        : restrictsInput(earlier);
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

/** One property's rules, given in order, with those marked that a later one overrides. */
export function withOverridesMarked(given: readonly AppliedRule[]): AppliedRule[] {
  const rules: AppliedRule[] = [];
  const seen = new Set<Rule>();
  for (const later of given) {
    const isRepeat = !addIfNew(seen, later.rule);
    // Hiding rules add up, so the many that one call may bring need no look at each other.
    const mayOverride = (isRepeat || !isHiding(later.rule)) && !isFormerType(later);
    for (const earlier of mayOverride ? [...rules] : none) {
      if (earlier.overriddenBy || isFormerType(earlier) || !overrides(later.rule, earlier.rule))
        continue;
      earlier.overriddenBy = later;
      const rest = later.rule.kind === 'includeFor' && otherDirectionOf(earlier, later.rule.value);
      if (rest) rules.push(rest);
    }
    rules.push(later);
  }
  return rules;
}

/** What is left of a rule that hid both directions, once `include` has undone one of them. */
function otherDirectionOf(
  { rule, entry }: AppliedRule,
  included: Direction,
): AppliedRule | undefined {
  if (!hidesOutput(rule) || !restrictsInput(rule)) return undefined;
  const value = included === 'serialize' ? 'deserialize' : 'serialize';
  return {
    rule: { kind: 'ignore', selection: rule.selection, value },
    entry,
    overriddenBy: undefined,
  };
}
