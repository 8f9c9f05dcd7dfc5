import type { Settings } from '../model/options.js';
import { tooDeep } from '../support/depth.js';
import { decode } from './decode.js';
import { toStrict, type StrictText } from './lenient.js';
import { bracketLimit, looksTooDeep, nestsDeeperThan } from './nesting.js';
import { syntaxError } from './syntax-errors.js';

/** Parsed data, and the strict text that it came from. */
export interface Parsed {
  readonly json: unknown;
  readonly text: string;
}

export function parse(input: unknown, settings: Settings): Parsed {
  const original = decode(input, settings.maxInputLength);
  const isSuspect = looksTooDeep(original);
  const parsed = isSuspect ? undefined : tryParse(original);
  if (parsed) return parsed;
  const strict = withinDepth(original, settings);
  const isUntried = isSuspect || strict.text !== original;
  const reparsed = isUntried ? tryParse(strict.text) : undefined;
  if (reparsed) return reparsed;
  throw syntaxError(original, strict, settings.lenient);
}

function tryParse(text: string): Parsed | undefined {
  try {
    return { json: JSON.parse(text), text };
  } catch {
    return undefined;
  }
}

/** The text as strict JSON, once its depth is known to be within the limit. */
function withinDepth(text: string, settings: Settings): StrictText {
  if (settings.lenient) return toStrict(text, settings);
  if (nestsDeeperThan(text, bracketLimit(settings))) throw tooDeep(settings.maxDepth);
  return { text, originalPosition: (position) => position };
}
