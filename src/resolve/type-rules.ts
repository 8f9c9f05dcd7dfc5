// Folds the rules for a type as a whole. A new type rule gets a case in `applyRule`.
import type { Settings } from '../model/options.js';
import { TypeRules, type Converters } from '../model/type-rules.js';
import { isHiding } from '../policy/rule-traits.js';
import { type ConverterData, type Rule } from '../policy/rules.js';
import type { Writable } from '../support/objects.js';
import type { PolicyTarget } from '../types/type.js';
import { generationOf } from './generated/generation.js';
import type { Entry } from './layers/layer.js';
import { counts } from './precedence.js';
import { addSubtypes } from './subtypes.js';

type Draft = Writable<TypeRules>;

/** @param earlier What the entries before these gave, if there are any. */
export function resolveTypeRules(
  entries: readonly Entry[],
  { naming, unknownMembers }: Settings,
  earlier: TypeRules | undefined,
): TypeRules {
  const type: Draft = Object.assign(new TypeRules(), earlier ?? { naming, unknownMembers });
  for (const entry of entries) {
    const { item, hidingOnly } = entry;
    type.hasRules = true;
    type.hasPolicy ||= item.kind === 'json-policy/policy';
    type.isAdapterModel ||= Boolean(generationOf(item)?.needsApproval);
    if (entry.fromFactory) type.factorySets = [...type.factorySets, ...entry.sets];
    if (item.kind === 'json-policy/converter' && !hidingOnly)
      type.conversion = overlay(type.conversion, item);
    if (item.kind !== 'json-policy/policy') continue;
    for (const rule of item.rules) {
      noteShownKey(type, rule);
      if (counts(rule, entry)) applyRule(type, rule, item.type, hidingOnly !== false);
    }
  }
  // An instance that `passThrough` hands on would take its secrets along.
  type.passesThrough &&= !type.hasHidingRules;
  return type;
}

function noteShownKey(type: Draft, { kind, value, selection }: Rule): void {
  if (kind !== 'accessUsing' || value.shownAs === undefined || typeof selection !== 'object')
    return;
  type.namesByShownKey = new Map(type.namesByShownKey).set(value.shownAs, selection[0]!);
}

function addNames(type: Draft, names: readonly string[]): void {
  for (const name of names) if (!type.named.includes(name)) type.named = [...type.named, name];
}

function applyRule(type: Draft, rule: Rule, owner: PolicyTarget, hidingOnly: boolean): void {
  type.hasHidingRules ||= isHiding(rule);
  if (rule.selection !== undefined) {
    if (rule.selection !== 'all' && !hidingOnly) addNames(type, rule.selection);
    return;
  }
  switch (rule.kind) {
    case 'only':
    case 'fields':
      type.hasAllowList = true;
      if (!hidingOnly) addNames(type, rule.value);
      break;
    case 'extensionData':
      type.extensionData = rule.value;
      addNames(type, [rule.value]);
      break;
    case 'naming':
      type.naming = rule.value;
      break;
    case 'unknownMembers':
      type.unknownMembers = rule.value;
      break;
    case 'includeGetters':
      type.includesGetters = true;
      break;
    case 'ignoreToJSON':
      type.ignoresToJSON = true;
      break;
    case 'passThrough':
      type.passesThrough = true;
      break;
    case 'constructUsing':
      type.construct = rule.value;
      type.constructs = owner;
      break;
    case 'subtypes':
      type.levels = addSubtypes(type.levels, rule.value, owner);
      break;
    case 'validateWith':
      type.schemas = [...type.schemas, rule.value];
      break;
    case 'onSerializing':
    case 'onSerialized':
    case 'onDeserializing':
    case 'onDeserialized':
      type[rule.kind] = [...type[rule.kind], rule.value];
      break;
  }
}

/** The last converter wins, in each direction by itself. */
export function overlay(
  earlier: Converters,
  { serialize, deserialize, via, type }: ConverterData,
): Converters {
  return {
    ...earlier,
    ...(serialize && { serialize, writesVia: via }),
    ...(deserialize && { deserialize, readsVia: via, reads: type }),
  };
}
