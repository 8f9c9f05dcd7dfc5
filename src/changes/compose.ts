import type { Settings } from '../contract/options.js';
import { guessingPatches } from '../guesses/patching/mode.js';
import type { PatchMode } from './mode.js';

export function patchModeOf(_settings: Settings): PatchMode {
  return guessingPatches;
}
