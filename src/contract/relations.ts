import type { PolicyData, Rule, RuleKind } from '../policy/rules.js';
import type { Entry } from './layer.js';

const forWritingOnly: readonly RuleKind[] = [
  'ignore',
  'ignoreIf',
  'redact',
  'lock',
  'ignoreNull',
  'ignoreDefault',
  'ignoreEmpty',
  'keepEmpty',
  'nullAs',
  'order',
  'pick',
];

/** Whether a policy other than those that declare a relation names it, and not just for writing. */
export function isOpenedForInput(entries: readonly Entry[], name: string): boolean {
  return entries.some(
    ({ item, hidingOnly }) =>
      item.kind === 'json-policy/policy' && !hidingOnly && opens(item, name),
  );
}

function opens({ rules }: PolicyData, name: string): boolean {
  const own = rules.filter((rule) => namesIn(rule).includes(name));
  const given = own.filter(({ kind }) => kind !== 'select');
  if (given.length === 0) return own.length > 0;
  return !given.some(({ kind }) => kind === 'asRelation') && !given.every(isForWritingOnly);
}

function namesIn(rule: Rule): readonly string[] {
  if (rule.kind === 'only') return rule.value;
  return typeof rule.selection === 'object' ? rule.selection : [];
}

function isForWritingOnly(rule: Rule): boolean {
  return rule.kind === 'convertUsing' || rule.kind === 'adjustUsing'
    ? !rule.value.deserialize
    : forWritingOnly.includes(rule.kind);
}
