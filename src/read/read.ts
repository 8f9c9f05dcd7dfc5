import type { Call } from '../contract/call.js';
import type { JsonType } from '../types/type.js';
import { parse, type Parsed } from '../text/parse.js';
import { References } from './references.js';
import { rootSite } from './site.js';
import { ReadState } from './state.js';
import { readRoot } from './value.js';

export function readText(type: JsonType, input: unknown, call: Call): unknown {
  const parsed = parse(input, call.scope.settings);
  return readRoot(parsed.json, rootSite(call.scope, type), startReading(parsed.json, parsed, call));
}

export function readPlain(type: JsonType, plain: unknown, call: Call): unknown {
  return readRoot(plain, rootSite(call.scope, type), startReading(plain, undefined, call));
}

export function startReading(json: unknown, parsed: Parsed | undefined, call: Call): ReadState {
  const state = new ReadState(call, parsed);
  if (state.settings.cycles === 'preserve') state.references = new References(json, state);
  return state;
}
