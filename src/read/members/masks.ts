// A client gets `"key": "***"`, changes another field and sends everything back. Storing the mask
// would destroy the secret, so an update skips a member that equals the mask which its caller is shown.
import { holds, type Asker, type Condition } from '../../model/condition.js';
import type { Member } from '../../model/member.js';
import { warn, type Warning } from '../../model/warnings.js';
import { bound, type Caller } from '../../policy/callbacks.js';
import { Fault, settled } from '../../support/fault.js';
import { attempt, isMap, none } from '../../support/objects.js';
import { absentObject, withoutObject } from '../../support/tripwire.js';

/** Stands for a stored value that is not at hand. */
const unknownValue = Symbol('unknown value');

export interface ShownMasks {
  readonly texts: ReadonlySet<string>;
  /** False if the target lacks a masked value, or could not be serialized to its end. */
  readonly isComplete: boolean;
}

/** The parts of a reading call that these checks need. */
interface Update extends Asker {
  readonly storedMasks: (() => ShownMasks) | undefined;
  lacksFor(member: Member, condition: Condition, value: unknown, target: object): boolean;
}

/** A masked member's stored value, and the object that holds it. */
interface Stored {
  readonly value: unknown;
  readonly owner: object;
}

/**
 * Whether `json` is the mask that this caller gets for a member. A condition that cannot be asked here counts as true.
 *
 * @param stored Undefined under `partialOf`, and for an object that replaces the stored one.
 */
export function isOwnMask(
  member: Member,
  json: unknown,
  stored: Stored | undefined,
  state: Update,
): boolean {
  if (typeof json !== 'string' || member.redactions.length === 0 || !member.isWritten) return false;
  const value = stored?.value === undefined ? unknownValue : stored.value;
  // The conditions are asked only if the input is a mask that any caller could get.
  const anyMask = possibleMasks(member, value, () => undefined, state);
  if (!anyMask.has(json) && !anyMask.has(unknownValue)) return false;
  const masks = possibleMasks(
    member,
    value,
    (condition) => answerOf(condition, member, stored, state),
    state,
  );
  if (masks.has(json) || !masks.has(unknownValue)) return masks.has(json);
  const shown = stored ? undefined : state.storedMasks?.();
  if (shown?.texts.has(json)) return true;
  const isKnownToBeNew = stored ? member.mayBeAbsent : shown?.isComplete;
  if (!isKnownToBeNew) warn(unknownMask(member), state);
  return false;
}

/** The same for a member of an object that a patch changes in place. */
export function isOwnMaskOn(member: Member, json: unknown, target: object, state: Update): boolean {
  if (typeof json !== 'string' || member.redactions.length === 0) return false;
  return isOwnMask(
    member,
    json,
    { value: valueToMask(member, target, state), owner: target },
    state,
  );
}

function valueToMask(member: Member, target: object, { context }: Caller): unknown {
  const held = isMap(target) ? target.get(member.name) : member.valueOn(target);
  const adjust = member.adjust.serialize;
  return adjust ? attempt(() => settled(adjust(held, target, context))) : held;
}

/** Each mask gets the output of the one before it. `answerTo` gives undefined where either answer is possible. */
function possibleMasks(
  { redactions }: Member,
  value: unknown,
  answerTo: (condition: Condition) => boolean | undefined,
  caller: Caller,
): Set<unknown> {
  let mayBeUnmasked = true;
  let masks: unknown[] = [];
  for (const { when, mask } of redactions) {
    const applies = when ? answerTo(when) : true;
    if (applies === false) continue;
    const maskOf = (input: unknown): unknown => {
      if (typeof mask === 'string') return mask;
      return input === unknownValue ? input : attempt(() => settled(bound(mask, caller)(input)));
    };
    const masked = [...masks, ...(mayBeUnmasked ? [value] : none)].map(maskOf);
    masks = applies ? masked : [...new Set([...masks, ...masked])];
    mayBeUnmasked &&= !applies;
  }
  return new Set(masks);
}

function answerOf(
  condition: Condition,
  member: Member,
  stored: Stored | undefined,
  state: Update,
): boolean | undefined {
  // A condition on a column that is not loaded now may well have held when the caller got the mask.
  if (stored && stored.value === undefined) return undefined;
  if (stored && state.lacksFor(member, condition, stored.value, stored.owner)) return undefined;
  const { value, owner } = stored ?? { value: absentObject, owner: absentObject };
  const answer = attempt(() => withoutObject(() => holds(condition, value, owner, state)));
  return typeof answer === 'boolean' ? answer : undefined;
}

function unknownMask({ subject }: Member): Warning {
  const reason = `${subject} is masked by a function, so without the stored value a mask that a client sends back would be stored. Use a fixed mask, or use populate() on an object that has this value loaded`;
  return { code: 'missing_policy', subject: `${subject} mask`, reason: () => reason };
}

/** For a mask inside a value that replaces the stored one, where skipping it would lose the secret too. */
export function maskInReplacement(): Fault {
  const fault = new Fault(
    'type_mismatch',
    'Found the mask of a hidden value, inside an array or object that replaces the stored one. Send the real value, or leave the whole property out',
  );
  // A union must not go on to a member, such as a dictionary, that would store the mask.
  fault.isFinal = true;
  return fault;
}
