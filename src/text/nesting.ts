import type { Settings } from '../model/options.js';

/**
 * The reader checks depth, but only after `JSON.parse`, which takes seconds over megabytes of
 * brackets. Scanning all of a text first would cost every caller a third more, so it is sampled.
 */
const sampleEvery = 128 * 1024;
const sampleLength = 2 * 1024;
const suspiciousRise = 64;

/** Whether brackets pile up in some stretch of a long text, be they in strings or not. */
export function looksTooDeep(text: string): boolean {
  for (let start = sampleEvery; start < text.length; start += sampleEvery) {
    let rise = 0;
    for (let index = start - sampleLength; index < start; index++) {
      rise += stepOf(text.charCodeAt(index));
    }
    if (rise > suspiciousRise) return true;
  }
  return false;
}

export function nestsDeeperThan(text: string, limit: number): boolean {
  let depth = 0;
  let isInString = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0x22) isInString = !isInString;
    else if (isInString) index += code === 0x5c ? 1 : 0;
    else if ((depth += stepOf(code)) > limit) return true;
  }
  return false;
}

/** 1 for an opening bracket or brace, and -1 for a closing one. */
export function stepOf(code: number): number {
  return code === 0x5b || code === 0x7b ? 1 : code === 0x5d || code === 0x7d ? -1 : 0;
}

/** A preserved array stands in an object, and a `$ref` is one too. */
export function bracketLimit({ maxDepth, cycles }: Settings): number {
  return cycles === 'preserve' ? 2 * maxDepth + 1 : maxDepth;
}
