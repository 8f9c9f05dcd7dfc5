import { guessOutline } from '../guesses/outline.js';
import type { Contract } from '../model/contract.js';
import { listedOutline, type Outline } from './outline.js';

/** The one place where `explain` and `jsonSchema` meet the guesses. */
export function outlineOf(contract: Contract): Outline {
  return contract.settings.sealed === true ? listedOutline(contract) : guessOutline(contract);
}
