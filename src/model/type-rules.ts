import type { UnknownMembers } from '../policy/builder-types.js';
import { isHiding, type Callback, type ConverterData, type Rule } from '../policy/rules.js';
import type { Entry } from '../resolve/layers/layer.js';
import { counts } from '../resolve/precedence.js';
import type { Naming } from '../support/naming.js';
import { none } from '../support/objects.js';
import type { JsonType, PolicyTarget, StandardSchema } from '../types/type.js';
import type { Settings } from './options.js';
import { addSubtypes, type Subtypes } from './subtypes.js';

/** The converter for each direction, with the type that it has on the wire. */
export interface Converters {
  readonly serialize?: Callback | undefined;
  readonly deserialize?: Callback | undefined;
  readonly writesVia?: JsonType | undefined;
  readonly readsVia?: JsonType | undefined;
  /** The type that `deserialize` was given for. */
  readonly reads?: PolicyTarget | undefined;
}

/** What holds for a type as a whole, after all of its rules are folded. */
export class TypeRules {
  /** Whether any policy is for this type. */
  hasPolicy: boolean;
  hasHidingRules: boolean;
  hasAllowList: boolean;
  /** Whether a generated policy says that the type may be a copy of another. */
  mayBeCopy: boolean;
  /** The properties that rules name, in order of first mention. */
  named: readonly string[];
  conversion: Converters;
  naming: Naming | undefined;
  unknownMembers: UnknownMembers | undefined;
  includesGetters: boolean;
  ignoresToJSON: boolean;
  passesThrough: boolean;
  construct: Callback | undefined;
  /** The type whose policy gave `construct`. */
  constructs: PolicyTarget | undefined;
  /** The levels of `subtypes`, from the top. */
  levels: readonly Subtypes[];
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
    this.mayBeCopy = base?.mayBeCopy ?? false;
    this.named = base?.named ?? none;
    this.conversion = base?.conversion ?? noConversion;
    this.naming = (base ?? settings).naming;
    this.unknownMembers = (base ?? settings).unknownMembers;
    this.includesGetters = base?.includesGetters ?? false;
    this.ignoresToJSON = base?.ignoresToJSON ?? false;
    this.passesThrough = base?.passesThrough ?? false;
    this.construct = base?.construct;
    this.constructs = base?.constructs;
    this.levels = base?.levels ?? none;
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
          if (counts(rule, entry)) this.#apply(rule, item.type, hidingOnly !== false);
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
      case 'fields':
        this.hasAllowList = true;
        if (!hidingOnly) this.#name(rule.value);
        break;
      case 'extensionData':
        this.extensionData = rule.value;
        this.#name([rule.value]);
        break;
      case 'generated':
        this.mayBeCopy ||= Boolean(rule.value.copies?.length || rule.value.mayStandFor);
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
        this.constructs = type;
        break;
      case 'subtypes':
        this.levels = addSubtypes(this.levels, rule.value, type);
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

export const noConversion: Converters = {};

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
