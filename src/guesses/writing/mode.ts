import { modelWriter } from '../../write/kinds/model.js';
import type { Mode } from '../../write/writer.js';
import { guessMember } from '../unions.js';
import { Containers } from './containers.js';
import { judgeEntries } from './entries.js';
import { notesOf } from './notes.js';
import { reportChoice } from './report.js';
import { tracing } from './results.js';
import { shapesByKeys } from './shapes.js';
import { ToJSONPairs } from './to-json-pairs.js';
import { noteCopy } from './warnings.js';

/** Writing without `sealed`: whatever an object has is written, and guesses keep the secrets back. */
export const guessingWrites: Mode = {
  modelWriter: (place, contract) => modelWriter(place, contract, shapesByKeys(place, contract)),
  chooseMember: guessMember,
  noteChoice: reportChoice,
  noteCopy,
  withinResult: tracing,
  pairChildren(result, owner, contract, state) {
    if (!state.scope.hasRules) return;
    const copies = (state.originals ??= new ToJSONPairs(state.scope)) as ToJSONPairs;
    copies.linkChildren(result, owner, contract);
  },
  entryJudge: judgeEntries,
  holdsItself: (source, state) =>
    (notesOf(state).containers ??= new Containers()).holdsItself(source),
};
