// A generated policy may say that its type was perhaps made from another, whose rules do not follow it.
import { PolicyError } from '../errors.js';
import type { Direction } from '../policy/builder-types.js';
import type { Copy } from '../policy/rules.js';
import { memoized } from '../support/memo.js';
import type { Contract } from './contract.js';
import { decisionsBeside, generationOf } from './generated.js';
import { assertNoLostOriginal } from './originals.js';
import type { Scope } from './scope.js';

const checkedIn = memoized((_scope: Scope) => ({
  serialize: new WeakSet<Contract>(),
  deserialize: new WeakSet<Contract>(),
}));

/** Throws if the original hides such a property, and nobody has decided about the copy. What input may not set matters on reading only. */
export function assertNoHiddenCopy(contract: Contract, use: Direction, scope: Scope): void {
  if (!contract.mayBeCopy || checkedIn(scope)[use].has(contract)) return;
  const { entries } = contract;
  const undecided = entries.filter(
    (entry) => !entry.hidingOnly && decisionsBeside(entry, entries).length === 0,
  );
  for (const copy of undecided.flatMap(({ item }) => generationOf(item)?.copies ?? []))
    if (use === 'deserialize' || copy.direction === 'serialize') checkCopy(contract, copy, scope);
  assertNoLostOriginal(contract, scope.registeredItems());
  checkedIn(scope)[use].add(contract);
}

function checkCopy({ typeName }: Contract, { of, names, direction }: Copy, scope: Scope): void {
  const original = scope.contractOf(of);
  const isWriting = direction === 'serialize';
  const hidden = names
    .map((name) => original.member(name))
    .find((member) => (isWriting ? member.isSecret : member.isRestricted && !member.isUnknown));
  if (!hidden) return;
  throw new PolicyError(
    `${typeName} has '${hidden.name}', which ${original.typeName} ${isWriting ? 'hides' : 'does not let input set'}, but has none of its rules. Use ${original.typeName} itself there, or give this type a name and a policy of its own.`,
  );
}
