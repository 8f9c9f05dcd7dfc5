// An adapter's columns pass unless a rule hides them, so a misspelt name in such a rule is a leak.
import type { Contract } from './contract.js';
import { generationOf, namesIn, rulesBeside } from './generated.js';
import type { Member } from './member.js';
import type { Scope } from './scope.js';
import { subtypeTree } from './subtype-tree.js';

/** The properties that the application hides on an adapter's model, and of which nothing else is known. */
export function idleSecretsOf(contract: Contract, scope: Scope): Member[] {
  const { entries, identity } = contract;
  const model = entries.findLast(({ item }) => generationOf(item)?.needsApproval);
  if (!model) return [];
  const kin = [...subtypeTree(contract, scope, 'input').leaves()].map((leaf) => leaf.contract);
  const columns = [contract, ...kin]
    .flatMap((one) => one.entries)
    .flatMap(({ item }) => ('rules' in item && generationOf(item) ? item.rules : []))
    .flatMap(namesIn);
  const isKnown = ({ name, type, compute }: Member): boolean =>
    columns.includes(name) || name in identity.prototype || Boolean(type ?? compute);
  const isHidden = ({ name, ownHidingRules }: Member): boolean => {
    const own = rulesBeside(model, name, entries);
    const isListed = own.some(({ kind }) => kind === 'field');
    return !isListed && ownHidingRules.some(({ rule }) => own.includes(rule));
  };
  return contract.named
    .map((name) => contract.member(name))
    .filter((member) => member.isSecret && isHidden(member) && !isKnown(member));
}

export function hidesNothing({ subject, name }: Member): string {
  return `${subject} is hidden, but its adapter knows no such column. Check the spelling. If it is a property of your own, add p.property('${name}').as(…)`;
}
