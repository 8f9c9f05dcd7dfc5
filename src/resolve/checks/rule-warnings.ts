// Finds rules that silently do nothing, or more than they seem to. Released programs may have such
// rules, so their results stay, and each gets one warning with the line that cures it.
import { trialOf } from '../../model/classes.js';
import { methodOf } from '../../policy/recorder.js';
import { hidesOutput, isHiding, isInclude, restrictsInput } from '../../policy/rule-traits.js';
import type { Rule, RuleKind } from '../../policy/rules.js';
import { isNearMiss } from '../../support/checks.js';
import { memoized } from '../../support/memo.js';
import { anySpelling } from '../../support/naming.js';
import { formsWithin } from '../../types/declaration.js';
import { infoOf, isToken, keyOf, type Constructor } from '../../types/runtime-type.js';
import type { ResolvedContract } from '../contract.js';
import { generationOf, namesIn } from '../generated/generation.js';
import { rulesOpening } from '../generated/relations.js';
import { rulesOf, type Entry } from '../layers/layer.js';
import type { ResolvedMember } from '../member.js';
import type { AppliedRule } from '../precedence.js';

/** A warning's message, and whether it is about input alone. */
export interface RuleWarning {
  readonly reason: string;
  readonly isAboutInput: boolean;
}

type Check = (member: ResolvedMember, contract: ResolvedContract) => string | false | undefined;

export const ruleWarningsOf = memoized((contract: ResolvedContract): RuleWarning[] => {
  const warnings: RuleWarning[] = [];
  const add = (reason: ReturnType<Check>, isAboutInput: boolean): void => {
    if (reason) warnings.push({ reason, isAboutInput });
  };
  const names = contract.entries.flatMap(rulesOf).some(mayCauseWarning) ? contract.named : [];
  for (const member of names.map((name) => contract.member(name))) {
    add(undoneInItsPolicy(member, contract), false);
    add(outsideTheList(member, contract), false);
    add(picksNoKeys(member, contract), false);
    add(includeOpensInput(member, contract), true);
    add(foreignKeyOpened(member, contract), true);
  }
  for (const entry of contract.entries)
    for (const reason of lookalikesIn(entry)) add(reason, false);
  return warnings;
});

/** Without one of these rules no member can be at fault, so none is resolved before its first use. */
function mayCauseWarning(rule: Rule): boolean {
  return isInclude(rule) || ['fields', 'only', 'asRelation', 'pick'].includes(rule.kind);
}

/** Whether the application, or a library that it uses, wrote a rule by hand for named properties. */
function isHandwritten({ rule, entry }: AppliedRule): boolean {
  const isGenerated = entry.fromFactory ?? generationOf(entry.item);
  return (
    'rules' in entry.item && !entry.hidingOnly && !isGenerated && typeof rule.selection === 'object'
  );
}

function callText({ kind, value }: Rule): string {
  if (kind === 'redact' && value.when) return 'redactIf()';
  const hasDirection = (kind === 'ignore' || kind === 'includeFor') && value;
  return `${methodOf(kind)}(${hasDirection ? `'${value}'` : ''})`;
}

/** `.ignoreIf(…).include()`. Hiding several properties and then including one of them is sound. */
const undoneInItsPolicy: Check = ({ rules, subject }) => {
  const undone = rules.find((applied) => {
    const { rule, entry, overriddenBy: later } = applied;
    if (!later || later.entry !== entry || !isInclude(later.rule) || !isHandwritten(applied))
      return false;
    const isRelationsOwn = !rulesOf(entry).includes(rule);
    const isHalfUndone =
      later.rule.kind === 'includeFor' && hidesOutput(rule) && restrictsInput(rule);
    const isException = rule.selection!.length > 1 && rule.selection !== later.rule.selection;
    return !isRelationsOwn && !isHalfUndone && !isException;
  });
  if (!undone) return undefined;
  const [call, include] = [undone.rule, undone.overriddenBy!.rule].map(callText);
  return `${subject}: ${include} undoes the ${call} before it in the same policy. Write ${include}.${call}, or remove one of them`;
};

/** An `include()` that was probably meant to show a property, and also undoes a rule for input alone. */
const includeOpensInput: Check = ({ rules, input, subject }) => {
  if (input.isRestricted) return false;
  const undone = rules.find(({ rule, entry, overriddenBy: later }) => {
    const isForInputAlone = restrictsInput(rule) && !hidesOutput(rule);
    const isRelationsOwn = 'rules' in entry.item && !entry.item.rules.includes(rule);
    return (
      isForInputAlone &&
      !isRelationsOwn &&
      later?.rule.kind === 'include' &&
      later.entry !== entry &&
      isHandwritten(later)
    );
  });
  const isMeant = rules.some(
    ({ rule }) => rule.kind === 'includeFor' && rule.value === 'deserialize',
  );
  return (
    undone &&
    !isMeant &&
    `${subject}: include() also undoes ${callText(undone.rule)}, so input can now set it. Write include('serialize') to only show it, or include('deserialize') to let input set it`
  );
};

/** `pick` on a dictionary narrows each value. Where the values are no models, it was meant for the keys. */
const picksNoKeys: Check = ({ picked, type, subject, serialize }) =>
  picked &&
  !serialize &&
  ['record', 'map'].includes(infoOf(type).form) &&
  formsWithin(type).every(({ form }) => form !== 'model' && form !== 'undeclared') &&
  `${subject}: pick() applies to the values of a dictionary, so every key is still shown. To show only some keys, write as(objectOf({ ${picked[0]}: … }))`;

const namingKinds: readonly RuleKind[] = ['rename', 'nest', 'flatten', 'only'];

/** Naming a foreign key or a relation opens it for input, even in a rule that says nothing about input. */
const foreignKeyOpened: Check = ({ name, storage, input, subject }, { entries }) => {
  if (!storage.relation || input.isRestricted) return false;
  const opening = rulesOpening(entries, name);
  return (
    opening.length > 0 &&
    opening.every(({ kind }) => namingKinds.includes(kind)) &&
    `${subject} refers to another row, and ${callText(opening[0]!)} lets input set it. Add p.property('${name}').ignore('deserialize'), or include('deserialize') if clients may change it`
  );
};

/** These describe a property, which a condition may read although it is not listed. */
const describingKinds: readonly RuleKind[] = [
  'as',
  'field',
  'asRelation',
  'accessUsing',
  'asUnknown',
  'lock',
];

/** A rule for a name that the type's list leaves out. A later list that narrows a type on purpose is sound. */
const outsideTheList: Check = (member, contract) => {
  const { rules, name, subject } = member;
  if (member.isWritten || member.input.isOpen || name === contract.extensionData) return false;
  const lists = rules.filter(
    ({ rule, overriddenBy }) => !overriddenBy && (rule.kind === 'fields' || rule.kind === 'only'),
  );
  if (lists.length === 0 || isOnSomeList(name, contract)) return false;
  const own = rules.filter(
    (applied) =>
      isHandwritten(applied) &&
      !describingKinds.includes(applied.rule.kind) &&
      lists.some((list) => isBeside(list, applied.entry, contract)),
  );
  if (own.length === 0) return false;
  const likely = likelyMeant(name, contract);
  if (own.some(({ rule }) => rule.kind === 'ignore')) {
    // Hiding what is hidden anyway is sound, unless the name is a slip for a listed one.
    const isSlip = likely && !exists(name, contract);
    return (
      isSlip && `${subject} is not listed, so its ignore() hides nothing. Did you mean '${likely}'?`
    );
  }
  if (member.compute)
    return `${subject} is computed, but another policy's list hides it. Write p.computed('${name}', …).include()`;
  const cure = likely
    ? `Did you mean '${likely}'?`
    : `Add it to the list, or write p.property('${name}').include()`;
  return `${subject} is not listed, so its ${callText(own[0]!.rule)} does nothing. ${cure}`;
};

function isOnSomeList(name: string, { entries }: ResolvedContract): boolean {
  return entries
    .flatMap(rulesOf)
    .some((rule) =>
      rule.kind === 'fields' || rule.kind === 'only'
        ? rule.value.includes(name)
        : isInclude(rule) && namesIn(rule).includes(name),
    );
}

/** Whether a list is for the same type as an entry, and is not a later one that narrows what the entry's author could not know of. */
function isBeside(
  { rule, entry: list }: AppliedRule,
  entry: Entry,
  { entries }: ResolvedContract,
): boolean {
  if (list.key !== entry.key || list.hidingOnly) return false;
  if (entries.indexOf(list) <= entries.indexOf(entry)) return true;
  return rule.kind === 'fields' && list.layer === entry.layer && entry.sets.length === 0;
}

function likelyMeant(name: string, { members }: ResolvedContract): string | undefined {
  const spelling = anySpelling(name.normalize('NFKC'));
  const shown = members
    .filter(({ isWritten, input }) => isWritten || input.isOpen)
    .map((member) => member.name);
  return shown.find(
    (other) => spelling === anySpelling(other) || isNearMiss(spelling, anySpelling(other)),
  );
}

/** Whether the class has such a property, as far as a fresh instance shows. */
function exists(name: string, { identity: { type } }: ResolvedContract): boolean {
  return !isToken(type) && name in (trialOf(type as Constructor).sample ?? keyOf(type));
}

/** Names such as `ａｐｉＫｅｙ`, which a keyboard or a paste has given full-width or invisible characters. */
function lookalikesIn(entry: Entry): string[] {
  const { item } = entry;
  const names =
    item.kind === 'json-policy/everywhere'
      ? item.spellings
      : rulesOf(entry).filter(isHiding).flatMap(namesIn);
  return names.flatMap((name) => {
    if (isAscii(name)) return [];
    const plain = name.normalize('NFKC').replace(/\p{Cf}/gu, '');
    if (!isAscii(plain)) return [];
    return [
      `The hidden name '${name}' has full-width or invisible characters, so it does not match '${plain}'. Type it again as '${plain}'`,
    ];
  });
}

function isAscii(text: string): boolean {
  return /^[ -~]*$/.test(text);
}
