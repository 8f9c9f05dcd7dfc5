import leven from 'leven';
import { PolicyError } from '../errors.js';
import { anySpelling } from '../support/naming.js';
import { isObject } from '../support/objects.js';
import type { Contract } from './contract.js';
import type { Member } from './member.js';

// A hiding rule whose name fits no property would do nothing, and nobody would notice.

function isNearMiss(a: string, b: string): boolean {
  const length = Math.min(a.length, b.length);
  if (a === b || Math.abs(a.length - b.length) > 2) return false;
  const hasSameLetters = [...a].sort().join() === [...b].sort().join();
  return leven(a, b) <= (length >= 8 || (hasSameLetters && length >= 3) ? 2 : length >= 4 ? 1 : 0);
}

/** For `strict`. `keys` are those that would be written or read. */
export function assertNoNearMiss(
  contract: Contract,
  keys: readonly string[],
  isPresent: (name: string) => boolean,
): void {
  for (const name of contract.named) {
    const member = contract.member(name);
    if (member.ownHidingRules.length === 0 || member.compute || isPresent(name)) continue;
    const spelling = anySpelling(name);
    if (keys.some((key) => anySpelling(key) === spelling)) continue;
    const key = keys.find(
      (one) => !contract.named.includes(one) && isNearMiss(spelling, anySpelling(one)),
    );
    if (key === undefined) continue;
    throw new PolicyError(
      `${contract.typeName} has a hiding rule for '${name}', which it lacks, and none for '${key}'. Mend the name, or name '${key}' in a rule if it is another property.`,
    );
  }
}

/** The members whose names are paths into this one, such as `profile.ssn` for `profile`. */
export function pathsInto(contract: Contract, name: string): Member[] {
  const paths = contract.named.filter((other) => other.startsWith(`${name}.`));
  return paths
    .map((path) => contract.member(path))
    .filter((member) => member.ownHidingRules.length > 0);
}

/** Throws if JSON data, which stands at the start of the path, has something at its end. */
export function assertNotReached(path: Member, json: unknown, contract: Contract): void {
  const [first, ...steps] = path.name.split('.');
  let reached = [json];
  for (const step of steps) {
    reached = reached
      .flatMap((one) => (isObject(one) && Array.isArray(one.$values) ? one.$values : one))
      .flat(Infinity)
      .filter(isObject)
      .flatMap((object) =>
        Object.keys(object)
          .filter((key) => anySpelling(key) === anySpelling(step))
          .map((key) => object[key]),
      );
  }
  if (reached.every((value) => value === undefined)) return;
  throw new PolicyError(
    `${contract.typeName}.${path.name}: a rule names one key, and does not reach into '${first}'. Declare the type of '${first}' with as(), and give the rule to that type.`,
  );
}
