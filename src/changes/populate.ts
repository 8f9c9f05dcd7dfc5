import type { Call } from '../model/call.js';
import { withFormRead } from '../read/forms/form.js';
import { asMembers } from '../read/json.js';
import type { ShownMasks } from '../read/members/masks.js';
import { rootPlace } from '../read/place.js';
import { startReading } from '../read/read.js';
import { undraft } from '../support/drafts.js';
import { none } from '../support/objects.js';
import { isJsonInput } from '../text/decode.js';
import { parse } from '../text/parse.js';
import { patchModeOf } from './compose.js';
import { draftsBehind } from './draft.js';
import { Merger } from './merger.js';
import { masksShown } from './stored-masks.js';
import { Transaction } from './transaction.js';

export function populate(target: object, patch: unknown, call: Call): void {
  const parsed = isJsonInput(patch) ? parse(patch, call.scope.settings) : undefined;
  const mode = patchModeOf(call.scope.settings);
  const type = call.type ?? mode.typeOfRoot(undraft(target), call.scope);
  const json = parsed ? parsed.json : withFormRead(patch, type, call, undraft(target));
  const state = startReading(json, parsed, call);
  state.isPatch = state.dropsNulls = state.isUpdate = true;
  let masks: ShownMasks | undefined;
  state.storedMasks = () => (masks ??= masksShown(undraft(target), { ...call, type }));
  const transaction = new Transaction();
  state.path = transaction.path;
  const place = rootPlace(call.scope, type);
  new Merger(state, mode, transaction).mergeRoot(undraft(target), asMembers(json, state), place);
  transaction.commit();
  const drafts = draftsBehind(target);
  for (const [owner, name] of drafts ? transaction.assigned() : none)
    drafts!.noteAssigned(owner, name);
}
