import { PolicyError } from '../errors.js';
import type { Settings } from '../model/options.js';

/** Compiling costs about as much as this many interpreted objects. */
const hotAfterUses = 64;

/** A larger object is a dictionary, whose keys will not come again. */
export const maxCompiledMembers = 256;

let isRefused = false;

/**
 * Cloudflare Workers allow `new Function` at start-up only, so a yes holds just for now. A no is
 * kept, since a browser reports each attempt that its Content Security Policy refuses.
 */
function canCompile(): boolean {
  try {
    if (!isRefused) new Function('');
  } catch {
    isRefused = true;
  }
  return !isRefused;
}

/**
 * Counts interpreted uses, and says when to generate code. Each time the wait doubles, so that what
 * never settles spends ever less on compiling.
 */
export class Heat {
  #uses = 0;
  #wait = 1;

  isDue(mode: Settings['compile']): boolean {
    if (mode === 'never' || ++this.#uses < this.#wait * (mode === 'auto' ? hotAfterUses : 1)) {
      return false;
    }
    this.#uses = 0;
    this.#wait *= 2;
    if (canCompile()) return true;
    if (mode === 'auto') return false;
    throw new PolicyError(
      "compile: 'always' needs new Function, which this environment refuses. Use 'auto' or 'never'.",
    );
  }
}

/** A place generates code for this many of the things that it has met last. */
const maxRecent = 8;

export function remember<T>(recent: T[], met: T): T {
  if (!recent.includes(met) && recent.push(met) > maxRecent) recent.shift();
  return met;
}
