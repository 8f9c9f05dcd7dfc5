import type { StandardSchema, UnknownMembers } from '../policy/builder-types.js';
import { isHiding, type Callback, type Conversion, type Rule } from '../policy/rules.js';
import type { Naming } from '../support/naming.js';
import { none } from '../support/objects.js';
import type { PolicyTarget } from '../types/type.js';
import type { Entry } from './layer.js';
import type { Settings } from './options.js';
import { counts } from './precedence.js';
import { addSubtypes, type Subtypes } from './subtypes.js';

/** What holds for a type as a whole, after all of its rules are folded. */
export class TypeRules {
  /** Whether any policy is for this type. */
  hasPolicy: boolean;
  hasHidingRules: boolean;
  hasAllowList: boolean;
  /** The properties that rules name, in order of first mention. */
  named: readonly string[];
  conversion: Conversion;
  naming: Naming | undefined;
  unknownMembers: UnknownMembers | undefined;
  includesGetters: boolean;
  ignoresToJSON: boolean;
  passesThrough: boolean;
  construct: Callback | undefined;
  subtypes: Subtypes | undefined;
  extensionData: string | undefined;
  schemas: readonly StandardSchema[];
  onSerializing: readonly Callback[];
  onSerialized: readonly Callback[];
  onDeserializing: readonly Callback[];
  onDeserialized: readonly Callback[];

  /** @param base What the entries before these gave. */
  constructor(entries: readonly Entry[], settings: Settings, base: TypeRules | undefined) {
    this.hasPolicy = base?.hasPolicy ?? false;
    this.hasHidingRules = base?.hasHidingRules ?? false;
    this.hasAllowList = base?.hasAllowList ?? false;
    this.named = base?.named ?? none;
    this.conversion = base?.conversion ?? noConversion;
    this.naming = (base ?? settings).naming;
    this.unknownMembers = (base ?? settings).unknownMembers;
    this.includesGetters = base?.includesGetters ?? false;
    this.ignoresToJSON = base?.ignoresToJSON ?? false;
    this.passesThrough = base?.passesThrough ?? false;
    this.construct = base?.construct;
    this.subtypes = base?.subtypes;
    this.extensionData = base?.extensionData;
    this.schemas = base?.schemas ?? none;
    this.onSerializing = base?.onSerializing ?? none;
    this.onSerialized = base?.onSerialized ?? none;
    this.onDeserializing = base?.onDeserializing ?? none;
    this.onDeserialized = base?.onDeserialized ?? none;
    for (const entry of entries) {
      const { item, hidingOnly } = entry;
      if (item.kind === 'json-policy/policy') {
        this.hasPolicy = true;
        for (const rule of item.rules)
          if (counts(rule, entry)) this.#apply(rule, item.type, hidingOnly);
      } else if (item.kind === 'json-policy/converter' && !hidingOnly) {
        this.conversion = overlay(this.conversion, item);
      }
    }
    // An instance that is handed on would take its secrets along.
    this.passesThrough &&= !this.hasHidingRules;
  }

  #name(names: readonly string[]): void {
    for (const name of names) if (!this.named.includes(name)) this.named = [...this.named, name];
  }

  #apply(rule: Rule, type: PolicyTarget, hidingOnly: boolean): void {
    this.hasHidingRules ||= isHiding(rule);
    if (rule.selection !== undefined) {
      if (rule.selection !== 'all' && !hidingOnly) this.#name(rule.selection);
      return;
    }
    switch (rule.kind) {
      case 'only':
        this.hasAllowList = true;
        if (!hidingOnly) this.#name(rule.value);
        break;
      case 'extensionData':
        this.extensionData = rule.value;
        this.#name([rule.value]);
        break;
      case 'naming':
        this.naming = rule.value;
        break;
      case 'unknownMembers':
        this.unknownMembers = rule.value;
        break;
      case 'includeGetters':
        this.includesGetters = true;
        break;
      case 'ignoreToJSON':
        this.ignoresToJSON = true;
        break;
      case 'passThrough':
        this.passesThrough = true;
        break;
      case 'constructUsing':
        this.construct = rule.value;
        break;
      case 'subtypes':
        this.subtypes = addSubtypes(this.subtypes, rule.value, type);
        break;
      case 'validateWith':
        this.schemas = [...this.schemas, rule.value];
        break;
      case 'onSerializing':
      case 'onSerialized':
      case 'onDeserializing':
      case 'onDeserialized':
        this[rule.kind] = [...this[rule.kind], rule.value];
        break;
    }
  }
}

export const noConversion: Conversion = { serialize: undefined, deserialize: undefined };

/** The last converter wins, in each direction by itself. */
export function overlay(earlier: Conversion, later: Conversion): Conversion {
  return {
    serialize: later.serialize ?? earlier.serialize,
    deserialize: later.deserialize ?? earlier.deserialize,
  };
}
