// An adapter's columns pass unless a rule keeps them back, so a misspelt name in such a rule is a leak.
import type { Member } from '../../model/member.js';
import type { Rule } from '../../policy/rules.js';
import type { ResolvedContract } from '../contract.js';
import { generationOf, listsColumns, namesIn } from '../generated/generation.js';
import { rulesOf, type Entry } from '../layers/layer.js';
import { hidesByName } from '../precedence.js';

/** Finds the application's hiding rules whose property none of the types that they hold for has. */
export class IdleRules {
  /** For each rule and name: the finding, or null once a type has that property. */
  readonly #findings = new Map<Rule, Map<string, string | null>>();

  get findings(): string[] {
    const all = [...this.#findings.values()].flatMap((byName) => [...byName.values()]);
    return all.filter((finding) => finding !== null);
  }

  visit(contract: ResolvedContract): void {
    const lists = contract.entries.filter(listsColumns);
    const columns = lists.flatMap(rulesOf).flatMap(namesIn);
    const isKnown = ({ name, type, compute }: Member): boolean =>
      lists.length === 0 ||
      columns.includes(name) ||
      name in contract.identity.prototype ||
      Boolean(type ?? compute);
    for (const member of contract.named.map((name) => contract.member(name))) {
      for (const { rule } of member.rules.filter(
        (one) => hidesByName(one) && isSuspect(one.entry),
      )) {
        const byName = this.#findings.get(rule) ?? new Map<string, string | null>();
        this.#findings.set(rule, byName);
        if (isKnown(member)) byName.set(member.name, null);
        else if (!byName.has(member.name)) byName.set(member.name, hidesNothing(member));
      }
    }
  }
}

/** A misspelling cannot leak beside `fields`, which hides what it does not list. A policy for `Object` is meant for many types. */
function isSuspect(entry: Entry): boolean {
  const { item, fromFactory, hidingOnly } = entry;
  if (!('rules' in item) || fromFactory || hidingOnly || generationOf(item)) return false;
  return item.type !== Object && rulesOf(entry).every(({ kind }) => kind !== 'fields');
}

function hidesNothing({ subject, name }: Member): string {
  const cure = name.includes('.')
    ? 'A rule names one key, so give it to the nested type'
    : `Check the spelling. If it is one of your own, add p.property('${name}').as(…)`;
  return `${subject} is hidden or restricted, but its adapter knows no such property. ${cure}`;
}
