// What a model's default scope keeps out of its queries.
import { modifier, type Policy } from '../../index.js';
import { lettersOf } from '../shared/columns.js';
import type { Definition } from './definitions.js';

export function excludedBy({ options: { defaultScope } }: Definition): string[] {
  const attributes = defaultScope?.attributes;
  return (attributes && 'exclude' in attributes && attributes.exclude) || [];
}

/** The attributes that a scope with a list does not have on it. */
export function unlistedBy(definition: Definition): string[] {
  const list = definition.options.defaultScope?.attributes;
  if (!Array.isArray(list)) return [];
  const listed: unknown[] = list.map((entry) => (Array.isArray(entry) ? entry[1] : entry));
  return Object.keys(definition.getAttributes()).filter((name) => !listed.includes(name));
}

/** Hides the excluded attributes under their columns' names, which the rows of `query()` have. */
export function hidingInRawRows(definition: Definition): Policy[] {
  const attributes = definition.getAttributes();
  // Another spelling of an attribute has that attribute's rules.
  const spellings = Object.keys(attributes).map(lettersOf);
  const fields = excludedBy(definition)
    .flatMap((name) => attributes[name]?.field ?? [])
    .filter((field) => !spellings.includes(lettersOf(field)));
  if (fields.length === 0) return [];
  return [modifier((one) => void (fields.includes(one.name) && one.ignore('serialize')))];
}
