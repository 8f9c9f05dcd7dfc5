import { PolicyError } from '../errors.js';
import { Fault, locate } from '../support/fault.js';
import type { Contract } from './contract.js';
import { namesOf, type Member } from './member.js';

/** The parts of a member that give its name and position in JSON. */
export type Label = Pick<
  Member,
  'name' | 'wireName' | 'wirePath' | 'hasChosenName' | 'order' | 'isOnRequest'
>;

export function sharedNameError(contract: Contract, a: Label, b: Label, name: string): Error {
  return new PolicyError(
    `${contract.typeName}.${a.name} and ${contract.typeName}.${b.name} share the wire name '${name}'. Rename or ignore one of them.`,
  );
}

/** With `rename(['address', 'city'])`, no other member may be named `address`. */
function assertNoParentIsAName(contract: Contract, members: readonly Label[]): void {
  for (const nested of members.filter(({ wirePath }) => wirePath.length > 1)) {
    const parent = members.find(
      ({ wirePath }) =>
        wirePath.length > 0 &&
        wirePath.length < nested.wirePath.length &&
        wirePath.every((key, at) => key === nested.wirePath[at]),
    );
    if (parent) throw sharedNameError(contract, parent, nested, parent.wireName);
  }
}

/** A clash that involves a rule is a `PolicyError`. A clash between two keys that only the data has is `name_conflict`. */
export function assertDistinctWireNames(contract: Contract, members: readonly Label[]): void {
  const byWireName = new Map<string, Label>();
  for (const member of members) {
    const { wireName } = member;
    const other = byWireName.get(wireName);
    byWireName.set(wireName, member);
    if (!other) continue;
    if ([member, other].some((one) => one.hasChosenName || contract.named.includes(one.name))) {
      throw sharedNameError(contract, other, member, wireName);
    }
    const reason = `The properties '${other.name}' and '${member.name}' of ${contract.typeName} get one wire name. Rename or ignore one of them`;
    throw locate(new Fault('name_conflict', reason), wireName);
  }
  assertNoParentIsAName(contract, members);
}

export function membersByInputName(
  contract: Contract,
  members: readonly Member[],
): Map<string, Member> {
  assertNoParentIsAName(contract, members);
  const byName = new Map<string, Member>();
  for (const member of members) {
    for (const name of namesOf(member)) {
      const other = byName.get(name) ?? member;
      if (other !== member) throw sharedNameError(contract, other, member, name);
      byName.set(name, member);
    }
  }
  return byName;
}
