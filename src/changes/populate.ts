import type { Call } from '../contract/call.js';
import { isJsonInput } from '../text/decode.js';
import { asMembers } from '../read/collections.js';
import { parse } from '../text/parse.js';
import { startReading } from '../read/read.js';
import { rootSite } from '../read/site.js';
import { undraft } from '../support/drafts.js';
import { Merger } from './merger.js';
import { Transaction } from './transaction.js';

export function populate(target: object, patch: unknown, call: Call): void {
  const parsed = isJsonInput(patch) ? parse(patch, call.scope.settings) : undefined;
  const json = parsed ? parsed.json : patch;
  const state = startReading(json, parsed, call);
  state.lane = undefined;
  state.isPatch = state.dropsNulls = true;
  const transaction = new Transaction();
  const site = rootSite(call.scope, call.type ?? Object);
  new Merger(state, transaction).mergeRoot(undraft(target), asMembers(json, state), site);
  transaction.commit();
}
