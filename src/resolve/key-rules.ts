import { Contract } from '../model/contract.js';
import { defaultSettings } from '../model/options.js';
import { isHiding } from '../policy/rules.js';
import { memoized } from '../support/memo.js';
import { isRootPrototype, prototypeChain } from '../support/objects.js';
import { withoutRules, type Entry } from './layers/layer.js';
import type { Scope } from './scope.js';

/**
 * The hiding rules for the keys of one dictionary, or null if there are none. Modifiers are about
 * properties and have no say. What counts is `everywhere`, the policies of a Map's own subclass,
 * and those of the types that a plain dictionary has displaced.
 */
export const keyRulesOf = memoized((contract: Contract, scope: Scope): Contract | null => {
  const { identity } = contract;
  const isPlain = isRootPrototype(identity.prototype);
  const owners = isPlain ? identity.allKeys : prototypeChain(identity.prototype);
  const isOwn = ({ item, key }: Entry): boolean =>
    item.kind === 'json-policy/policy' &&
    owners.includes(key!) &&
    !isRootPrototype(key!) &&
    item.rules.some(isHiding);
  if (!contract.entries.some(isOwn)) return scope.dataKeys;
  // `fields` lists the properties of a class, and so says nothing of the keys that it does not name.
  const entries = contract.entries
    .filter((entry) => isOwn(entry) || entry.item.kind === 'json-policy/everywhere')
    .map((entry) => withoutRules(entry, ['fields']));
  return new Contract(identity, entries, defaultSettings);
});
