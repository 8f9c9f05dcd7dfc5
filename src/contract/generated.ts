// A generated policy is made from metadata. The application's own policies are the decisions about a type.
import { PolicyError } from '../errors.js';
import { carriedPolicyOf } from '../policy/object-of.js';
import type { Generation, ItemData, Rule } from '../policy/rules.js';
import { none } from '../support/objects.js';
import { nameOf } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import type { Entry } from './layer.js';
import type { Member } from './member.js';

export function generationOf(item: ItemData): Generation | undefined {
  return 'rules' in item ? item.rules.find((rule) => rule.kind === 'generated')?.value : undefined;
}

export function namesIn({ selection, kind, value }: Rule): readonly string[] {
  if (kind === 'extensionData') return [value];
  return typeof selection === 'object' ? selection : none;
}

/** The rules that the application gave for the very type that a generated entry is for. */
function decisionsBeside(generated: Entry, entries: readonly Entry[]): (readonly Rule[])[] {
  return entries.flatMap(({ item, key, isAnswer }) => {
    if (!('rules' in item) || key !== generated.key || isAnswer) return [];
    return generationOf(item) || item === carriedPolicyOf(item.type) ? [] : [item.rules];
  });
}

/** Whether the application has added a property to the list of a generated entry, by naming it. */
export function isAddedTo(generated: Entry, name: string, entries: readonly Entry[]): boolean {
  if (!generationOf(generated.item)?.list) return false;
  return decisionsBeside(generated, entries)
    .flat()
    .some((rule) => namesIn(rule).includes(name));
}

/** Throws if a type has taken over a property that its original hides, and nobody has decided about that. */
export function assertNoHiddenCopy(
  { entries, typeName }: { entries: readonly Entry[]; typeName: string },
  contractOf: (type: PolicyTarget) => { member(name: string): Member },
): void {
  for (const entry of entries) {
    const copies = generationOf(entry.item)?.copies;
    if (!copies || entry.hidingOnly || decisionsBeside(entry, entries).length > 0) continue;
    for (const { of: original, names, direction } of copies) {
      const members = names.map((name) => contractOf(original).member(name));
      const hidden = members.find((member) =>
        direction === 'serialize' ? member.isSecret : member.isRestricted && !member.isUnknown,
      );
      if (!hidden) continue;
      throw new PolicyError(
        `${typeName} has '${hidden.name}', which ${nameOf(original)} ${direction === 'serialize' ? 'hides' : 'does not let input set'}, but has none of its rules. Use ${nameOf(original)} itself there, or give this type a name and a policy of its own.`,
      );
    }
  }
}
