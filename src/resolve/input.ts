// Works out from a property's rules whether input may set it. Later stages ask `member.input`.
import type { Condition } from '../model/condition.js';
import { openInput, type Input } from '../model/input.js';
import type { Member } from '../model/member.js';
import type { Settings } from '../model/options.js';
import { restrictsInput } from '../policy/rule-traits.js';
import { attempt } from '../support/objects.js';
import { absentObject, needsObject, withoutObject } from '../support/tripwire.js';
import { conditionOf } from './condition.js';
import type { AppliedRule } from './precedence.js';

/** @param member Has all its other facts already. */
export function resolveInput(
  member: Member,
  rules: readonly AppliedRule[],
  { sealed }: Settings,
): Input {
  const inForce = rules.filter(({ overriddenBy }) => !overriddenBy);
  const closing = inForce.filter(closesInput);
  const ignoredWhen = inForce.flatMap(({ rule, entry }) =>
    rule.kind === 'ignoreInputIf' ? [conditionOf(rule.value, entry, member.subject)] : [],
  );
  // Under `sealed` a property of an unknown type stays open, so that input for it is refused and not dropped.
  const isUnreadable = member.isUnknown && !member.deserialize && sealed !== true;
  const isOpen = closing.length === 0 && !isUnreadable;
  if (isOpen && ignoredWhen.length === 0) return openInput;
  return Object.freeze({
    isOpen,
    isRestricted: true,
    ignoredWhen,
    isClosedByName: closing.some(({ rule }) => Array.isArray(rule.selection)),
    isClosedByDefault: !isOpen && rules.filter(closesInput).every(({ entry }) => entry.fromFactory),
    isKeptOnceStored: ignoredWhen.some(keepsStoredKey),
  });
}

function closesInput({ rule }: AppliedRule): boolean {
  return restrictsInput(rule) && rule.kind !== 'ignoreInputIf';
}

/**
 * Whether a condition is the one with which an adapter keeps a stored row's key. An adapter reads
 * the target for nothing else, so the condition is run with a target that reports any use.
 */
function keepsStoredKey({ ask, isFromAdapter }: Condition): boolean {
  if (!isFromAdapter || typeof ask !== 'function') return false;
  const askWithoutTarget = (): unknown => ask(undefined, undefined, absentObject);
  return attempt(() => withoutObject(askWithoutTarget)) === needsObject;
}
