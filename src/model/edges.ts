// The one way to find which types a type leads to. Each check that looks into nested types says
// which members it follows, and leaves lists, unions, subtypes and converters to this file.
import type { Direction } from '../policy/builder-types.js';
import { addIfNew } from '../support/objects.js';
import { wireSchemas } from '../types/converters.js';
import { modelsWithin } from '../types/declaration.js';
import { isFileType } from '../types/files.js';
import { builtInBase } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import type { Contract } from './contract.js';
import type { Member } from './member.js';
import type { Scope } from './scope.js';
import { subtypeTree } from './subtype-tree.js';
import type { Converters } from './type-rules.js';

/** Says which members a walk follows. */
export interface Traversal {
  /**
   * With a direction, a value has the type that it has in JSON, so a converter leads to its `via`
   * type. With `memory`, it has its declared type, and converters are passed by.
   */
  readonly side: Direction | 'memory';
  membersOf(contract: Contract): readonly Member[];
  /** The type of a member's values in memory. By default it is the declared one. */
  typeOf?(member: Member, owner: Contract): JsonType | undefined;
}

/** Leads from a model to the values inside it. */
export interface Edge {
  readonly owner: Contract;
  /** Undefined where a converter replaces the whole model. */
  readonly member: Member | undefined;
  /** Undefined where nothing is declared. */
  readonly type: JsonType | undefined;
}

export function edgesOf(owner: Contract, traversal: Traversal): Edge[] {
  const { side } = traversal;
  if (side !== 'memory' && owner.conversion[side])
    return [{ owner, member: undefined, type: wireTypeOf(owner.conversion, side) }];
  return traversal.membersOf(owner).map((member) => {
    if (side === 'serialize' && member.isAlwaysMasked) return { owner, member, type: String };
    if (side !== 'memory' && member[side]) return { owner, member, type: wireTypeOf(member, side) };
    return {
      owner,
      member,
      type: traversal.typeOf ? traversal.typeOf(member, owner) : member.type,
    };
  });
}

/** The type that a converter has in JSON. A built-in converter says so without a `via`. */
function wireTypeOf(converted: Converters | Member, direction: Direction): JsonType | undefined {
  const builtIn = wireSchemas.get(converted[direction]!);
  if (builtIn) return builtIn.type === 'string' ? String : Number;
  return direction === 'serialize' ? converted.writesVia : converted.readsVia;
}

/** The models that a type holds directly, in its lists, dictionaries and unions too. Each is followed by its subtypes. */
export function modelsOf(type: JsonType | undefined, scope: Scope): Contract[] {
  const targets = modelsWithin(type).filter((one) => !builtInBase(one) && !isFileType(one));
  const trees = targets.map((target) => subtypeTree(scope.contractOf(target), scope, 'input'));
  return [...new Set(trees.flatMap((tree) => [...tree.leaves()].map(({ contract }) => contract)))];
}

/** A model that a walk has reached. */
export interface Visit {
  readonly contract: Contract;
  readonly edges: readonly Edge[];
  /** The edge by which the walk came. Undefined for the models of a root. */
  readonly from: Edge | undefined;
}

/** Each model that the roots lead to, once, and the nearest first. Those in `seen` are left out. */
export function* walk(
  roots: readonly (JsonType | undefined)[],
  traversal: Traversal,
  scope: Scope,
  seen = new Set<Contract>(),
): Generator<Visit> {
  const pending = roots.map((type): [JsonType | undefined, Edge?] => [type]);
  for (const [type, from] of pending) {
    for (const contract of modelsOf(type, scope)) {
      if (!addIfNew(seen, contract)) continue;
      const edges = edgesOf(contract, traversal);
      yield { contract, edges, from };
      for (const edge of edges) pending.push([edge.type, edge]);
    }
  }
}
