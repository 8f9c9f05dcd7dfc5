import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { unnarrowed, type Narrowing } from '../model/narrowing.js';
import type { Options } from '../model/options.js';
import type { Rule } from '../policy/rules.js';
import { propertiesOf } from '../read/compose.js';
import type { Entry, Layer } from '../resolve/layers/layer.js';
import { counts, type AppliedRule } from '../resolve/precedence.js';
import { argumentText, ruleText } from '../resolve/rule-text.js';
import { Scope } from '../resolve/scope.js';
import { nameOf } from '../types/runtime-type.js';
import { typeText } from '../types/type-text.js';
import type { PolicyTarget } from '../types/type.js';
import { outlineOf } from './compose.js';
import {
  toTable,
  type ExplainedProperty,
  type ExplainedRule,
  type Explanation,
} from './explanation.js';
import { isConditional, usesToJSON, type Outline } from './outline.js';

type Origin = Omit<ExplainedRule, 'overriddenBy'>;

/** The options that concern a property, and the rules that override each. */
const propertyOptions: [keyof Options, Rule['kind'][]][] = [
  ['naming', ['rename', 'nest', 'flatten', 'naming']],
  ['ignoreNull', ['keepEmpty', 'nullAs']],
  ['ignoreDefault', ['keepEmpty']],
  ['ignoreEmpty', ['keepEmpty']],
  ['ignoreReadOnly', ['include']],
  ['shouldSerializeMethods', []],
];

const selectRule: ExplainedRule = {
  rule: 'select: …',
  from: 'option',
  layer: 'call',
  set: undefined,
  overriddenBy: undefined,
};

/** The layers of one call, each with the name that explanations give it. */
export class LabelledLayers {
  readonly scope: Scope;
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
    this.scope = new Scope(undefined, [...this.#labels.keys()]);
  }

  explain(type: PolicyTarget, narrowing = unnarrowed): Explanation {
    const data = { type: nameOf(type), ...this.rulesOf(this.scope.contractOf(type), narrowing) };
    return Object.defineProperty(data, 'toString', { value: () => toTable(data) });
  }

  rulesOf(contract: Contract, narrowing = unnarrowed): Pick<Explanation, 'rules' | 'properties'> {
    const explainer = new Explainer(contract, this.#labels, narrowing);
    return { rules: explainer.typeRules(), properties: explainer.properties() };
  }
}

function labelOf(depth: number, index: number, count: number): string {
  const registration = `registration ${index + 1}`;
  if (depth === 0) return registration;
  return count === 1 ? `child ${depth}` : `child ${depth}, ${registration}`;
}

class Explainer {
  constructor(
    readonly contract: Contract,
    readonly labels: ReadonlyMap<Layer, string>,
    readonly narrowing: Narrowing,
  ) {}

  typeRules(): ExplainedRule[] {
    const given = this.contract.entries.flatMap((entry): [kind: string, Origin][] => {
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
          (rule.kind !== 'generated' || this.contract.settings.sealed) &&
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

  properties(): ExplainedProperty[] {
    const { contract } = this;
    const input = propertiesOf(contract);
    const outline = outlineOf(contract);
    const { written } = outline;
    // Such a getter is a library's own, and is neither written nor read.
    const isInternal = (member: Member): boolean =>
      member.name.startsWith('__') && !input.takesInput(member);
    const members = [
      ...written,
      ...[...input.known.values()].filter((member) => !isInternal(member)),
    ];
    const names = new Set([...members.map(({ name }) => name), ...contract.named]);
    const fields = outline.fields.filter((name) => names.has(name));
    return [...new Set([...fields, ...names])].map((name) => {
      const member = outline.memberOf(name);
      const isWritten = written.some((one) => one.name === name) && !contract.conversion.serialize;
      const mayBeAsked = member.isOnRequest && this.narrowing === unnarrowed;
      const isLeftOut =
        isWritten &&
        !mayBeAsked &&
        name !== contract.extensionData &&
        !this.narrowing.ofMember(member);
      const isRead =
        (input.takesInput(member) || input.isOffered(member)) && !contract.conversion.deserialize;
      return {
        name,
        wireName: member.wireName,
        written:
          !isWritten || isLeftOut
            ? 'never'
            : mayBeAsked || isConditional(member, contract, outline)
              ? 'sometimes'
              : 'always',
        read: !isRead ? 'never' : member.isRestricted ? 'sometimes' : 'always',
        note: isWritten || !member.isWritten ? undefined : this.#whyNotWritten(member, outline),
        rules: [
          ...this.#optionRules(member),
          ...member.rules.map((rule) => this.#propertyRule(rule, member)),
          ...(isLeftOut ? [selectRule] : []),
        ],
      };
    });
  }

  #whyNotWritten({ name }: Member, outline: Outline): string {
    const { contract } = this;
    if (contract.conversion.serialize) return "the type's converter writes the whole object";
    const cause = outline.whyNot?.(name);
    if (cause) return cause;
    if (usesToJSON(contract, outline)) return "the model's toJSON leaves it out";
    if (contract.levels.some(({ discriminator }) => discriminator === name))
      return 'the tag stands in its place';
    const isAskedFor = contract.includesGetters || contract.named.includes(name);
    const isField = outline.fields.includes(name);
    return isAskedFor || isField
      ? 'it is read-only or a function'
      : 'it is an accessor that no rule names';
  }

  #propertyRule(applied: AppliedRule, { rules }: Member): ExplainedRule {
    const isNaming = applied.rule.kind === 'naming';
    const winner =
      applied.overriddenBy ??
      (isNaming
        ? rules.findLast(({ rule }) => ['rename', 'nest', 'flatten'].includes(rule.kind))
        : undefined);
    return { ...this.#originOf(applied), overriddenBy: winner && this.#originOf(winner) };
  }

  #optionRules({ rules }: Member): ExplainedRule[] {
    return propertyOptions.flatMap(([name, overriders]) => {
      const given = [...this.labels].flatMap(([{ options }, layer]): Origin[] => {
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
      layer: this.labels.get(layer) ?? 'objectOf',
      set: sets.join(' > ') || undefined,
    };
  }
}
