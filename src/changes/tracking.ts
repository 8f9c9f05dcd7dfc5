import { PolicyError } from '../errors.js';
import type { Call } from '../model/call.js';
import { undraft } from '../support/drafts.js';
import { WriteState } from '../write/state.js';
import { toText } from '../write/stringify.js';
import { patchModeOf } from './compose.js';
import { Drafts } from './draft.js';
import { PatchWriter } from './patch-writer.js';
import { Snapshot } from './snapshot.js';

/** What is known about one draft. */
export interface Tracking {
  readonly target: object;
  readonly drafts: Drafts;
  /** As given to `track`. They are resolved anew for each patch, to see later registrations. */
  readonly options: object | undefined;
  accepted: Snapshot;
}

const trackings = new WeakMap<object, Tracking>();

export function track<T extends object>(model: T, call: Call, options: object | undefined): T {
  const target = undraft(model);
  const accepted = new Snapshot(target, call);
  const drafts = new Drafts();
  const draft = drafts.draftOf(target);
  trackings.set(draft, { target, drafts, options: options && { ...options }, accepted });
  return draft;
}

export function trackingOf(draft: object): Tracking {
  const tracking = trackings.get(draft);
  if (tracking) return tracking;
  throw new PolicyError('This object is no draft. Pass what track() returned.');
}

function snapshotNow({ target, accepted }: Tracking, call: Call): Snapshot {
  const now = new Snapshot(target, call);
  patchModeOf(call.scope.settings).hideReplaced?.(accepted, now);
  return now;
}

export function serializeChanges(tracking: Tracking, call: Call): string {
  const state = new WriteState(call, true);
  const writer = new PatchWriter(
    tracking.accepted,
    snapshotNow(tracking, call),
    tracking.drafts,
    state,
  );
  return toText(writer.write(), state);
}

export function acceptChanges(tracking: Tracking, call: Call): void {
  tracking.accepted = snapshotNow(tracking, call);
  tracking.drafts.forgetAssignments();
}
