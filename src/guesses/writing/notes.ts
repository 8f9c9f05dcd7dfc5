import type { WriteState } from '../../write/state.js';
import type { CallInputs } from './call-inputs.js';
import type { Containers } from './containers.js';
import type { Trace } from './trace.js';

/** What the guesses remember during one call. */
export class Notes {
  /** The innermost callback whose result is being written, if any policy hides something. */
  trace: Trace | undefined = undefined;
  inputs: CallInputs | undefined = undefined;
  containers: Containers | undefined = undefined;

  /** Returns what brings the trace back after a wait. */
  bookmark(): () => void {
    const { trace } = this;
    return () => void (this.trace = trace);
  }
}

export function notesOf(state: WriteState): Notes {
  return (state.notes ??= new Notes()) as Notes;
}

export function traceOf(state: WriteState): Trace | undefined {
  return (state.notes as Notes | undefined)?.trace;
}

/** Runs `write` with another trace, or with none. A call that throws is over, and needs nothing put back. */
export function withTrace<Result>(
  trace: Trace | undefined,
  state: WriteState,
  write: () => Result,
): Result {
  const notes = notesOf(state);
  const outer = notes.trace;
  notes.trace = trace;
  const written = write();
  notes.trace = outer;
  return written;
}
