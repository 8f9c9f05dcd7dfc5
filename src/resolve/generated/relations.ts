import { opensNothing } from '../../policy/rule-traits.js';
import type { PolicyData, Rule } from '../../policy/rules.js';
import { none } from '../../support/objects.js';
import type { Entry } from '../layers/layer.js';

/** A relation is closed for input until a policy, other than the one that declares it, names it in a rule that is not just for output. */
export function rulesOpening(entries: readonly Entry[], name: string): Rule[] {
  return entries.flatMap(({ item, hidingOnly, fromFactory }) =>
    item.kind === 'json-policy/policy' && !hidingOnly ? openingIn(item, name, fromFactory) : none,
  );
}

function openingIn({ rules }: PolicyData, name: string, fromFactory = false): readonly Rule[] {
  const own = rules.filter((rule) => namesIn(rule).includes(name));
  const given = own.filter(({ kind }) => kind !== 'select');
  // A factory that merely names a property says that it exists, and not that a client may set it.
  if (given.length === 0) return fromFactory ? none : own;
  return given.some(({ kind }) => kind === 'asRelation')
    ? none
    : given.filter((rule) => !opensNothing(rule));
}

function namesIn(rule: Rule): readonly string[] {
  if (rule.kind === 'only') return rule.value;
  return typeof rule.selection === 'object' ? rule.selection : [];
}
