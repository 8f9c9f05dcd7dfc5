import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { unnarrowed, type Narrowing } from '../model/narrowing.js';
import type { ExplainedRule, Provenance } from '../model/provenance.js';
import { propertiesOf } from '../read/compose.js';
import { nameOf } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import { outlineOf } from './compose.js';
import { toTable, type ExplainedProperty, type Explanation } from './explanation.js';
import { isConditional, usesToJSON, type Outline } from './outline.js';

const selectRule: ExplainedRule = {
  rule: 'select: …',
  from: 'option',
  layer: 'call',
  set: undefined,
  overriddenBy: undefined,
};

export function explain(
  type: PolicyTarget,
  provenance: Provenance,
  narrowing?: Narrowing,
): Explanation {
  const contract = provenance.scope.contractOf(type);
  const data = { type: nameOf(type), ...explainContract(contract, provenance, narrowing) };
  return Object.defineProperty(data, 'toString', { value: () => toTable(data) });
}

export function explainContract(
  contract: Contract,
  provenance: Provenance,
  narrowing = unnarrowed,
): Pick<Explanation, 'rules' | 'properties'> {
  return {
    rules: provenance.rulesOfType(contract),
    properties: explainProperties(contract, provenance, narrowing),
  };
}

function explainProperties(
  contract: Contract,
  provenance: Provenance,
  narrowing: Narrowing,
): ExplainedProperty[] {
  const input = propertiesOf(contract);
  const outline = outlineOf(contract);
  const { written } = outline;
  // A getter such as `__v` is a library's own, and passes in neither direction.
  const isInternal = (member: Member): boolean =>
    member.name.startsWith('__') && !input.takesInput(member);
  const members = [
    ...written,
    ...[...input.known.values()].filter((member) => !isInternal(member)),
  ];
  const names = new Set([...members.map(({ name }) => name), ...contract.named]);
  const fields = outline.fields.filter((name) => names.has(name));
  return [...new Set([...fields, ...names])].map((name) => {
    const member = outline.memberOf(name);
    const isWritten = written.some((one) => one.name === name) && !contract.conversion.serialize;
    const mayBeAsked = member.isOnRequest && narrowing === unnarrowed;
    const isLeftOut =
      isWritten && !mayBeAsked && name !== contract.extensionData && !narrowing.ofMember(member);
    const isRead =
      (input.takesInput(member) || input.isOffered(member)) && !contract.conversion.deserialize;
    return {
      name,
      wireName: member.wireName,
      written:
        !isWritten || isLeftOut
          ? 'never'
          : mayBeAsked || isConditional(member, contract, outline)
            ? 'sometimes'
            : 'always',
      read: !isRead ? 'never' : member.input.isRestricted ? 'sometimes' : 'always',
      note: isWritten || !member.isWritten ? undefined : whyNotWritten(member, contract, outline),
      rules: [...provenance.rulesOfMember(member), ...(isLeftOut ? [selectRule] : [])],
    };
  });
}

function whyNotWritten({ name }: Member, contract: Contract, outline: Outline): string {
  if (contract.conversion.serialize) return "the type's converter writes the whole object";
  const cause = outline.whyNot?.(name);
  if (cause) return cause;
  if (usesToJSON(contract, outline)) return "the model's toJSON leaves it out";
  if (contract.levels.some(({ discriminator }) => discriminator === name))
    return 'the tag stands in its place';
  const isAskedFor = contract.includesGetters || contract.named.includes(name);
  const isField = outline.fields.includes(name);
  return isAskedFor || isField
    ? 'it is read-only or a function'
    : 'it is an accessor that no rule names';
}
