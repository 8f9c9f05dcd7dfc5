import type { Contract } from '../model/contract.js';
import { bound, type Bindable, type Callback, type Caller } from '../policy/callbacks.js';
import type { Rule } from '../policy/rules.js';
import { ResolvedContract } from './contract.js';

/**
 * The contract for a `toJSON` that returns an instance with policies of its own. The rules of both
 * types apply, and each type's callbacks get the object that they were written for as the owner.
 */
export function withInnerOwner(
  both: ResolvedContract,
  outer: Contract,
  result: object,
  call: Caller,
): Contract {
  const { allKeys } = outer.identity;
  const entries = both.entries.map((entry) => {
    const { item, key } = entry;
    if (item.kind !== 'json-policy/policy' || allKeys.includes(key!)) return entry;
    return {
      ...entry,
      item: { ...item, rules: item.rules.map((rule) => ownedBy(result, rule, call)) },
    };
  });
  return new ResolvedContract(both.identity, entries, both.settings);
}

function ownedBy(owner: object, rule: Rule, caller: Caller): Rule {
  const bind = (callback: Bindable): Callback => {
    return (value, _owner, context) => bound(callback, caller)(value, owner, context);
  };
  switch (rule.kind) {
    case 'ignoreIf':
      return { ...rule, value: bind(rule.value) };
    case 'redact':
      return { ...rule, value: { ...rule.value, when: rule.value.when && bind(rule.value.when) } };
    case 'convertUsing':
      return {
        ...rule,
        value: {
          via: rule.value.via,
          serialize: rule.value.serialize && bind(rule.value.serialize),
        },
      };
    case 'adjustUsing':
      return { ...rule, value: { serialize: rule.value.serialize && bind(rule.value.serialize) } };
    case 'computed':
      return { ...rule, value: (_owner, context) => bound(rule.value, caller)(owner, context) };
    default:
      return rule;
  }
}
