// A generated policy may say that its type was perhaps made from another, whose rules do not follow it.
import { PolicyError } from '../errors.js';
import type { Direction } from '../policy/builder-types.js';
import type { Copy } from '../policy/rules.js';
import { memoized } from '../support/memo.js';
import type { StandardSchema } from '../types/type.js';
import type { Contract } from './contract.js';
import { generationOf, isNamedBeside } from './generated.js';
import type { Member } from './member.js';
import { assertNoLostOriginal } from './originals.js';
import type { Scope } from './scope.js';

const checkedIn = memoized((_scope: Scope) => ({
  serialize: new WeakSet<Contract>(),
  deserialize: new WeakSet<Contract>(),
}));

/** Throws if the original hides such a property, and no rule of the copy names it. What input may not set matters on reading only. */
export function assertNoHiddenCopy(contract: Contract, use: Direction, scope: Scope): void {
  if (!contract.mayBeCopy || checkedIn(scope)[use].has(contract)) return;
  const { entries } = contract;
  for (const entry of entries.filter(({ hidingOnly }) => !hidingOnly)) {
    for (const copy of generationOf(entry.item)?.copies ?? []) {
      if (use === 'serialize' && copy.direction === 'deserialize') continue;
      const names = copy.names.filter(
        (name) => !isNamedBeside(entry, name, entries) && !isClosedIn(contract.member(name), copy),
      );
      checkCopy(contract.typeName, { ...copy, names }, scope);
    }
  }
  assertNoLostOriginal(contract, scope.registeredItems());
  checkedIn(scope)[use].add(contract);
}

function isClosedIn({ isWritten, isRead }: Member, { direction }: Copy): boolean {
  return !(direction === 'serialize' ? isWritten : isRead);
}

/** Throws if a Standard Schema would read a property that is restricted on a type that was made from it. */
export function assertNoBypass(schema: StandardSchema, scope: Scope): void {
  for (const item of scope.itemsFromSchemas) {
    const names = generationOf(item)!.foundIn!(schema);
    checkCopy('A schema', { of: item.type, names, direction: 'deserialize' }, scope);
  }
}

function checkCopy(typeName: string, { of, names, direction }: Copy, scope: Scope): void {
  if (names.length === 0) return;
  const original = scope.contractOf(of);
  const isWriting = direction === 'serialize';
  const hidden = names
    .map((name) => original.member(name))
    .find((member) => (isWriting ? member.isSecret : member.isRestricted && !member.isUnknown));
  if (!hidden) return;
  throw new PolicyError(
    `${typeName} has '${hidden.name}', which ${original.typeName} ${isWriting ? 'hides' : 'does not let input set'}, but has none of its rules. Use the token of ${original.typeName} there, or a token with a rule of its own for '${hidden.name}'.`,
  );
}
