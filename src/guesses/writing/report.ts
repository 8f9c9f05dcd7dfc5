// Under `sealed: 'report'`: tells where the guesses write something else than `sealed: true` would.
import { checklistOf } from '../../conditions/checklist.js';
import { missingProperty, outputConditionsOf } from '../../conditions/watch.js';
import type { Contract, Listing } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { describeUnknownType } from '../../model/messages.js';
import type { Label } from '../../model/name-conflicts.js';
import type { Scope } from '../../model/scope.js';
import { declaredMember } from '../../model/sealed-unions.js';
import { declarationFor } from '../../model/unions.js';
import { warn, type Warning } from '../../model/warnings.js';
import {
  isObject,
  isPlainObject,
  kindOfInstances,
  none,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { nameOf, partsOf, sameType, typeBehind } from '../../types/runtime-type.js';
import { typeText } from '../../types/type-text.js';
import type { JsonType, PolicyTarget } from '../../types/type.js';
import type { CheckMaker } from '../../write/members/plan.js';
import type { Shape } from '../../write/members/shape.js';
import { omissionSteps } from '../../write/members/steps.js';
import { nameOfSite } from '../../write/places/site.js';
import { flatteningCheck } from '../../write/sealed/flattened.js';
import { isLostGetter, lostGetter } from '../../write/sealed/lost-getters.js';
import { listedMembers } from '../../write/sealed/mode.js';
import { declaredTargetAt, misfit, unlisted } from '../../write/sealed/refusals.js';
import type { WriteState } from '../../write/state.js';
import type { Mode, Place } from '../../write/writer.js';
import { isLikeDictionary, mayBeSecret, proposedFields, shownKeys } from './proposals.js';

/** Compares the members that an object is written with to those that its type lists. */
export function reportShape(shape: Shape, data: Members, place: Place, state: WriteState): void {
  const { contract } = shape;
  const { declared, site } = place;
  const target = declaredTargetAt(place);
  const listing = contract.listing('serialize', target);
  if (listing && target) reportStranger(listing, data, place, state);
  if (listing) return reportMembers(shape, listing, data, target, state);
  // A dictionary needs no list, a mismatch has been told, and a nested object is in its owner's proposal.
  const isTold =
    declared.isDictionary ||
    declared.info.form !== 'undeclared' ||
    site.owner?.identity.isPlainData;
  if (!target && contract.identity.isPlainData && isTold) return;
  const isPlain = !target && contract.identity.isPlainData;
  const warning = unlisted(contract, place, state, () =>
    isPlain && isLikeDictionary(data) ? '…' : proposedFields(data, shape, state.scope),
  );
  // One place may get objects of several shapes, and only their keys tell them apart.
  warn(
    isPlain ? { ...warning, subject: `${warning.subject} ${shownKeys(data).join()}` } : warning,
    state,
  );
}

/** A list cuts in every mode. Tells where it cuts an object that has little in common with it. */
function reportStranger(listing: Listing, data: Members, place: Place, state: WriteState): void {
  const declared = state.scope.contractOf(declaredTargetAt(place)!);
  const { named } = declared;
  const required = listedMembers({ ...listing, contract: declared }).filter(
    ({ isRequired, compute }) => isRequired && !compute,
  );
  const lacking = required.filter(({ name }) => !(name in data));
  const hasOthers = Object.keys(data).some(
    (key) => !listing.names.includes(key) && !named.includes(key),
  );
  if (!hasOthers || lacking.length === 0 || 2 * lacking.length < required.length) return;
  const subject = nameOfSite(place.site, state);
  const reason = (): string =>
    `${subject} holds an object that lacks '${lacking[0]!.name}' of ${typeText(place.declared.type)}, and whose own members are cut by that list. If it is of another type, declare a unionOf(…). If it is a partial row, list its other members as hidden`;
  warn({ code: 'unknown_member', subject: `${subject} is a stranger`, reason }, state);
}

function reportMembers(
  shape: Shape,
  listing: Listing,
  data: Members,
  target: PolicyTarget | undefined,
  state: WriteState,
): void {
  const { contract, allLabels, extension } = shape;
  const listed = listedMembers(listing);
  const lister = nameOf(target ?? contract.identity.type);
  const warnOf = ({ name, wireName }: Label, reason: string): void =>
    warn(
      { code: 'unknown_member', subject: `${lister}.${name}`, reason: () => reason },
      state,
      wireName,
    );
  for (const label of extension ? [...allLabels, extension.member] : allLabels) {
    const { name } = label;
    const own = listed.find((member) => member.name === name);
    const guessed = shape.memberOf(name, data);
    const isThere = name in data || guessed.compute || guessed.access.get || guessed.nullAs;
    if (!isThere || (own && hidingOf(own) === hidingOf(guessed))) continue;
    const isOfSubclass = lister !== contract.typeName;
    const cure = isOfSubclass
      ? `If it is meant, declare the place as ${contract.typeName}, or name that in the subtypes() of ${lister}`
      : mayBeSecret(name, state.scope)
        ? `Another type hides that name. Add p.property('${name}').ignore(), or include() it`
        : `Add p.property('${name}').include().ignore('deserialize') to show it, or ignore() it`;
    warnOf(
      label,
      `${lister} does not list '${name}' as it is written now, so sealed would leave it out. ${cure}`,
    );
  }
  for (const member of listed) {
    const { name, subject, wireName } = member;
    if (member.isWrittenBlindly)
      warn(
        { code: 'missing_policy', subject, reason: () => describeUnknownType(member) },
        state,
        wireName,
      );
    if (
      name === contract.extensionData ||
      !(name in data) ||
      allLabels.some((label) => label.name === name)
    )
      continue;
    warnOf(
      member,
      `${lister}.${name} is hidden for its likeness to another name, and sealed would write it. Give it a rule of its own`,
    );
  }
}

/** Tells where `sealed` would choose another member of a union, or none. */
export const reportChoice: NonNullable<Mode['noteChoice']> = (value, member, union, key, state) => {
  const { scope, settings } = state;
  if (settings.sealed !== 'report' || value === null || value === undefined) return;
  const members = partsOf(union.declared.info) as JsonType[];
  const declared = declarationFor(union.declared, declaredMember(members, value, scope));
  const cure = 'Give each model of the union a literal() that tells it apart, and its own rules';
  const isSame =
    declared.type &&
    (!isObject(value) ||
      kindOfInstances(value) !== 'model' ||
      'toJSON' in value ||
      (sameType(declared.type, member.declared.type) &&
        hidesAlike(value, declared, member, scope)));
  if (isSame) return;
  if (!declared.type)
    return warn(misfit(value, union, state, `Add its type to the union. ${cure}`), state, key);
  const subject = nameOfSite(union.site, state);
  const reason = (): string =>
    `${subject} has the hiding rules of several members of its union, and sealed would go by those of ${typeText(declared.type)}. Give each member the rules that it needs`;
  warn({ code: 'type_mismatch', subject: `${subject} chooses`, reason }, state, key);
};

/** A text that is the same for two members whose values are hidden alike. */
function hidingOf({ hiddenWhen, redactions, picked }: Member): string {
  return `${hiddenWhen.length} ${redactions.length} ${picked}`;
}

function hidesAlike(
  value: Members,
  { targets, formerTargets }: Declaration,
  { declared }: Place,
  scope: Scope,
): boolean {
  const sealed = scope.contract(prototypeOf(value), targets, formerTargets);
  const guessed = scope.contract(prototypeOf(value), declared.targets, declared.formerTargets);
  const hiding = (contract: Contract, name: string): string => {
    const member = contract.member(name);
    const reachesIn = isObject(Object.getOwnPropertyDescriptor(value, name)?.value);
    return member.isWritten
      ? `${hidingOf(member)} ${reachesIn && member.formerTypes.some(hides)}`
      : '';
  };
  const hides = (type: JsonType): boolean =>
    new Declaration(type).targets.some((one) => {
      const rival = scope.contractOf(typeBehind(one));
      return rival.named.some((name) => rival.member(name).isHiddenByName);
    });
  return (
    sealed === guessed ||
    sealed.named.every((name) => hiding(sealed, name) === hiding(guessed, name))
  );
}

/** Looks at each value of a member for what its rules would do otherwise under `sealed`. It asks no condition. */
export const reportingCheck: CheckMaker = (member, contract, place) => {
  if (contract.settings.sealed !== 'report') return undefined;
  const { subject, wireName, name } = member;
  const hasConditions = outputConditionsOf(member).length > 0;
  const isLost = isLostGetter(member, contract);
  const omitsBeforeMask = member.redactions.length > 0 ? omissionSteps(member, place) : none;
  const omitsModels = member.omitsEmpty && !place.declared.isDictionary;
  const checkFlattening = flatteningCheck(member, contract, place.scope);
  if (!hasConditions && omitsBeforeMask.length === 0 && !isLost && !omitsModels && !checkFlattening)
    return undefined;
  const omitted: Warning = {
    code: 'unsupported_value',
    subject,
    reason: () =>
      `Omitting ${subject} tells something of what is hidden, so sealed would write it. Add p.property('${name}').keepEmpty()`,
  };
  return {
    run(value, owner, state) {
      if (value === undefined && isLost) warn(lostGetter(member), state, wireName);
      if (value === undefined && !member.nullAs) return;
      checkFlattening?.(value, owner, state);
      const lack = hasConditions && checklistOf(contract, state.scope).firstLackOf(owner);
      if (lack) warn(missingProperty(member, lack, 'may read'), state, wireName);
      const isEmptyModel =
        omitsModels && !state.observer && isPlainObject(value) && Object.keys(value).length === 0;
      if (
        isEmptyModel ||
        omitsBeforeMask.some((step) => step.run(value, owner, state) === undefined)
      )
        warn(omitted, state, wireName);
    },
  };
};
