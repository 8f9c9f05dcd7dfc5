// Folds the rules for one property into its `Member`. A new property rule gets a case in `applyRule`.
import { PolicyError } from '../errors.js';
import { isFlattened } from '../model/flattening.js';
import { Member } from '../model/member.js';
import type { Settings } from '../model/options.js';
import { isInclude } from '../policy/rule-traits.js';
import { type Rule } from '../policy/rules.js';
import { applyNaming } from '../support/naming.js';
import { none, type Writable } from '../support/objects.js';
import { rivalsIn } from '../types/declaration.js';
import { infoOf, mayTakeNull, sameType, type TypeInfo } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { conditionOf } from './condition.js';
import { resolveInput } from './input.js';
import {
  hidesByName,
  isDeclaration,
  isFormerType,
  typeNamedBy,
  type AppliedRule,
} from './precedence.js';
import type { TypeEntries } from './property-rules.js';
import { resolveStorage } from './storage.js';

type Draft = Writable<Member>;

/** A member that also keeps the rules behind it, for `explain` and the checks of this folder. */
export class ResolvedMember extends Member {
  /** @param rules In order, with those marked that a later rule overrides. */
  constructor(
    name: string,
    readonly rules: readonly AppliedRule[],
    owner: TypeEntries & { readonly typeName: string; readonly settings: Settings },
    extraFormerTypes: readonly JsonType[] = none,
  ) {
    super(name, owner.typeName);
    const member = this as Draft;
    const inForce: Rule[] = [];

    for (const applied of rules) {
      if (applied.overriddenBy || isFormerType(applied)) keepFormerType(member, applied);
      else {
        applyRule(member, applied);
        inForce.push(applied.rule);
      }
    }
    if (extraFormerTypes.length > 0) addFormerTypes(member, extraFormerTypes);
    applyFieldLists(member, rules);
    applyName(member, inForce, owner.settings);
    if (!inForce.some(({ kind }) => kind === 'keepEmpty')) applyOptions(member, owner.settings);
    member.isUnknown &&= !member.type && !member.compute;
    member.isHiddenByName = rules.some(hidesByName);
    member.storage = resolveStorage(this, rules, owner);
    member.input = resolveInput(this, rules, owner.settings);
    Object.freeze(this);
  }
}

function applyRule(member: Draft, { rule, entry }: AppliedRule): void {
  switch (rule.kind) {
    case 'ignore':
      member.isWritten &&= rule.value === 'deserialize';
      break;
    // A property meets one of these only if the rule leaves it out. One that `fields` names gets a `field` rule.
    case 'only':
    case 'fields':
      member.isWritten = false;
      break;
    case 'ignoreIf':
      member.hiddenWhen = [...member.hiddenWhen, conditionOf(rule.value, entry, member.subject)];
      break;
    case 'redact': {
      const { when, mask } = rule.value;
      member.redactions = [
        ...member.redactions,
        { when: when && conditionOf(when, entry, member.subject), mask },
      ];
      break;
    }
    case 'lock':
      member.isLocked = true;
      break;
    case 'include':
    case 'includeFor':
      if (member.isLocked) throw lockedError(member);
      member.isIncluded ||= isInclude(rule, 'serialize');
      member.isIncludedForInput ||= isInclude(rule, 'deserialize');
      break;
    case 'ignoreNull':
      member.omitsNull = true;
      break;
    case 'ignoreDefault':
      if (rule.value === undefined) member.omitsDefault = member.omitsNull = true;
      else member.omittedValues = [...member.omittedValues, rule.value];
      break;
    case 'ignoreEmpty':
      member.omitsEmpty = member.omitsNull = true;
      break;
    case 'nullAs':
      member.nullAs = { value: rule.value };
      break;
    case 'convertUsing': {
      const { serialize, deserialize, via } = rule.value;
      if (serialize) [member.serialize, member.writesVia] = [serialize, via];
      if (deserialize) [member.deserialize, member.readsVia] = [deserialize, via];
      // In the direction that has no function, the value may be of the `via` type, whose secrets must stay hidden.
      if (via && !(serialize && deserialize)) addFormerTypes(member, rivalsIn(via));
      break;
    }
    case 'computed':
      member.compute = rule.value;
      break;
    case 'accessUsing':
      member.access = { ...member.access, ...rule.value };
      break;
    case 'adjustUsing':
      member.adjust = {
        serialize: rule.value.serialize ?? member.adjust.serialize,
        deserialize: rule.value.deserialize ?? member.adjust.deserialize,
      };
      break;
    case 'pick':
      member.picked = member.picked?.filter((name) => rule.value.includes(name)) ?? rule.value;
      break;
    case 'onRequest':
      member.isOnRequest = true;
      break;
    case 'asUnknown':
      member.isUnknown = true;
      // An adapter gives a column that it does not understand the type `Object`, which is only a placeholder.
      if (infoOf(member.type).form === 'undeclared') member.type = undefined;
      break;
    case 'parseWith':
      member.parsers = [...member.parsers, rule.value];
      break;
    case 'alias':
      member.aliases = [...member.aliases, ...rule.value];
      break;
    case 'order':
      member.order = rule.value;
      break;
    case 'as':
    case 'field':
      member.type = rule.value;
      break;
    case 'required':
      member.isRequired = true;
      break;
    case 'notNull':
      member.isNullable = false;
      break;
  }
}

function lockedError({ subject }: Draft): PolicyError {
  return new PolicyError(
    `${subject} is locked, so include() cannot reveal it. Remove the include() or the lock().`,
  );
}

/** A rule that no longer applies may have named a type. What that type hides stays hidden. */
function keepFormerType(member: Draft, applied: AppliedRule): void {
  const type = typeNamedBy(applied.rule);
  if (!type) return;
  // The value was declared as this type, so the type's `fields` still limit it. A rival only hides what it names.
  const wasDeclared = isDeclaration(applied.rule) && !isFormerType(applied);
  addFormerTypes(member, wasDeclared ? [type] : rivalsIn(type));
}

function addFormerTypes(member: Draft, types: readonly JsonType[]): void {
  member.formerTypes = [...member.formerTypes, ...types];
}

/**
 * Works out whether a property may be null or absent. If one `fields` says `String` and another says
 * `nullable(String)`, the stricter one holds. Only a later `as(nullable(String))` can allow null again.
 */
function applyFieldLists(member: Draft, rules: readonly AppliedRule[]): void {
  const declarations = rules.filter(({ rule, entry }) => isDeclaration(rule) && !entry.hidingOnly);
  const fields = declarations.filter(({ rule }) => rule.kind === 'field');
  if (fields.length === 0) return;
  const typeIn = ({ rule }: AppliedRule): JsonType => typeNamedBy(rule)!;
  const later = declarations.at(-1)!.rule.kind === 'as' ? infoOf(member.type) : undefined;
  const isAllowed = (test: (info: TypeInfo) => unknown): boolean =>
    fields.every((field) => test(infoOf(typeIn(field)))) || Boolean(later && test(later));
  member.isExact = true;
  member.isRequired ||= !isAllowed(({ isOptional }) => isOptional);
  member.isNullable &&= isAllowed(mayTakeNull);
  // The models in an earlier type are among the former types already.
  member.earlierFieldTypes = fields
    .filter(({ overriddenBy }) => overriddenBy?.rule.kind === 'field')
    .map(typeIn)
    .filter((type) => !sameType(type, member.type) && rivalsIn(type).length === 0);
}

function applyName(member: Draft, rules: readonly Rule[], { naming }: Settings): void {
  let path: readonly string[] | undefined;
  for (const rule of rules) {
    if (rule.kind === 'naming') naming = rule.value;
    else if (rule.kind === 'rename') path = [rule.value];
    else if (rule.kind === 'nest') path = rule.value;
    else if (rule.kind === 'flatten') path = none;
  }
  member.hasChosenName = path !== undefined || member.compute !== undefined;
  member.wirePath = path ?? [applyNaming(naming, member.name)];
  member.wireName = isFlattened(member) ? `...${member.name}` : member.wirePath.join('.');
  if (member.isOnRequest && isFlattened(member))
    throw new PolicyError(
      `${member.subject} is flattened, so no select can name it. Give onRequest() to its members.`,
    );
}

function applyOptions(member: Draft, { ignoreNull, ignoreDefault, ignoreEmpty }: Settings): void {
  member.omitsDefault ||= ignoreDefault;
  member.omitsEmpty ||= ignoreEmpty;
  member.omitsNull ||= (ignoreNull || ignoreDefault || ignoreEmpty) && !member.nullAs;
}
