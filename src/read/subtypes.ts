import type { Contract } from '../model/contract.js';
import type { Scope } from '../model/scope.js';
import { subtypeTree } from '../model/subtype-tree.js';
import type { Subtypes } from '../model/subtypes.js';
import { Fault, kindOf, locate } from '../support/fault.js';
import { memberOf, type Members } from '../support/objects.js';

function isKeyOf({ discriminator }: Subtypes, key: string, { settings }: Contract): boolean {
  return (
    key === discriminator ||
    (settings.caseInsensitive && key.toLowerCase() === discriminator.toLowerCase())
  );
}

/** The level whose tag stands under this key. */
export function levelAt(contract: Contract, key: string): Subtypes | undefined {
  return contract.levels.find((level) => isKeyOf(level, key, contract));
}

/** The key under which the input has a level's tag, if it has one. */
export function tagKeyIn(json: Members, level: Subtypes, contract: Contract): string | undefined {
  const isGiven = (key: string): boolean => memberOf(json, key) !== undefined;
  if (!contract.settings.caseInsensitive)
    return isGiven(level.discriminator) ? level.discriminator : undefined;
  const keys = Object.keys(json).filter((key) => isKeyOf(level, key, contract) && isGiven(key));
  if (keys.length <= 1) return keys[0];
  throw locate(new Fault('name_conflict', 'Two members stand for the tag'), keys[1]!);
}

/** The contract of the listed type that the input's tags name. Their keys are added to `tagKeys`. */
export function subtypeFor(
  declared: Contract,
  json: Members,
  scope: Scope,
  isPatch: boolean,
  tagKeys: string[],
): Contract {
  let tree = subtypeTree(declared, scope, 'input');
  while (tree.level) {
    const { level, contract } = tree;
    const key = tagKeyIn(json, level, contract);
    const tag = key === undefined ? undefined : json[key];
    if (key !== undefined) tagKeys.push(key);
    // Below the top, a patch may clear a tag, and format version 1 repeats the upper one.
    const isBelowTop = tree.decided.length > 0 && contract.tags.length > 0;
    const isUntagged =
      key === undefined ||
      (isBelowTop &&
        ((isPatch && tag === null) ||
          (!tree.tags.includes(tag as string) &&
            contract.tags.some(({ value }) => value === tag))));
    const child = isUntagged ? (tree.needsNoTag ? tree.same : undefined) : tree.child(tag);
    if (!child) {
      const expected = `Expected one of the tags of ${contract.typeName} (${tree.tags.join(', ')})`;
      const fault =
        key === undefined
          ? new Fault('missing_member', `${expected}, but the tag is absent`)
          : new Fault(
              'unknown_subtype',
              `${expected}, but found ${kindOf(tag)} that is none of them`,
            );
      throw locate(fault, key ?? level.discriminator);
    }
    tree = child;
  }
  return tree.contract;
}
