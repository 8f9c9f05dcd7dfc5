import type { Contract } from '../contract/contract.js';
import { guessOutline } from '../guesses/outline.js';
import type { Outline } from './outline.js';

export function outlineOf(contract: Contract): Outline {
  return guessOutline(contract);
}
