import { memoized } from '../support/memo.js';
import { isRootPrototype, none, type Members } from '../support/objects.js';
import {
  isLiteralValue,
  keyOf,
  rivalOf,
  typeBehind,
  type LiteralValue,
} from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import type { Contract } from './contract.js';
import type { Resolver } from './resolver.js';
import { isSameOrSubclass, listedTag, type Subtypes, type Tag } from './subtypes.js';

/** Input becomes an instance of the subtype. An object that exists keeps its class, and gains the subtype. */
type Subject = 'input' | 'object';

/** A contract, and the narrower ones that the tags of its next level lead to. */
export class SubtypeTree {
  readonly level: Subtypes | undefined;
  readonly #children = new Map<LiteralValue | undefined, SubtypeTree>();
  #chains: Map<LiteralValue, readonly PolicyTarget[]> | undefined;
  #fallback: SubtypeTree | undefined;
  #untold: SubtypeTree | undefined;

  /** @param decided The discriminators of the levels above. */
  constructor(
    readonly contract: Contract,
    readonly scope: Resolver,
    readonly subject: Subject,
    readonly decided: readonly string[] = none,
  ) {
    const isInstance = subject === 'object' && !isRootPrototype(contract.identity.prototype);
    this.level = contract.levels.find(
      (level) => !decided.includes(level.discriminator) && !(isInstance && contract.tagAt(level)),
    );
  }

  /** What this type lists, then what those types list. On input, a subclass's siblings do not fit it. */
  get tags(): LiteralValue[] {
    return [...this.#chainsByTag().keys()];
  }

  /** Whether input may lack this level's tag: the type is listed, or is its own fallback. */
  get needsNoTag(): boolean {
    const { tags, identity } = this.contract;
    return (
      tags.length > 0 || this.decided.length > 0 || this.level!.fallback?.type === identity.type
    );
  }

  /** The contract as it is, with this level left behind. */
  get same(): SubtypeTree {
    if (!this.#children.has(undefined)) this.#children.set(undefined, this.#with(none));
    return this.#children.get(undefined)!;
  }

  get fallback(): SubtypeTree | undefined {
    const { type, owner } = this.level!.fallback ?? {};
    return type && this.#fits(type, owner!, this.contract.identity.type)
      ? (this.#fallback ??= this.#with([type]))
      : undefined;
  }

  /** With the named hiding rules of every subtype, for an object that may be any of them. */
  get untold(): SubtypeTree {
    const types = [...this.leaves()].flatMap(({ contract }) => contract.identity.extra);
    return (this.#untold ??= this.#with(none, [...new Set(types)].map(rivalOf)));
  }

  /** Nothing for a tag that is no string, number or boolean, or that is unknown and has no fallback. */
  child(tag: unknown): SubtypeTree | undefined {
    let child = tag === undefined ? undefined : this.#children.get(tag as LiteralValue);
    if (child || !isLiteralValue(tag)) return child;
    const chains = this.#chainsByTag();
    const spelled = chains.has(tag) ? tag : this.tags.find((one) => String(one) === String(tag));
    if (spelled === undefined)
      return listedTag(this.level!, tag) === undefined ? this.fallback : undefined;
    // A number may stand for the key of an object of subtypes, but no string for a number.
    if (this.subject === 'input' && spelled !== tag && typeof spelled !== 'string')
      return undefined;
    this.#children.set(tag, (child = this.#with(chains.get(spelled)!)));
    return child;
  }

  /** This node and all below it. */
  *leaves(): Generator<SubtypeTree> {
    yield this;
    if (!this.level) return;
    for (const child of [...this.tags.map((tag) => this.child(tag)), this.fallback])
      if (child) yield* child.leaves();
  }

  #fits(listed: PolicyTarget, lister: PolicyTarget, type: PolicyTarget): boolean {
    return this.subject === 'object' || lister === type || isSameOrSubclass(listed, type);
  }

  /** For each tag, its type and then those between it and this one. */
  #chainsByTag(): Map<LiteralValue, readonly PolicyTarget[]> {
    if (this.#chains) return this.#chains;
    const chains = (this.#chains = new Map<LiteralValue, readonly PolicyTarget[]>());
    const { contract, scope, level } = this;
    const reached = new Map<PolicyTarget, readonly PolicyTarget[]>([
      [contract.identity.type, none],
    ]);
    for (const [type, chain] of reached) {
      // A list that names no discriminator goes by the one above it.
      const own = scope
        .contractOf(type)
        .levels.find(
          (one) =>
            one.discriminator === level!.discriminator ||
            (!one.isDiscriminatorChosen && one.owners[0] === type),
        );
      const { byTag, listedBy } =
        chain.length === 0 ? level! : (own ?? { byTag: new Map(), listedBy: new Map() });
      for (const [tag, listed] of byTag as Subtypes['byTag']) {
        if (chains.has(tag) || !this.#fits(listed, listedBy.get(tag) as PolicyTarget, type))
          continue;
        chains.set(tag, [listed, ...chain]);
        if (!reached.has(listed)) reached.set(listed, [listed, ...chain]);
      }
    }
    return chains;
  }

  #with(types: readonly PolicyTarget[], rivals: readonly PolicyTarget[] = none): SubtypeTree {
    const { contract, scope, subject } = this;
    const { prototype, type, extra, former } = contract.identity;
    const narrower =
      subject === 'input' && types[0]
        ? scope.contractOf(types[0], [...types.slice(1), type, ...extra])
        : scope.contract(prototype, [...types, ...extra], [...former, ...rivals]);
    return new SubtypeTree(narrower, scope, subject, [...this.decided, this.level!.discriminator]);
  }
}

const treesOf = memoized((_scope: Resolver) => ({
  input: new WeakMap<Contract, SubtypeTree>(),
  object: new WeakMap<Contract, SubtypeTree>(),
}));

export function subtypeTree(contract: Contract, scope: Resolver, subject: Subject): SubtypeTree {
  const trees = treesOf(scope)[subject];
  if (!trees.has(contract)) trees.set(contract, new SubtypeTree(contract, scope, subject));
  return trees.get(contract)!;
}

export function subtypesAsRivals(type: PolicyTarget, scope: Resolver): PolicyTarget[] {
  const [, ...below] = subtypeTree(scope.contractOf(typeBehind(type)), scope, 'input').leaves();
  return below.map(({ contract }) => rivalOf(contract.identity.type));
}

/** What an object's own property of that name or wire name holds. */
export function ownTag(contract: Contract, { discriminator }: Subtypes, object: Members): unknown {
  const isTag = (name: string): boolean => contract.member(name).wireName === discriminator;
  return object[
    discriminator in object ? discriminator : (Object.keys(object).find(isTag) ?? discriminator)
  ];
}

/** An object that is no instance of a listed subtype has the one that its own tags name. */
export function narrowByTag(contract: Contract, object: Members, scope: Resolver): Contract {
  if (contract.levels.length === 0) return contract;
  let tree = subtypeTree(contract, scope, 'object');
  while (tree.level) {
    const isKnown =
      tree.contract.tagAt(tree.level) || !isRootPrototype(contract.identity.prototype);
    tree =
      tree.child(ownTag(tree.contract, tree.level, object)) ?? (isKnown ? tree.same : tree.untold);
  }
  return tree.contract;
}

/** An object keeps its own tag if that is one of its type's, or the unknown one of a fallback. */
export function tagOf(
  { level, value, mayVary }: Tag,
  contract: Contract,
  object: Members,
): LiteralValue {
  const own = mayVary ? ownTag(contract, level, object) : undefined;
  if (!isLiteralValue(own)) return value;
  const { isSecret, rules } = contract.member(level.discriminator);
  if (isSecret && rules.some(({ rule }) => rule.kind === 'lock')) return value;
  const listed = listedTag(level, own);
  if (listed === undefined) {
    const isFallback =
      level.fallback && contract.identity.keys.includes(keyOf(level.fallback.type));
    return isFallback && !isSecret ? own : value;
  }
  if (level.byTag.get(listed) !== level.byTag.get(value)) return value;
  return typeof listed === 'string' && isRootPrototype(contract.identity.prototype) ? own : listed;
}
