import type { Settings } from '../contract/options.js';
import { guessingPatches } from '../guesses/patching/mode.js';
import type { PatchMode } from './mode.js';
import { sealedPatches } from './sealed.js';

/** The one place where patches meet the guesses. */
export function patchModeOf({ sealed }: Settings): PatchMode {
  return sealed === true ? sealedPatches : guessingPatches;
}
