// Tells which members one object schema has taken over from another.
import { parentOf, type Schema } from './insides.js';
import { schemasWithin, type ObjectParts } from './parts.js';

type Shape = ObjectParts['shape'];

/**
 * The keys whose schemas were made from those of `original`. Not every method leaves a trace, so an
 * object with all of the original's keys and a trace of any counts as having taken them all.
 */
export function keysTakenOver(shape: Shape, original: Shape): string[] {
  const keys = Object.keys(original);
  const alike = keys.filter((key) => Object.hasOwn(shape, key));
  const traced = alike.filter((key) => isMadeFrom(shape[key]!, original[key]!));
  return traced.length > 0 && alike.length === keys.length ? alike : traced;
}

function isMadeFrom(schema: Schema, original: Schema): boolean {
  const sources = new Set(schemasWithin(schema));
  for (const source of sources) sources.add(parentOf(source) ?? source);
  return schemasWithin(original).some((part) => sources.has(part));
}
