// Warnings for the cases in which a guess has decided the output. Nothing here changes a result.
import { missingProperty, outputConditionsOf, Watch } from '../../conditions/watch.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { ownTag } from '../../model/subtype-tree.js';
import { warn } from '../../model/warnings.js';
import {
  inheritsFrom,
  isObject,
  isRootPrototype,
  none,
  type Members,
} from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { isToken, keyOf } from '../../types/runtime-type.js';
import { typeText } from '../../types/type-text.js';
import type { Shape } from '../../write/members/shape.js';
import { nameOfSite } from '../../write/places/site.js';
import { isLostGetter, lostGetter } from '../../write/sealed/lost-getters.js';
import {
  declaredTargetAt,
  misfit,
  sharedLevel,
  unlisted,
  untagged,
} from '../../write/sealed/refusals.js';
import { warnIfUnrelated } from '../../write/sealed/wrong-objects.js';
import type { WriteState } from '../../write/state.js';
import type { Mode, Place } from '../../write/writer.js';
import { traceOf } from './notes.js';

/** Whether a copy has every primitive field of its original, as `{ ...user }` does. */
export function isWholeCopy(copy: Members, original: Members): boolean {
  return Object.entries(Object.getOwnPropertyDescriptors(original)).every(
    ([name, { value, enumerable, get }]) =>
      !enumerable || get || isObject(value) || Object.is(copy[name], value),
  );
}

/** For a member of a callback's result that has the name of a secret. */
export function warnOfCopy(name: string, hider: string, state: WriteState): void {
  const { type } = traceOf(state)!.inputs[0]!;
  const source = type instanceof Declaration ? typeText(type.type) : type.typeName;
  const reason = (): string =>
    `A callback of ${source} gives '${name}', which ${hider} hides, so it is shown or hidden by comparing values. Declare the result: as objectOf({ ${name}: … }) to show it, or as ${hider} if it is a copy`;
  warn(
    { code: 'missing_policy', subject: `${source} copies ${hider}.${name}`, reason },
    state,
    name,
  );
}

/** For a plain object within a `toJSON`'s result, which is taken for an instance that its owner holds. */
export const noteCopy: NonNullable<Mode['noteCopy']> = (copy, original, place, key, state) => {
  const isReporting = state.settings.sealed === 'report';
  const { member } = place.site;
  if ((!isReporting && 'toJSON' in original) || member?.storage.isFromFactory) return;
  const contract = place.contractOf(original, state.scope);
  const isUncertain = isReporting
    ? !contract.identity.isPlainData &&
      (contract.identity.type !== declaredTargetAt(place) || looksAtOwner(contract))
    : contract.hasPolicy && !isWholeCopy(copy, original);
  if (!isUncertain) return;
  const subject = nameOfSite(place.site, state);
  const reason = (): string =>
    `${subject} holds a plain object from a toJSON, which is taken for an instance of ${contract.typeName}. Let the toJSON return the instance, or add p.ignoreToJSON()`;
  warn({ code: 'missing_policy', subject: `${subject} is paired`, reason }, state, key);
};

/** Whether a plain copy may be written otherwise than the instance. */
function looksAtOwner(contract: Contract): boolean {
  const { named, conversion, levels, onSerializing, onSerialized } = contract;
  const isPlainField = ({ hiddenWhen, redactions, compute, serialize, adjust }: Member): boolean =>
    hiddenWhen.length + redactions.length === 0 && !compute && !serialize && !adjust.serialize;
  const hasTypeRules =
    conversion.serialize ?? levels.length + onSerializing.length + onSerialized.length > 0;
  return Boolean(hasTypeRules) || !named.every((name) => isPlainField(contract.member(name)));
}

/** What the first object with some keys shows about the declarations, where `sealed` is off. */
export function warnOfShape(
  { contract, labels }: Shape,
  data: Members,
  owner: Members,
  place: Place,
  state: WriteState,
): void {
  const { info } = place.declared;
  if (
    ['scalar', 'literal', 'enum'].includes(info.form) &&
    !('target' in info && inheritsFrom(owner, keyOf(info.target)))
  )
    warn(misfit(data, place, state), state);
  if (contract.hasAllowList && data === owner) warnIfUnrelated(contract, data, state);
  const level = sharedLevel(contract);
  if (level && ownTag(contract, level, owner) === undefined)
    warn(untagged(data, level, place, state), state);
  const target = declaredTargetAt(place);
  const isUnregistered =
    target && isToken(target) && !contract.hasPolicy && !contract.conversion.serialize;
  if (isUnregistered) warn(unlisted(contract, place, state), state);
  for (const { name, wireName } of contract.hasPolicy ? labels : none) {
    const member = contract.member(name);
    if (!(name in data) && isLostGetter(member, contract))
      warn(lostGetter(member), state, wireName);
  }
}

/**
 * Warns if a condition reads what the first object with some keys lacks. Without `sealed`, later
 * objects are not watched, since that would run most conditions twice.
 */
export function warnOfPartialRow(
  { contract, labels }: Shape,
  data: Members,
  owner: Members,
  state: WriteState,
): void {
  if (!contract.hasPolicy || !mayBePartial(data, contract)) return;
  for (const { name, wireName } of labels) {
    const member = contract.member(name);
    const conditions = outputConditionsOf(member);
    if (conditions.length === 0 || !(name in data || member.compute)) continue;
    const watch = new Watch(member, contract, state.scope);
    const value: unknown = Object.getOwnPropertyDescriptor(data, name)?.value;
    for (const condition of watch.isNeeded(owner, value) ? conditions : none) {
      const missing = watch.missingForOutput(condition, value, owner, state);
      if (typeof missing === 'string') warn(missingProperty(member, missing), state, wireName);
    }
  }
}

/** An instance shows what a query has left out, by an undefined field or by a missing one that a rule names. A plain row does not. */
function mayBePartial(data: Members, { identity, members }: Contract): boolean {
  if (isRootPrototype(identity.prototype)) return true;
  const fields = Object.values(Object.getOwnPropertyDescriptors(data));
  if (fields.some(({ value, get }) => !get && value === undefined)) return true;
  return members.some(
    ({ name, compute, mayBeAbsent }) => !compute && !mayBeAbsent && !(name in data),
  );
}
