import type { Options } from '../model/options.js';
import type { ExplainedRule, Provenance } from '../model/provenance.js';
import type { EverywhereData, Rule } from '../policy/rules.js';
import { none } from '../support/objects.js';
import { nameOf } from '../types/runtime-type.js';
import { typeText } from '../types/type-text.js';
import type { ResolvedContract } from './contract.js';
import type { Entry, Layer } from './layers/layer.js';
import type { ResolvedMember } from './member.js';
import { counts, type AppliedRule } from './precedence.js';
import { argumentText, ruleText } from './rule-text.js';
import { ResolvedScope } from './scope.js';

type Origin = Omit<ExplainedRule, 'overriddenBy'>;

/** The options that concern a property, and the rules that override each. */
const propertyOptions: [keyof Options, Rule['kind'][]][] = [
  ['naming', ['rename', 'nest', 'flatten', 'naming']],
  ['ignoreNull', ['keepEmpty', 'nullAs']],
  ['ignoreDefault', ['keepEmpty']],
  ['ignoreEmpty', ['keepEmpty']],
  ['ignoreReadOnly', ['include', 'includeFor']],
  ['shouldSerializeMethods', []],
];

/** The layers of one call, each with the name that explanations give it. */
export class LabelledLayers implements Provenance {
  readonly scope: ResolvedScope;
  readonly #labels = new Map<Layer, string>();

  /** @param layersByDepth The layers of each serializer, from the root down. */
  constructor(layersByDepth: Layer[][], call: Layer) {
    // Cached scopes are shared between equal layers, so only a new one can tell them apart.
    layersByDepth.forEach((layers, depth) =>
      layers.forEach((layer, index) =>
        this.#labels.set({ ...layer }, labelOf(depth, index, layers.length)),
      ),
    );
    this.#labels.set({ ...call }, 'call');
    this.scope = new ResolvedScope(undefined, [...this.#labels.keys()]);
  }

  rulesOfType(contract: ResolvedContract): ExplainedRule[] {
    const given = contract.entries.flatMap((entry): [kind: string, Origin][] => {
      const { item } = entry;
      if (!('type' in item)) return [];
      if (item.kind === 'json-policy/converter') {
        const directions = (['serialize', 'deserialize'] as const).filter(
          (one) => item[one] && !entry.hidingOnly,
        );
        return directions.map((one) => [
          one,
          this.#origin(
            `converter({ ${item.via ? `via: ${typeText(item.via)}, ` : ''}${one} })`,
            entry,
          ),
        ]);
      }
      const rules = item.rules.filter(
        (rule) =>
          rule.selection === undefined &&
          (rule.kind !== 'generated' || contract.settings.sealed) &&
          counts(rule, entry),
      );
      return rules.map((rule) => [rule.kind, this.#origin(ruleText(rule), entry)]);
    });
    const lastWins = /^((de)?serialize|naming|unknownMembers|constructUsing|extensionData)$/;
    return given.map(([kind, origin], index) => ({
      ...origin,
      overriddenBy: lastWins.test(kind)
        ? given.find(([later], at) => at > index && later === kind)?.[1]
        : undefined,
    }));
  }

  rulesOfMember(member: ResolvedMember): ExplainedRule[] {
    return [
      ...this.#optionRules(member),
      ...member.rules.map((rule) => this.#propertyRule(rule, member)),
    ];
  }

  everywhereRules(): string[] {
    return (this.scope.dataKeys?.entries ?? none).map(({ item }) => {
      const { spellings, patterns, rule } = item as EverywhereData;
      return `everywhere(${[...spellings, ...patterns].join(', ')}).${ruleText(rule)}`;
    });
  }

  #propertyRule(applied: AppliedRule, { rules }: ResolvedMember): ExplainedRule {
    const isNaming = applied.rule.kind === 'naming';
    const winner =
      applied.overriddenBy ??
      (isNaming
        ? rules.findLast(({ rule }) => ['rename', 'nest', 'flatten'].includes(rule.kind))
        : undefined);
    return { ...this.#originOf(applied), overriddenBy: winner && this.#originOf(winner) };
  }

  #optionRules({ rules }: ResolvedMember): ExplainedRule[] {
    return propertyOptions.flatMap(([name, overriders]) => {
      const given = [...this.#labels].flatMap(([{ options }, layer]): Origin[] => {
        const value = options?.[name];
        return value === undefined
          ? []
          : [{ rule: `${name}: ${argumentText(value)}`, from: 'option', layer, set: undefined }];
      });
      const winner = rules.findLast(({ rule }) => overriders.includes(rule.kind));
      return given.map((origin, index) => ({
        ...origin,
        overriddenBy: given[index + 1] ?? (winner && this.#originOf(winner)),
      }));
    });
  }

  #originOf({ rule, entry }: AppliedRule): Origin {
    return this.#origin(ruleText(rule), entry);
  }

  #origin(rule: string, { item, layer, sets }: Entry): Origin {
    const from = 'type' in item ? nameOf(item.type) : item.kind.slice('json-policy/'.length);
    return {
      rule,
      from,
      layer: this.#labels.get(layer) ?? 'objectOf',
      set: sets.join(' > ') || undefined,
    };
  }
}

function labelOf(depth: number, index: number, count: number): string {
  const registration = `registration ${index + 1}`;
  if (depth === 0) return registration;
  return count === 1 ? `child ${depth}` : `child ${depth}, ${registration}`;
}
