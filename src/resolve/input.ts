// Works out whether input may set a property. No other file looks at the rules for that.
import type { Condition } from '../model/condition.js';
import { openInput, type Input } from '../model/input.js';
import type { Member } from '../model/member.js';
import type { Settings } from '../model/options.js';
import { restrictsInput } from '../policy/rules.js';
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
    isClosedByName: closing.some(({ rule }) => typeof rule.selection === 'object'),
    isClosedByDefault: !isOpen && rules.filter(closesInput).every(({ entry }) => entry.fromFactory),
    isKeptOnceStored: ignoredWhen.some(isAdaptersTestOfTarget),
  });
}

function closesInput({ rule }: AppliedRule): boolean {
  return restrictsInput(rule) && rule.kind !== 'ignoreInputIf';
}

/** An adapter looks at the target only to tell a stored row from a new one. */
function isAdaptersTestOfTarget({ ask, isFromAdapter }: Condition): boolean {
  if (!isFromAdapter || typeof ask !== 'function') return false;
  return (
    attempt(() => withoutObject(() => ask(undefined, undefined, absentObject))) === needsObject
  );
}
