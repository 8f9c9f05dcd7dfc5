import type { Contract } from '../contract/contract.js';
import type { Scope } from '../contract/scope.js';
import {
  inheritsFrom,
  isList,
  isMap,
  isObject,
  isPlainObject,
  none,
  type Members,
} from '../support/objects.js';
import { anyOf, Declaration, isListForm, rivalsIn } from '../types/declaration.js';
import { describe } from '../types/descriptors.js';
import { isNumberText } from '../types/from-text.js';
import {
  infoOf,
  isToken,
  keyOf,
  partsOf,
  type LiteralValue,
  type TypeInfo,
} from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';

/** Which members of a union a value that exists may be of, the likeliest first. */
export interface Choice {
  readonly indexes: readonly number[];
  /** Whether it cannot be of any other member. */
  readonly isCertain: boolean;
}

const isFreeForm = ({ form }: TypeInfo): boolean =>
  form === 'json' || form === 'schema' || form === 'undeclared';

export function chooseMembers(members: readonly JsonType[], value: unknown, scope: Scope): Choice {
  const infos = members.map((member) => infoOf(member));
  const where = (test: (info: TypeInfo) => boolean): number[] =>
    [...infos.keys()].filter((index) => test(infos[index]!));
  if (!isObject(value))
    return {
      indexes: where((info) => holdsPrimitive(info, value, scope)).slice(0, 1),
      isCertain: true,
    };
  const classes = isPlainObject(value)
    ? none
    : where((info) => 'target' in info && inheritsFrom(value, keyOf(info.target)));
  if (classes.length > 0) return { indexes: classes.slice(0, 1), isCertain: true };
  const { length } = value;
  const kind = isList(value)
    ? where((info) => isListForm(info) && (info.form !== 'tuple' || info.members.length === length))
    : isMap(value)
      ? where(({ form }) => form === 'map')
      : none;
  const dictionaries = where(({ form }) => form === 'record');
  const choices = [
    kind,
    fittingModels(infos, value, scope),
    dictionaries,
    where(isFreeForm).slice(0, 1),
  ];
  return { indexes: choices.find((indexes) => indexes.length > 0) ?? none, isCertain: false };
}

function holdsPrimitive(info: TypeInfo, value: unknown, scope: Scope): boolean {
  switch (info.form) {
    case 'scalar':
      return info.name.toLowerCase() === typeof value;
    case 'literal':
      return info.values.includes(value as LiteralValue);
    case 'enum':
      return [...info.names.valueByName.values()].includes(value as string);
    case 'digits':
      return isNumberText(value);
    case 'model':
      return isToken(info.target) && scope.conversionOf(info.target).serialize !== undefined;
    default:
      return isFreeForm(info);
  }
}

/** A model is ruled out by a literal that differs, or by a list that the object fills while it lacks some of this one's. */
function fittingModels(infos: readonly TypeInfo[], value: Members, scope: Scope): number[] {
  const models = [...infos.entries()].flatMap(([index, info]) => {
    const contract = info.form === 'model' && scope.contractOf(info.target);
    const isClassOfValues =
      contract && contract.conversion.serialize && !isToken(contract.identity.type);
    return contract && !isClassOfValues && !contradicts(contract, value, 'name')
      ? [{ index, contract }]
      : [];
  });
  const isFilled = ({ contract }: (typeof models)[0]): boolean =>
    contract.named.every(
      (name) => !contract.member(name).isRequired || contract.member(name).compute || name in value,
    );
  const filled = models.filter(isFilled);
  return (filled.some(({ contract }) => contract.hasAllowList) ? filled : models).map(
    ({ index }) => index,
  );
}

/** Whether an object, or an input, has a value that a literal of the contract does not allow. */
export function contradicts(contract: Contract, object: Members, by: 'name' | 'wireName'): boolean {
  return contract.named.some((name) => {
    const member = contract.member(name);
    const info = infoOf(member.type);
    const isAsGiven = by === 'name' || (!member.isRestricted && !member.deserialize);
    if (info.form !== 'literal' || member.compute || !isAsGiven) return false;
    const value = object[member[by]];
    return value !== undefined && value !== null && !info.values.includes(value as LiteralValue);
  });
}

/** The likeliest member as the type. The others' hiding rules apply, unless the value rules them out. */
export function declarationFor(
  { info, formerTypes }: Declaration,
  { indexes, isCertain }: Choice,
): Declaration {
  const members = partsOf(info) as readonly JsonType[];
  const [first, ...others] = indexes.map((index) => members[index]!);
  const rivals = isCertain
    ? none
    : members.filter((_, index) => !indexes.includes(index)).flatMap(rivalsIn);
  const { form } = infoOf(first);
  if (others.length === 0 || form === 'model')
    return new Declaration(first, [...formerTypes, ...others, ...rivals]);
  const element = anyOf([first, ...others].flatMap((one) => partsOf(infoOf(one))));
  const kind = isListForm(infoOf(first)) ? 'json-policy/array' : 'json-policy/record';
  return new Declaration(describe({ kind, element }), [...formerTypes, ...rivals]);
}

/** The declaration for one value, where a union stands. */
export function declarationOf(declared: Declaration, value: unknown, scope: Scope): Declaration {
  const { info } = declared;
  return info.form === 'union'
    ? declarationFor(declared, chooseMembers(info.members, value, scope))
    : declared;
}
