import type { Contract } from '../contract/contract.js';
import { refuseOrTell } from '../contract/doubts.js';
import type { Member } from '../contract/member.js';
import type { Scope } from '../contract/scope.js';
import type { ReadState } from '../read/state.js';
import { addIfNew } from '../support/objects.js';
import { modelsWithin } from '../types/declaration.js';
import { infoOf } from '../types/runtime-type.js';

/**
 * A patch replaces a list of embedded models. Their new items would lack a reference that an adapter
 * has closed, although the application never chose that, and the client may well have sent it.
 */
export function checkReplacedList(member: Member, state: ReadState): void {
  if (infoOf(member.type).form !== 'array') return;
  const lost = undecidedWithin(member, state.scope, new Set());
  if (!lost) return;
  const reason = (): string =>
    `A patch replaces ${member.subject}, whose new items would lose the reference '${lost.name}'. Name it in a policy of their type, or give it ignore('deserialize') there`;
  refuseOrTell({ code: 'missing_policy', subject: member.subject, reason }, state);
}

function undecidedWithin(holder: Member, scope: Scope, seen: Set<Contract>): Member | undefined {
  if (holder.relation || holder.deserialize) return undefined;
  for (const target of modelsWithin(holder.type)) {
    const contract = scope.contractOf(target);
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
  return closing.every(({ entry }) => entry.isAnswer);
}
