// An adapter makes its policies from metadata, and marks them with `generated()`. They say what
// exists. Only the application's own policies count as decisions about what may pass.
import { carriedPolicyOf } from '../../policy/object-of.js';
import type { Generation, ItemData, Rule } from '../../policy/rules.js';
import { none } from '../../support/objects.js';
import type { Entry } from '../layers/layer.js';

export function generationOf(item: ItemData): Generation | undefined {
  return 'rules' in item ? item.rules.find((rule) => rule.kind === 'generated')?.value : undefined;
}

/** Whether an entry is an adapter's list of columns. */
export function listsColumns({ item }: Entry): boolean {
  return generationOf(item)?.list === 'named';
}

export function namesIn({ selection, kind, value }: Rule): readonly string[] {
  if (kind === 'extensionData') return [value];
  return typeof selection === 'object' ? selection : none;
}

/** The application's own rules for exactly the type that a generated entry is for. */
function decisionsBeside(generated: Entry, entries: readonly Entry[]): (readonly Rule[])[] {
  return entries.flatMap(({ item, key, fromFactory }) => {
    if (!('rules' in item) || key !== generated.key || fromFactory) return [];
    return generationOf(item) || item === carriedPolicyOf(item.type) ? [] : [item.rules];
  });
}

/** Whether the application has added a property to the list of a generated entry, by naming it. */
export function isAddedTo(generated: Entry, name: string, entries: readonly Entry[]): boolean {
  const isList = Boolean(generationOf(generated.item)?.list);
  const rules = isList ? rulesBeside(generated, name, entries) : none;
  // An `include` with a direction undoes the list by itself, for that direction alone.
  return rules.length > 0 && rules.every(({ kind }) => kind !== 'includeFor');
}

/** The application's rules for one property of a generated entry's type. */
export function rulesBeside(generated: Entry, name: string, entries: readonly Entry[]): Rule[] {
  return decisionsBeside(generated, entries)
    .flat()
    .filter((rule) => namesIn(rule).includes(name));
}
