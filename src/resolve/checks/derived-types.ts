// A type may be derived from another, as a zod schema is by `pick`, without getting that type's
// rules. Using such a type would reveal what the original hides, so these checks refuse it.
import { PolicyError } from '../../errors.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import type { Direction } from '../../policy/builder-types.js';
import { isInclude } from '../../policy/rule-traits.js';
import { type Copy, type PolicyData } from '../../policy/rules.js';
import { memoized } from '../../support/memo.js';
import type { StandardSchema } from '../../types/type.js';
import type { ResolvedContract } from '../contract.js';
import { generationOf, rulesBeside } from '../generated/generation.js';
import { assertNoLostOriginal } from '../generated/originals.js';

const mayBeDerived = memoized(({ entries }: ResolvedContract) =>
  entries.some(({ item, hidingOnly }) => {
    const { copies, mayStandFor } = generationOf(item) ?? {};
    return !hidingOnly && Boolean(copies?.length || mayStandFor);
  }),
);

const checkedIn = memoized((_scope: Scope) => ({
  serialize: new WeakSet<Contract>(),
  deserialize: new WeakSet<Contract>(),
}));

/** Throws if the original hides a property that the derived type neither hides nor includes. */
export function assertKeepsRules(contract: ResolvedContract, use: Direction, scope: Scope): void {
  if (!mayBeDerived(contract) || checkedIn(scope)[use].has(contract)) return;
  const { entries } = contract;
  for (const entry of entries.filter(({ hidingOnly }) => !hidingOnly)) {
    for (const copy of generationOf(entry.item)?.copies ?? []) {
      if (use === 'serialize' && copy.direction === 'deserialize') continue;
      const isIncluded = (name: string): boolean =>
        rulesBeside(entry, name, entries).some((rule) => isInclude(rule, copy.direction));
      const names = copy.names.filter(
        (name) => !isIncluded(name) && !isKeptBack(contract.member(name), copy.direction),
      );
      checkCopy(contract.typeName, { ...copy, names }, scope);
    }
  }
  assertNoLostOriginal(contract, scope.registeredTypes);
  checkedIn(scope)[use].add(contract);
}

function isKeptBack(member: Member, direction: Direction): boolean {
  return direction === 'serialize' ? member.isSecret : member.input.isRestricted;
}

/** Throws if a schema would read a property that `policy`'s type restricts, or miss one that the type renames. */
export function assertNoBypass(schema: StandardSchema, policy: PolicyData, scope: Scope): void {
  const names = generationOf(policy)!.foundIn!(schema);
  checkCopy('A schema', { of: policy.type, names, direction: 'deserialize' }, scope);
  if (names.length > 0) assertNoLostName(scope.contractOf(policy.type), names);
}

/** Throws if the schema has all of a type's properties but misses a rename. A schema with only some may be meant for another format. */
function assertNoLostName(contract: Contract, names: readonly string[]): void {
  const { members } = contract;
  const isWhole = members.every(({ name, compute }) => compute || names.includes(name));
  const renamed = members.find(({ name, wireName }) => names.includes(name) && wireName !== name);
  if (!isWhole || !renamed) return;
  throw new PolicyError(
    `A schema has '${renamed.name}', which ${contract.typeName} reads as '${renamed.wireName}', but has none of its rules. Use the token of ${contract.typeName} there.`,
  );
}

function checkCopy(typeName: string, { of, names, direction }: Copy, scope: Scope): void {
  if (names.length === 0) return;
  const original = scope.contractOf(of);
  const isWriting = direction === 'serialize';
  const hidden = names
    .map((name) => original.member(name))
    .find((member) => isKeptBack(member, direction) && (isWriting || !member.isUnknown));
  if (!hidden) return;
  throw new PolicyError(
    `${typeName} has '${hidden.name}', which ${original.typeName} ${isWriting ? 'hides' : 'does not let input set'}, but has none of its rules. Use the token of ${original.typeName} there, or a token whose own policy ${isWriting ? 'hides' : 'restricts'} '${hidden.name}' or gives it include().`,
  );
}
