import { PolicyError } from '../../errors.js';
import { optionChecks, type Options } from '../../model/options.js';
import { aListOfItems } from '../../policy/items.js';
import { RecordedPolicy } from '../../policy/recorded-policy.js';
import { argumentChecks } from '../../policy/recorder.js';
import type { ItemData, PolicyData, PolicySetData, Rule, RuleKind } from '../../policy/rules.js';
import { didYouMean, ensure } from '../../support/checks.js';
import { kindOf } from '../../support/fault.js';
import { isInstance, isObject, none } from '../../support/objects.js';
import { classOf, isTokenKey, keyOf, nameOf } from '../../types/runtime-type.js';

/** What one registration or call adds. It holds no context, so that it can be cached. */
export interface Layer {
  readonly options: Options | undefined;
  readonly items: readonly ItemData[];
}

/** One policy, converter, modifier, factory or `everywhere`, and where it came from. */
export interface Entry {
  readonly item: Exclude<ItemData, PolicySetData>;
  /** The key of the type that the item is for. Undefined if it is for all types. */
  readonly key: object | undefined;
  readonly layer: Layer;
  /** The names of the sets around it, outermost first. */
  readonly sets: readonly string[];
  /** Its place among the entries of its scope. */
  readonly position: number;
  /**
   * Set if only the entry's hiding rules apply.
   * - `repeated`: an earlier layer gave the same item.
   * - `former`: it is for a type that a later `as` or a converter replaced.
   * - `rival`: it is for a type that the object may have, so only rules that name a property apply.
   */
  readonly hidingOnly: false | 'repeated' | 'former' | 'rival';
  /** Whether a `policyFactory` gave the item. It then has the factory's position. */
  readonly fromFactory?: true;
}

export const emptyLayer: Layer = { options: undefined, items: none };

/** Checks a configuration. `ownKeys` are the keys, beside options, that the caller reads itself. */
export function toLayer(config: unknown, ownKeys: readonly string[] = none): Layer {
  if (!isObject(config) || Array.isArray(config)) {
    throw new PolicyError(`Expected options such as { policies: [...] }, not ${kindOf(config)}.`);
  }
  // Conditions would read undefined from it, and some would then reveal.
  if (isInstance(config.context, Promise)) {
    throw new PolicyError('The context is a promise. Await it first.');
  }
  let options: Record<string, unknown> | undefined;
  for (const name in config) {
    if (name === 'context' || name === 'policies' || ownKeys.includes(name)) continue;
    if (!Object.hasOwn(optionChecks, name)) throw unknownOption(name, ownKeys);
    const value = config[name];
    if (value === undefined) continue;
    ensure(optionChecks[name as keyof Options], value, `Option ${name}`);
    (options ??= {})[name] = value;
  }
  const { policies } = config;
  if (policies === undefined) return options ? { options, items: none } : emptyLayer;
  ensure(aListOfItems, policies, 'policies');
  return { options, items: (policies as ItemData[]).slice() };
}

function unknownOption(name: string, ownKeys: readonly string[]): PolicyError {
  const cure =
    name === 'kind' || name === 'rules'
      ? 'A policy goes in a list: { policies: [...] }.'
      : name === 'select'
        ? 'It narrows what one call writes, and has no say in reading.'
        : didYouMean(name, [...Object.keys(optionChecks), 'context', 'policies', ...ownKeys]);
  return new PolicyError(`Unknown option '${name}'. ${cure}`);
}

/** Opens the sets. Within a layer, an item that is reached twice keeps its first place. */
export function entriesOf(layers: readonly Layer[]): Entry[] {
  const entries: Entry[] = [];
  for (const layer of layers) {
    const isSingle = layer.items.length === 1 && !('items' in layer.items[0]!);
    collect(layer.items, layer, none, isSingle ? undefined : new Set(), entries);
  }
  return entries;
}

function collect(
  items: readonly ItemData[],
  layer: Layer,
  sets: readonly string[],
  seen: Set<ItemData> | undefined,
  entries: Entry[],
): void {
  for (const item of items) {
    if (seen?.has(item)) continue;
    seen?.add(item);
    if (item.kind === 'json-policy/set-of-policies') {
      collect(item.items, layer, [...sets, item.name], seen, entries);
    } else {
      if (!(item instanceof RecordedPolicy) && 'rules' in item) assertKnownRules(item);
      const key = 'type' in item ? keyOf(item.type) : undefined;
      entries.push({ item, key, layer, sets, position: entries.length, hidingOnly: false });
    }
  }
}

/** Replaces a factory by its answers for the types in `keys`, base classes first. Any other entry stays. */
export function withFactoryAsked(entry: Entry, keys: readonly object[]): Entry[] {
  const { item: factory } = entry;
  if (factory.kind !== 'json-policy/factory') return [entry];
  return keys.toReversed().flatMap((key) => {
    const type = isTokenKey(key) ? key : classOf(key);
    return (keyOf(type) === key ? factory.answersFor(type) : none).map(({ item, sets }): Entry => {
      if ('rules' in item) assertKnownRules(item);
      return { ...entry, item, key, sets: [...entry.sets, ...sets], fromFactory: true };
    });
  });
}

/** A rule from a newer installed copy might hide something, so it is never skipped. */
function assertKnownRules({ rules, type }: PolicyData): void {
  const unknown = rules.find(({ kind }) => !Object.hasOwn(argumentChecks, kind));
  if (!unknown) return;
  throw new PolicyError(
    `${nameOf(type)}: this json-policy does not know the rule ${unknown.kind}(). Upgrade it.`,
  );
}

/** The entry without the rules of these kinds. It is the same one if it has none. */
export function withoutRules(entry: Entry, kinds: readonly RuleKind[]): Entry {
  const { item } = entry;
  if (!('rules' in item)) return entry;
  const rules = item.rules.filter(({ kind }) => !kinds.includes(kind));
  return rules.length === item.rules.length ? entry : { ...entry, item: { ...item, rules } };
}

export function rulesOf({ item }: Entry): readonly Rule[] {
  return 'rules' in item ? item.rules : none;
}
