import type { Call } from '../contract/call.js';
import { isJsonInput } from '../text/decode.js';
import { asMembers } from '../read/json.js';
import { parse } from '../text/parse.js';
import { startReading } from '../read/read.js';
import { rootPlace } from '../read/place.js';
import { undraft } from '../support/drafts.js';
import { Merger } from './merger.js';
import { Transaction } from './transaction.js';

export function populate(target: object, patch: unknown, call: Call): void {
  const parsed = isJsonInput(patch) ? parse(patch, call.scope.settings) : undefined;
  const json = parsed ? parsed.json : patch;
  const state = startReading(json, parsed, call);
  state.isPatch = state.dropsNulls = true;
  const transaction = new Transaction();
  const place = rootPlace(call.scope, call.type ?? Object);
  new Merger(state, transaction).mergeRoot(undraft(target), asMembers(json, state), place);
  transaction.commit();
}
