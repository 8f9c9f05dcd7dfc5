import { usesToJSON, type Outline } from '../inspect/outline.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Members } from '../support/objects.js';
import { isReadOnly } from '../write/members/decisions.js';
import { initialValue, shownBy, type ClassFacts } from './reading/class-facts.js';
import { guessProperties } from './reading/properties.js';
import { memberOn } from './twins.js';
import { writtenLabels } from './writing/members.js';

/** Describes a type's output by what a fresh instance has, or what its `toJSON` shows. */
export function guessOutline(contract: Contract): Outline {
  const properties = guessProperties(contract);
  const { facts } = properties;
  const { sample } = facts;
  const has = (name: string): boolean => name in (sample ?? contract.identity.prototype);
  const hasToJSON = usesToJSON(contract, { has });
  const data = hasToJSON && sample ? shownBy(sample) : sample;
  const isDeclared = (member: Member): boolean => member.isExact || member.storage.isFromFactory;
  // Where no instance can be made, an adapter's declarations still hold.
  const hasUntriedColumns =
    facts.failure !== undefined &&
    contract.named.some((name) => contract.member(name).storage.isFromFactory);
  return {
    written: writtenMembers(contract, facts, data ?? {}, hasToJSON),
    isOpaque: hasToJSON && !data && !hasUntriedColumns,
    mayOmit: false,
    fields: Object.keys(sample ?? {}),
    memberOf: (name) => memberOn(contract, name, sample),
    typeOf: (member, scope) =>
      member.adjust.serialize || (hasToJSON && !member.compute && !isDeclared(member))
        ? undefined
        : properties.typeOf(member, scope),
    alwaysHas: (member) =>
      !hasToJSON &&
      !isDeclared(member) &&
      !member.access.get &&
      initialValue(facts, member.name) !== undefined,
    has,
  };
}

function writtenMembers(
  contract: Contract,
  facts: ClassFacts,
  data: Members,
  hasToJSON: boolean,
): Member[] {
  const { sample, access, isRecord } = facts;
  const attributes = isRecord
    ? [...access.keys()].filter((name) => access.get(name) === 'writable')
    : [];
  const keys = [...new Set([...Object.keys(data), ...attributes])];
  const isHiddenByToJSON = ({ name, storage }: Member): boolean =>
    hasToJSON &&
    !storage.isFromFactory &&
    initialValue(facts, name) !== undefined &&
    !keys.includes(name);
  const isLeftOut = (member: Member): boolean =>
    access.get(member.name) === 'reserved' ||
    isHiddenByToJSON(member) ||
    (contract.settings.ignoreReadOnly &&
      !member.isIncluded &&
      isReadOnly(sample ?? contract.identity.prototype, member.name));
  return writtenLabels(contract, keys, data)
    .map(({ name }) => memberOn(contract, name, data))
    .filter((member) => member.compute ?? !isLeftOut(member));
}
