import type { Contract } from '../../model/contract.js';
import { flattenedClash, isFlattened } from '../../model/flattening.js';
import type { Label } from '../../model/name-conflicts.js';
import { Fault, locate } from '../../support/fault.js';
import { isObject, memberOf, setOwn, type Members } from '../../support/objects.js';

export function hasLayout(labels: readonly Label[]): boolean {
  return labels.some(({ wirePath }) => wirePath.length !== 1);
}

/** Moves nested and flattened members, which stand under their wire names, to their places. */
export function layOut(output: Members, labels: readonly Label[], contract: Contract): Members {
  const byWireName = new Map(labels.map((label) => [label.wireName, label]));
  const taken = new Set([
    ...contract.tags.map(({ level }) => level.discriminator),
    ...labels.map(({ wirePath }) => wirePath[0]),
  ]);
  const laidOut: Members = {};
  for (const [key, value] of Object.entries(output)) {
    const label = byWireName.get(key);
    if (value === undefined) continue;
    if (!label || !isFlattened(label)) put(laidOut, label?.wirePath ?? [key], value);
    // Null and a mask have no members to show.
    else if (value !== null && typeof value !== 'string') {
      for (const [name, member] of membersOf(value, label)) {
        if (taken.has(name)) throw flattenedClash(contract, label, name);
        taken.add(name);
        setOwn(laidOut, name, member);
      }
    }
  }
  return laidOut;
}

function put(output: Members, [key, ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) return setOwn(output, key!, value);
  if (!memberOf(output, key!)) setOwn(output, key!, {});
  put(output[key!] as Members, rest, value);
}

function membersOf(value: unknown, { name }: Label): [string, unknown][] {
  if (isObject(value) && !Array.isArray(value) && !('$values' in value || '$ref' in value)) {
    return Object.entries(value).filter(([, member]) => member !== undefined);
  }
  throw locate(
    new Fault('unsupported_value', `Only an object can be flattened, and '${name}' is none`),
  );
}
