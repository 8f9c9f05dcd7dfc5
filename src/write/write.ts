import type { Call } from '../model/call.js';
import { References } from './graphs/references.js';
import { rootPlace } from './places/place.js';
import { WriteState } from './state.js';
import { toText } from './stringify.js';

export function writeText(value: unknown, call: Call): string {
  const state = new WriteState(call, true);
  return toText(writeRoot(value, call, state), state);
}

export function writePlain(value: unknown, call: Call): unknown {
  return writeRoot(value, call, new WriteState(call, false));
}

export function writeRoot(
  value: unknown,
  { scope, type, narrowing }: Call,
  state: WriteState,
): unknown {
  if (scope.settings.cycles === 'preserve') state.graph ??= new References();
  const place = rootPlace(scope, type);
  return (narrowing ? place.narrowed(narrowing) : place).write(value, '', state) ?? null;
}
