import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { subtypeTree } from '../model/subtype-tree.js';
import { refuseOrWarn } from '../model/warnings.js';
import type { ReadState } from '../read/state.js';
import type { Scope } from '../resolve/scope.js';
import { addIfNew } from '../support/objects.js';
import { modelsWithin, typesWithin } from '../types/declaration.js';
import { infoOf } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';

/**
 * A patch replaces a list of embedded models. Their new items would lack a reference that an adapter
 * has closed, although the application never chose that, and the client may well have sent it.
 */
export function checkReplacedList(member: Member, state: ReadState): void {
  if (!isOrHoldsList(member.type)) return;
  const lost = undecidedWithin(member, state.scope, new Set());
  if (!lost) return;
  const reason = (): string =>
    `A patch replaces ${member.subject}, whose new items would lose the reference '${lost.name}'. Name it in a policy of their type, or give it ignore('deserialize') there`;
  refuseOrWarn({ code: 'missing_policy', subject: member.subject, reason }, state);
}

/** A patch merges into a dictionary, and replaces the lists in it. */
function isOrHoldsList(type: JsonType | undefined): boolean {
  return typesWithin(type).some((one) => infoOf(one).form === 'array');
}

function undecidedWithin(holder: Member, scope: Scope, seen: Set<Contract>): Member | undefined {
  if (holder.relation || holder.deserialize) return undefined;
  const leaves = modelsWithin(holder.type).flatMap((target) => [
    ...subtypeTree(scope.contractOf(target), scope, 'input').leaves(),
  ]);
  for (const { contract } of leaves) {
    if (!addIfNew(seen, contract)) continue;
    for (const member of contract.named.map((name) => contract.member(name))) {
      const found = isClosedByDefault(member) ? member : undecidedWithin(member, scope, seen);
      if (found) return found;
    }
  }
  return undefined;
}

function isClosedByDefault({ relation, isRead, mayBeAbsent, rules }: Member): boolean {
  if (!relation || isRead || mayBeAbsent) return false;
  const closing = rules.filter(
    ({ rule: { kind, value } }) =>
      kind === 'fields' || kind === 'only' || (kind === 'ignore' && value !== 'serialize'),
  );
  return closing.every(({ entry }) => entry.fromFactory);
}
