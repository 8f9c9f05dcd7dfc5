// Works out how a property is stored. No other file looks at an adapter's rules for that.
import type { Member } from '../model/member.js';
import { plainStorage, type Storage } from '../model/storage.js';
import { isRootPrototype } from '../support/objects.js';
import { formsWithin } from '../types/declaration.js';
import { infoOf } from '../types/runtime-type.js';
import { generationOf, listsColumns, namesIn } from './generated/generation.js';
import { rulesOf, type Entry } from './layers/layer.js';
import { isDeclaration, type AppliedRule } from './precedence.js';
import type { TypeEntries } from './property-rules.js';

/** @param member Has its type already. */
export function resolveStorage(
  member: Member,
  rules: readonly AppliedRule[],
  { entries, identity }: TypeEntries,
): Storage {
  const columnLists = entries.filter(listsColumns);
  const relation = rules.map(({ rule }) => rule).findLast((rule) => rule.kind === 'asRelation');
  const isFromFactory = rules.some(({ entry, rule }) => entry.fromFactory && isDeclaration(rule));
  if (columnLists.length === 0 && !relation && !isFromFactory) return plainStorage;

  let kind: Storage['kind'] = 'value';
  if (isTransient(member, rules, columnLists)) kind = 'transient';
  if (relation && !holdsKeys(member)) kind = 'relation';
  else if (relation && kind === 'value') kind = 'foreignKey';

  const fromLists = rules.filter(({ entry }) => listsColumns(entry));
  // An entity may lack a nullable column until it is loaded, while a model's plain row has every column.
  const isAlwaysSet = ({ entry, rule }: AppliedRule): boolean => {
    const isPlainRow =
      generationOf(entry.item)!.needsApproval && isRootPrototype(identity.prototype);
    return typeof rule.selection === 'object' && (!member.isNullable || Boolean(isPlainRow));
  };
  const mayBeAbsent = kind === 'relation' || infoOf(member.type).isOptional;
  return Object.freeze({
    kind,
    relation: relation?.value,
    isFromFactory,
    isListedByAdapter: fromLists.length > 0,
    isInEveryRow: !mayBeAbsent && fromLists.some(isAlwaysSet),
  });
}

function holdsKeys({ type }: Member): boolean {
  return formsWithin(type).some(({ form }) => form !== 'model' && form !== 'undeclared');
}

/** The adapter of a class either leaves such a property out, or closes it and gives it no type. */
function isTransient(
  { name, type, isUnknown }: Member,
  rules: readonly AppliedRule[],
  columnLists: readonly Entry[],
): boolean {
  const lists = columnLists.filter(({ fromFactory }) => fromFactory);
  const isNamed = lists.flatMap(rulesOf).some((rule) => namesIn(rule).includes(name));
  const isClosed = rules.some(
    ({ rule, entry }) =>
      rule.kind === 'ignore' && rule.value !== 'serialize' && lists.includes(entry),
  );
  return lists.length > 0 && (!isNamed || (isClosed && !type && !isUnknown));
}
