import type { Contract } from '../model/contract.js';
import { defaultSettings } from '../model/options.js';
import { isHiding } from '../policy/rule-traits.js';
import { memoized } from '../support/memo.js';
import { isRootPrototype, prototypeChain } from '../support/objects.js';
import { ResolvedContract } from './contract.js';
import { withoutRules, type Entry } from './layers/layer.js';

/**
 * The hiding rules for the keys of one dictionary, or null if there are none. They come from
 * `everywhere`, from the policies of a subclass of Map, and from the dictionary's former
 * types. Modifiers do not apply, since they are about properties and keys are data.
 *
 * @param dataKeys The rules of `everywhere` alone.
 */
export const keyRulesOf = memoized(
  (contract: ResolvedContract, dataKeys: Contract | null): Contract | null => {
    const { identity } = contract;
    const isPlain = isRootPrototype(identity.prototype);
    const ownKeys = prototypeChain(identity.prototype);
    const formerKeys = identity.allKeys.filter((key) => !identity.keys.includes(key));
    const owners = isPlain ? identity.allKeys : [...ownKeys, ...formerKeys];
    const isOwn = ({ item, key }: Entry): boolean =>
      item.kind === 'json-policy/policy' &&
      owners.includes(key!) &&
      !isRootPrototype(key!) &&
      item.rules.some(isHiding);
    if (!contract.entries.some(isOwn)) return dataKeys;
    // `fields` lists the properties of a class, and so says nothing of the keys that it does not name.
    const entries = contract.entries
      .filter((entry) => isOwn(entry) || entry.item.kind === 'json-policy/everywhere')
      .map((entry) => withoutRules(entry, ['fields']))
      // A converter may have made a Map of the model's properties, or one with keys of its own. So only rules that name a key apply.
      .map((entry): Entry =>
        !isPlain && formerKeys.includes(entry.key!) ? { ...entry, hidingOnly: 'rival' } : entry,
      );
    return new ResolvedContract(identity, entries, defaultSettings);
  },
);
