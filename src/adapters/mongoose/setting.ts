// Sets a document's paths so that a refused patch leaves no trace for `save()` to send.
import type { Document } from 'mongoose';
import type { Model, Property } from '../shared/declare.js';
import { documentOf, holdersOfChanges, isLive, keepStoredValue } from './insides.js';
import { isPlain } from './path-types.js';

/** A patch merges into the objects of these kinds of path. `mixed` cannot notice a change in place. */
export type PathKind = 'mixed' | 'object' | 'other';

/** @param path The whole path within the document or subdocument. */
export function declareSetter(
  property: Property,
  name: string,
  path: string,
  kind: PathKind,
): void {
  property.accessUsing({
    set(model, value) {
      if (!isLive(model)) return void (model[name] = value);
      const document = documentOf(model);
      if (kind === 'object' && value === model[name]) return () => undefined;
      if (kind !== 'other') assertNothingOverwritten(document, path, value);
      // A new document is sent whole, so its record of changes does not matter.
      const holders = document.isNew ? [] : holdersOfChanges(document);
      const undos = [keepStoredValue(document, path), ...holders.map(keepMembers)];
      model[name] = value;
      if (kind === 'mixed') document.markModified(path);
      return () => undos.forEach((undo) => undo());
    },
  });
}

function assertNothingOverwritten(document: Document, path: string, value: unknown): void {
  const isMerged = isPlain(value) || value instanceof Map || isLive(value);
  if (!isMerged || document.isNew || document.isSelected(path) || document.isModified(path)) return;
  throw new Error(
    `${path} was not selected, so a patch would replace what is stored there. Select it in the query`,
  );
}

function keepMembers(holder: Model): () => void {
  const members = { ...holder };
  return () => {
    for (const key of Object.keys(holder)) if (!Object.hasOwn(members, key)) delete holder[key];
    Object.assign(holder, members);
  };
}
