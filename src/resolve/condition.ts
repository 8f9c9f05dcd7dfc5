import type { Condition } from '../model/condition.js';
import type { Bindable } from '../policy/callbacks.js';
import { generationOf } from './generated/generation.js';
import { rulesOf, type Entry } from './layers/layer.js';

export function conditionOf(ask: Bindable, entry: Entry, subject: string): Condition {
  const needsContext = rulesOf(entry).some(({ kind }) => kind === 'withContext');
  return { ask, needsContext, isFromAdapter: generationOf(entry.item) !== undefined, subject };
}
