import { PolicyError } from '../../errors.js';
import { settabilityOfType } from '../../model/classes.js';
import type { Contract } from '../../model/contract.js';
import { walk, type Edge } from '../../model/edges.js';
import { keysOf } from '../../model/identity.js';
import { roleOnInput } from '../../model/input.js';
import type { Member } from '../../model/member.js';
import { describeMissingType, describeUnknownType } from '../../model/messages.js';
import type { Scope } from '../../model/scope.js';
import { subtypeTree } from '../../model/subtype-tree.js';
import { warnOfUndeclared } from '../../model/warnings.js';
import type { Direction } from '../../policy/builder-types.js';
import { none } from '../../support/objects.js';
import { keyOf } from '../../types/runtime-type.js';
import type { PolicyTarget } from '../../types/type.js';
import type { ResolvedContract } from '../contract.js';
import { originalsIn, standInsIn } from '../generated/originals.js';
import { IdleRules } from './idle-rules.js';

/** Finds all that `sealed` would refuse whatever the data. It throws one list of it or, under `'report'`, warns of each. */
export function reportUndeclared(scope: Scope): void {
  const found = findUndeclared(scope);
  if (scope.settings.sealed === true && found.size > 0)
    throw new PolicyError(['sealed is on, and these are not declared:', ...found].join('\n- '));
  for (const reason of found) warnOfUndeclared(reason, scope);
}

function findUndeclared(scope: Scope): Set<string> {
  const found = new Set<string>();
  const idleRules = new IdleRules();
  const seen = { serialize: new Set<Contract>(), deserialize: new Set<Contract>() };
  /** The keys of the classes that a library's models were made from. Those need no list of their own. */
  const originals = new Set<object>();

  function check(roots: readonly PolicyTarget[], direction: Direction): void {
    const traversal = {
      side: direction,
      membersOf: (one: Contract) => passingMembers(one, direction),
    };
    const own = roots.filter((type) => !originals.has(keyOf(type)));
    for (const { contract, edges, from } of walk(own, traversal, scope, seen[direction])) {
      const { entries } = contract as ResolvedContract;
      for (const key of originalsIn(entries).flatMap(keysOf)) originals.add(key);
      if (contract.conversion[direction] || isOnlyABase(contract, scope)) continue;
      if (contract.listing(direction)) idleRules.visit(contract as ResolvedContract);
      else if (needsList(contract, direction)) addMissingList(found, contract, from);
      for (const { member } of edges) {
        if (direction === 'serialize' && member!.isWrittenBlindly)
          found.add(describeUnknownType(member!));
        if (direction === 'deserialize' && needsType(member!, contract))
          found.add(describeMissingType(member!));
      }
    }
  }

  const types = scope.decidedTypes;
  const standIns = types.flatMap((type) =>
    standInsIn((scope.contractOf(type) as ResolvedContract).entries),
  );
  const isUsedFor = (direction: Direction) => (type: PolicyTarget) =>
    isDeclaredFor(scope.contractOf(type), direction);
  for (const direction of directions) check(standIns, direction);
  const decided = types.filter((type) => !originals.has(keyOf(type)));
  for (const direction of directions) check(decided.filter(isUsedFor(direction)), direction);
  // A type with no list in either direction is reported once. A base class may rightly have none.
  const bases = new Set(types.flatMap((type) => keysOf(type).slice(1)));
  const listless = types.filter((type) => !directions.some((one) => isUsedFor(one)(type)));
  check(
    listless.filter((type) => !bases.has(keyOf(type)) && type !== Function),
    'serialize',
  );
  return new Set([...found, ...idleRules.findings]);
}

const directions = ['serialize', 'deserialize'] as const;

/** A type that is converted for output alone is taken to be used for output alone. */
function isDeclaredFor(contract: Contract, direction: Direction): boolean {
  const { conversion } = contract;
  if (conversion[direction]) return true;
  return !conversion.serialize && contract.listing(direction) !== undefined;
}

function passingMembers(contract: Contract, direction: Direction): Member[] {
  const members = (contract.listing(direction)?.names ?? none).map((name) => contract.member(name));
  if (direction === 'serialize') return members.filter(({ isWritten }) => isWritten);
  const settability = settabilityOfType(contract);
  return members.filter((member) => {
    const own = settability.get(member.name);
    if (member.name === contract.extensionData || (own === 'reserved' && !member.compute))
      return false;
    const role = roleOnInput(member, own, contract.construct !== undefined);
    return role === 'property' || (role === 'offered' && member.type !== undefined);
  });
}

/** Whether every object of a type must be of one of its subtypes. */
function isOnlyABase(contract: Contract, scope: Scope): boolean {
  const tree = subtypeTree(contract, scope, 'input');
  return tree.level !== undefined && !tree.needsNoTag;
}

/** A class with a `toJSON` and no policy, such as a decimal, may be serialized as a primitive. */
function needsList(
  { identity, hasPolicy, passesThrough }: Contract,
  direction: Direction,
): boolean {
  const mayBePrimitive = direction === 'serialize' && 'toJSON' in identity.prototype && !hasPolicy;
  return !passesThrough && !mayBePrimitive;
}

function needsType({ type, deserialize, wireName }: Member, { levels }: Contract): boolean {
  return !type && !deserialize && levels.every(({ discriminator }) => discriminator !== wireName);
}

function addMissingList(found: Set<string>, contract: Contract, from: Edge | undefined): void {
  const reason = contract.describeMissingList();
  if ([...found].some((one) => one.startsWith(reason))) return;
  found.add(
    from ? `${reason} (${from.member?.subject ?? from.owner.typeName} leads to it)` : reason,
  );
}
