import type { Call } from '../model/call.js';
import type { ShownMasks } from '../read/members/masks.js';
import { WriteState } from '../write/state.js';
import { writeRoot } from '../write/write.js';

/**
 * The masks that this caller is shown anywhere in a patch's target, found by serializing it. An array in a patch
 * replaces the stored one, so nothing says which stored item a sent one stands for, and `…1234` is looked for among all.
 */
export function masksShown(target: object, call: Call): ShownMasks {
  const state = new WriteState(call, false);
  const masks = { texts: new Set<string>(), isComplete: true };
  state.masks = masks;
  try {
    writeRoot(target, call, state);
  } catch {
    // A target need not be fit to serialize: it may have a cycle, or lack a column.
    masks.isComplete = false;
  }
  return masks;
}
