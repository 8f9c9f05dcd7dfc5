import { anyHolds, holds } from '../../model/condition.js';
import type { Member } from '../../model/member.js';
import { bound, type Callback, type Redaction } from '../../policy/callbacks.js';
import { Fault, kindOf, settled } from '../../support/fault.js';
import {
  findProperty,
  isDate,
  isObject,
  isPlainObject,
  memberOf,
  type Members,
} from '../../support/objects.js';
import { chain, isThenable, type Eventual } from '../../support/promises.js';
import type { WriteState } from '../state.js';
import { shown, type Verdict } from '../values/verdicts.js';
import type { Place } from '../writer.js';

/** A member's value before any rule has met it: computed, or else taken from the object. */
export function valueOfMember(
  member: Member,
  data: Members,
  owner: Members,
  state: WriteState,
): unknown {
  const { compute, access } = member;
  if (compute) return awaitable(bound(compute, state)(owner, state.context), state);
  return access.get && data === owner ? access.get(owner) : memberOf(data, member.name);
}

/** A callback's result, as a true promise if it is any kind of one. A synchronous call refuses that. */
export function awaitable(result: unknown, { waits }: WriteState): unknown {
  return waits && isThenable(result) ? Promise.resolve(result) : settled(result);
}

/** Runs a member's `adjustUsing`. */
export type Adjust = (value: unknown, owner: Members, state: WriteState) => unknown;

/** A plain object that an adjustment makes of a listed subtype's instance gets that subtype's tags. */
export function adjusting(adjust: Callback, place: Place): Adjust {
  return (value, owner, state) => {
    const result = adjust(value, owner, state.context);
    return chain(awaitable(result, state), (known) => withTags(known, value, place, state));
  };
}

function withTags(result: unknown, value: unknown, place: Place, state: WriteState): unknown {
  const isCopy = isPlainObject(result) && isObject(value) && !isPlainObject(value);
  if (!isCopy || place.declared.targets.length === 0) return result;
  const { levels } = place.contractOf(result, state.scope);
  const tags = place
    .contractOf(value, state.scope)
    .tags.map(({ level, value: tag }) => [level.discriminator, tag] as const)
    .filter(([key]) => result[key] === undefined);
  return levels.length > 0 && tags.length > 0 ? { ...result, ...Object.fromEntries(tags) } : result;
}

/** Whether `shouldSerializeMethods` or `ignoreReadOnly` rules the member out. */
export function isKeptBack(member: Member, owner: Members, { settings }: WriteState): boolean {
  const { name } = member;
  if (settings.shouldSerializeMethods) {
    const method = owner[shouldSerializeName(name)];
    if (typeof method === 'function' && !settled(method.call(owner))) return true;
  }
  return (
    settings.ignoreReadOnly && !member.isIncluded && !member.compute && isReadOnly(owner, name)
  );
}

export function shouldSerializeName(name: string): string {
  return `shouldSerialize${name.charAt(0).toUpperCase()}${name.slice(1)}`;
}

/** Getter-only or non-writable, and not just because the object is frozen. */
export function isReadOnly(owner: object, name: string): boolean {
  const property = findProperty(owner, name);
  if (!property) return false;
  return property.get ? !property.set : !property.writable && !Object.isFrozen(property.holder);
}

export function isSame(a: unknown, b: unknown): boolean {
  return a === b || Object.is(a, b) || (isDate(a) && isDate(b) && a.getTime() === b.getTime());
}

/** Each mask sees the one before it, so a later layer can replace a mask but not look behind it. */
export function maskOf(
  member: Member,
  value: unknown,
  owner: Members,
  state: WriteState,
  start = 0,
  earlier?: string,
): Eventual<string | undefined> {
  const redaction = member.redactions[start];
  if (!redaction) return earlier;
  const { when, mask } = redaction;
  return chain(!when || holds(when, value, owner, state), (isMasked) =>
    maskOf(
      member,
      value,
      owner,
      state,
      start + 1,
      isMasked ? textOf(mask, earlier ?? value, state) : earlier,
    ),
  );
}

function textOf(mask: Redaction['mask'], value: unknown, state: WriteState): string {
  const text = typeof mask === 'string' ? mask : settled(bound(mask, state)(value));
  if (typeof text !== 'string')
    throw new Fault('unsupported_value', `A mask must be a string, not ${kindOf(text)}`);
  state.masks?.texts.add(text);
  return text;
}

/** What a member's hiding rules make of one value. */
export function verdictOf(
  member: Member,
  value: unknown,
  owner: Members,
  state: WriteState,
): Eventual<Verdict> {
  return chain(!member.isWritten || anyHolds(member.hiddenWhen, value, owner, state), (isHidden) =>
    isHidden
      ? undefined
      : chain(maskOf(member, value, owner, state), (mask): Verdict => mask ?? shown),
  );
}
