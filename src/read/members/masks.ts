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
  state: Asker,
): boolean {
  if (typeof json !== 'string' || member.redactions.length === 0 || !member.isWritten) return false;
  const value = stored?.value === undefined ? unknownValue : stored.value;
  // The conditions are asked only if the input is a mask that any caller could get.
  const anyMask = possibleMasks(member, value, () => undefined, state);
  if (!anyMask.has(json) && !anyMask.has(unknownValue)) return false;
  const masks = possibleMasks(
    member,
    value,
    (condition) => answerOf(condition, stored, state),
    state,
  );
  if (masks.has(unknownValue)) warn(unknownMask(member), state);
  return masks.has(json);
}

/** The same for a member of an object that a patch changes in place. */
export function isOwnMaskOn(member: Member, json: unknown, target: object, state: Asker): boolean {
  if (typeof json !== 'string' || member.redactions.length === 0) return false;
  const held = isMap(target) ? target.get(member.name) : member.valueOn(target);
  const adjust = member.adjust.serialize;
  const value = adjust ? attempt(() => settled(adjust(held, target, state.context))) : held;
  return isOwnMask(member, json, { value, owner: target }, state);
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
  stored: Stored | undefined,
  state: Asker,
): boolean | undefined {
  const { value, owner } = stored ?? { value: absentObject, owner: absentObject };
  const answer = attempt(() => withoutObject(() => holds(condition, value, owner, state)));
  return typeof answer === 'boolean' ? answer : undefined;
}

function unknownMask({ subject }: Member): Warning {
  const reason = `${subject} is masked by a function, so without the stored value a mask that a client sends back would be stored. Use a fixed mask, or load the object and use populate()`;
  return { code: 'missing_policy', subject: `${subject} mask`, reason: () => reason };
}

/** For a mask inside a value that replaces the stored one, where skipping it would lose the secret too. */
export function maskInReplacement(): Fault {
  return new Fault(
    'type_mismatch',
    'Found the mask of a hidden value, inside an array or object that replaces the stored one. Send the real value, or leave the whole property out',
  );
}
