import { PolicyError } from '../errors.js';
import { anySpelling } from '../support/naming.js';
import { isObject } from '../support/objects.js';
import type { Contract } from './contract.js';
import type { Member } from './member.js';

// A rule names one key. A dotted name that is meant as a path would hide nothing, and nobody would notice.

/** The members whose names are paths into this one, such as `profile.ssn` for `profile`. */
export function pathsInto(contract: Contract, name: string): Member[] {
  const paths = contract.named.filter((other) => other.startsWith(`${name}.`));
  return paths.map((path) => contract.member(path)).filter((member) => member.isHiddenByName);
}

/** Throws if `json`, the value of `profile`, has anything at `profile.ssn`: the rule was meant to hide that, and does not. */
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
