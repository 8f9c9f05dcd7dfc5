// A generated policy may say that its type was perhaps made from another, whose rules do not follow it.
import { PolicyError } from '../../errors.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Direction } from '../../policy/builder-types.js';
import type { Copy } from '../../policy/rules.js';
import { memoized } from '../../support/memo.js';
import type { StandardSchema } from '../../types/type.js';
import { generationOf, rulesBeside } from '../adapters/generated.js';
import { assertNoLostOriginal } from '../adapters/originals.js';
import type { Scope } from '../scope.js';

const checkedIn = memoized((_scope: Scope) => ({
  serialize: new WeakSet<Contract>(),
  deserialize: new WeakSet<Contract>(),
}));

/** Throws if the original hides such a property, and the copy neither hides nor includes it. What input may not set matters on reading only. */
export function assertNoHiddenCopy(contract: Contract, use: Direction, scope: Scope): void {
  if (!contract.mayBeCopy || checkedIn(scope)[use].has(contract)) return;
  const { entries } = contract;
  for (const entry of entries.filter(({ hidingOnly }) => !hidingOnly)) {
    for (const copy of generationOf(entry.item)?.copies ?? []) {
      if (use === 'serialize' && copy.direction === 'deserialize') continue;
      const isIncluded = (name: string): boolean =>
        rulesBeside(entry, name, entries).some(({ kind }) => kind === 'include');
      const names = copy.names.filter(
        (name) => !isIncluded(name) && !isKeptBack(contract.member(name), copy.direction),
      );
      checkCopy(contract.typeName, { ...copy, names }, scope);
    }
  }
  assertNoLostOriginal(contract, scope.registeredItems());
  checkedIn(scope)[use].add(contract);
}

function isKeptBack(member: Member, direction: Direction): boolean {
  return direction === 'serialize' ? member.isSecret : member.isRestricted;
}

/** Throws if a Standard Schema would read a property that is restricted on a type that was made from it, or miss one that is renamed there. */
export function assertNoBypass(schema: StandardSchema, scope: Scope): void {
  for (const item of scope.itemsFromSchemas) {
    const names = generationOf(item)!.foundIn!(schema);
    checkCopy('A schema', { of: item.type, names, direction: 'deserialize' }, scope);
    if (names.length > 0) assertNoLostName(scope.contractOf(item.type), names);
  }
}

/** A schema that has only some of a type's properties may be meant for another format. */
function assertNoLostName(contract: Contract, names: readonly string[]): void {
  const members = contract.named.map((name) => contract.member(name));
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
