import type { Call } from '../contract/call.js';
import { PolicyError } from '../errors.js';
import { Suggestion } from '../guesses/suggested-types.js';
import { asMembers } from '../read/json.js';
import { rootPlace } from '../read/place.js';
import { startReading } from '../read/read.js';
import { undraft } from '../support/drafts.js';
import { isPlainObject, none } from '../support/objects.js';
import { isJsonInput } from '../text/decode.js';
import { parse } from '../text/parse.js';
import type { JsonType } from '../types/type.js';
import { Merger } from './merger.js';
import { Transaction } from './transaction.js';

export function populate(target: object, patch: unknown, call: Call): void {
  const parsed = isJsonInput(patch) ? parse(patch, call.scope.settings) : undefined;
  const json = parsed ? parsed.json : patch;
  const state = startReading(json, parsed, call);
  state.isPatch = state.dropsNulls = true;
  const transaction = new Transaction();
  const place = rootPlace(call.scope, call.type ?? undeclaredType(undraft(target), call));
  new Merger(state, transaction).mergeRoot(undraft(target), asMembers(json, state), place);
  transaction.commit();
}

/** Under `strict`, a plain target that nothing gives a type takes only the members that it has. */
function undeclaredType(target: object, { scope }: Call): JsonType {
  if (!scope.settings.strict || !isPlainObject(target) || scope.typesOf(target, none).length > 0)
    return Object;
  const type = new Suggestion(scope, false, 'present').typeOf(target);
  if (type) return type;
  throw new PolicyError(
    'The target is empty and has no type, and strict is on. Give the call a type.',
  );
}
