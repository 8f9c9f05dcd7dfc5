import type { Contract } from '../contract/contract.js';
import type { Member } from '../contract/member.js';
import { initialValue, shownBy } from '../guesses/class-facts.js';
import { memberOn } from '../guesses/twins.js';
import { propertiesOf } from '../read/members/properties.js';
import { isReadOnly, shouldSerializeName } from '../write/members/decisions.js';
import { writtenLabels } from '../write/members/shape.js';

export function usesToJSON(contract: Contract): boolean {
  const model = propertiesOf(contract).facts.sample ?? contract.identity.prototype;
  return !contract.ignoresToJSON && typeof (model as { toJSON?: unknown }).toJSON === 'function';
}

/** The members that a fresh instance would be written with, had all of them a value. */
export function membersOfFreshInstance(contract: Contract): Member[] {
  const { facts } = propertiesOf(contract);
  const { sample, access, isRecord } = facts;
  const data = (usesToJSON(contract) && sample ? shownBy(sample) : sample) ?? {};
  const attributes = isRecord
    ? [...access.keys()].filter((name) => access.get(name) === 'writable')
    : [];
  const keys = [...new Set([...Object.keys(data), ...attributes])];
  const isLeftOut = ({ name, compute, isIncluded, isFromFactory }: Member): boolean =>
    !compute &&
    (access.get(name) === 'reserved' ||
      (usesToJSON(contract) &&
        !isFromFactory &&
        sample !== undefined &&
        initialValue(facts, name) !== undefined &&
        !keys.includes(name)) ||
      (contract.settings.ignoreReadOnly &&
        !isIncluded &&
        isReadOnly(sample ?? contract.identity.prototype, name)));
  return writtenLabels(contract, keys, data)
    .map(({ name }) => memberOn(contract, name, data))
    .filter((member) => !isLeftOut(member));
}

/** Whether a rule can leave the member out although it has a value. */
export function isConditional(member: Member, contract: Contract): boolean {
  const model = propertiesOf(contract).facts.sample ?? contract.identity.prototype;
  return (
    member.hiddenWhen.length > 0 ||
    member.adjust.serialize !== undefined ||
    member.omitsNull ||
    member.omitsDefault ||
    member.omitsEmpty ||
    member.omittedValues.length > 0 ||
    (contract.settings.shouldSerializeMethods && shouldSerializeName(member.name) in model)
  );
}
