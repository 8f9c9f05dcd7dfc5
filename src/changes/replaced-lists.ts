import { walk, type Traversal } from '../model/edges.js';
import type { Member } from '../model/member.js';
import { refuseOrWarn } from '../model/warnings.js';
import type { ReadState } from '../read/state.js';
import { typesWithin } from '../types/declaration.js';
import { infoOf } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';

/**
 * Suppose an order embeds its lines, and each line refers to a product. An adapter closes that
 * reference for input, so a patch that replaces the lines would store them without their products.
 * The application never chose that, so the patch is refused until a policy decides.
 */
export function checkReplacedList(member: Member, state: ReadState): void {
  if (!isOrHoldsList(member.type) || !isEmbedded(member)) return;
  const traversal: Traversal = {
    side: 'memory',
    membersOf: ({ members }) => members.filter(isEmbedded),
  };
  for (const { contract } of walk([member.type], traversal, state.scope)) {
    const lost = contract.members.find(isUndecidedReference);
    if (!lost) continue;
    const reason = (): string =>
      `A patch replaces ${member.subject}, whose new items would lose the reference '${lost.name}'. Name it in a policy of their type, or give it ignore('deserialize') there`;
    return refuseOrWarn({ code: 'missing_policy', subject: member.subject, reason }, state);
  }
}

/** A patch merges into a dictionary, and replaces the arrays in it. */
function isOrHoldsList(type: JsonType | undefined): boolean {
  return typesWithin(type).some((one) => infoOf(one).form === 'array');
}

function isEmbedded({ storage, deserialize }: Member): boolean {
  return !storage.relation && !deserialize;
}

function isUndecidedReference({ storage, input, mayBeAbsent }: Member): boolean {
  return storage.relation !== undefined && input.isClosedByDefault && !mayBeAbsent;
}
