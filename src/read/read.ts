import type { Call } from '../model/call.js';
import { mismatch } from '../support/fault.js';
import { parse, type Parsed } from '../text/parse.js';
import { mayTakeNull } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { modeOf } from './compose.js';
import { withFormRead } from './forms/form.js';
import { rootPlace } from './place.js';
import { References } from './references.js';
import { ReadState } from './state.js';

export function readText(type: JsonType, input: unknown, call: Call): unknown {
  const parsed = parse(input, call.scope.settings);
  return readRoot(type, parsed.json, startReading(parsed.json, parsed, call));
}

export function readPlain(type: JsonType, input: unknown, call: Call): unknown {
  const plain = withFormRead(input, type, call);
  return readRoot(type, plain, startReading(plain, undefined, call));
}

function readRoot(type: JsonType, json: unknown, state: ReadState): unknown {
  const place = rootPlace(state.scope, type);
  if (json === undefined || (json === null && !mayTakeNull(place.info))) {
    throw mismatch('a value at the root', json);
  }
  return place.read(json, undefined, '', state);
}

export function startReading(json: unknown, parsed: Parsed | undefined, call: Call): ReadState {
  const state = new ReadState(call, modeOf(call.scope.settings), parsed);
  if (state.settings.cycles === 'preserve') state.references = new References(json, state);
  return state;
}
