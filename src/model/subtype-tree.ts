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
import type { Scope } from './scope.js';
import { isSameOrSubclass, listedTag, type Subtypes, type Tag } from './subtypes.js';

/** What the tag is found in. `input` becomes an instance of the subtype. An existing `object` keeps its class, and gains the subtype's rules. */
type Subject = 'input' | 'object';

/** A contract, and the narrower ones that the tags of its next level lead to. */
export class SubtypeTree {
  readonly level: Subtypes | undefined;
  readonly #children = new Map<LiteralValue | undefined, SubtypeTree>();
  #chains: Map<LiteralValue, readonly PolicyTarget[]> | undefined;
  #fallback: SubtypeTree | undefined;
  #untagged: SubtypeTree | undefined;

  /** @param decided The discriminators of the levels above. */
  constructor(
    readonly contract: Contract,
    readonly scope: Scope,
    readonly subject: Subject,
    readonly decided: readonly string[] = none,
  ) {
    const isInstance = subject === 'object' && !isRootPrototype(contract.identity.prototype);
    this.level = contract.levels.find(
      (level) => !decided.includes(level.discriminator) && !(isInstance && contract.tagAt(level)),
    );
  }

  /** The tags that this type lists, and then those that its subtypes list. For input, the tags of sibling classes are left out. */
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

  /** The same contract, with this level counted as decided. */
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

  /** For an object with no tag. It may be of any subtype, so what each of them hides by name is hidden. */
  get untagged(): SubtypeTree {
    const types = [...this.leaves()].flatMap(({ contract }) => contract.identity.extra);
    return (this.#untagged ??= this.#with(none, [...new Set(types)].map(rivalOf)));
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
      // A `subtypes` rule that names no discriminator uses that of the level above.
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

const treesOf = memoized((_scope: Scope) => ({
  input: new WeakMap<Contract, SubtypeTree>(),
  object: new WeakMap<Contract, SubtypeTree>(),
}));

export function subtypeTree(contract: Contract, scope: Scope, subject: Subject): SubtypeTree {
  const trees = treesOf(scope)[subject];
  if (!trees.has(contract)) trees.set(contract, new SubtypeTree(contract, scope, subject));
  return trees.get(contract)!;
}

export function subtypesAsRivals(type: PolicyTarget, scope: Scope): PolicyTarget[] {
  const [, ...below] = subtypeTree(scope.contractOf(typeBehind(type)), scope, 'input').leaves();
  return below.map(({ contract }) => rivalOf(contract.identity.type));
}

/** The tag that an object holds, in the property whose name or wire name is the discriminator. */
export function ownTag(contract: Contract, { discriminator }: Subtypes, object: Members): unknown {
  const isTag = (name: string): boolean => contract.member(name).wireName === discriminator;
  return object[
    discriminator in object ? discriminator : (Object.keys(object).find(isTag) ?? discriminator)
  ];
}

/** The contract of the subtype that an object's tags name, unless its class is a listed subtype already. */
export function narrowByTag(contract: Contract, object: Members, scope: Scope): Contract {
  if (contract.levels.length === 0) return contract;
  let tree = subtypeTree(contract, scope, 'object');
  while (tree.level) {
    const isKnown =
      tree.contract.tagAt(tree.level) || !isRootPrototype(contract.identity.prototype);
    tree =
      tree.child(ownTag(tree.contract, tree.level, object)) ??
      (isKnown ? tree.same : tree.untagged);
  }
  return tree.contract;
}

/** The tag to serialize. It is the object's own if that is one of its type's tags, or an unknown tag on the fallback type. */
export function tagOf(
  { level, value, mayVary }: Tag,
  contract: Contract,
  object: Members,
): LiteralValue {
  const own = mayVary ? ownTag(contract, level, object) : undefined;
  if (!isLiteralValue(own)) return value;
  const { isSecret, isLocked } = contract.member(level.discriminator);
  if (isSecret && isLocked) return value;
  const listed = listedTag(level, own);
  if (listed === undefined) {
    const isFallback =
      level.fallback && contract.identity.keys.includes(keyOf(level.fallback.type));
    return isFallback && !isSecret ? own : value;
  }
  if (level.byTag.get(listed) !== level.byTag.get(value)) return value;
  return typeof listed === 'string' && isRootPrototype(contract.identity.prototype) ? own : listed;
}
