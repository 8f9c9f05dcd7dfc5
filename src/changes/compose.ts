import { guessingPatches } from '../guesses/patching/mode.js';
import type { Settings } from '../model/options.js';
import type { PatchMode } from './mode.js';
import { sealedPatches } from './sealed.js';

/** The one place where patches meet the guesses. */
export function patchModeOf({ sealed }: Settings): PatchMode {
  return sealed === true ? sealedPatches : guessingPatches;
}
