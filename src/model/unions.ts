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
import type { Contract } from './contract.js';
import type { Member } from './member.js';
import type { Scope } from './scope.js';

/** Which members of a union hold for one value, by their indexes. */
export interface Choice {
  /** Usually one member. Several are all arrays or all dictionaries, and each element then chooses among their element types. None if no member fits. */
  readonly chosen: readonly number[];
  /** Members whose hiding rules apply as well, with their `only` and `fields`. */
  readonly former?: readonly number[];
  /** Members of which just the hiding rules for named properties apply. */
  readonly rivals?: readonly number[];
  /** Whether the value's class alone has settled it. */
  readonly isCertain?: boolean;
}

export function indexesWhere(
  members: readonly JsonType[],
  test: (info: TypeInfo) => boolean,
): number[] {
  return [...members.keys()].filter((index) => test(infoOf(members[index])));
}

export function isFreeForm({ form }: TypeInfo): boolean {
  return form === 'json' || form === 'schema' || form === 'undeclared';
}

/** The choice for a primitive, or for an instance of a member. Any other object needs a closer look. */
export function certainChoice(
  members: readonly JsonType[],
  value: unknown,
  scope: Scope,
): Choice | undefined {
  if (isPlainObject(value)) return undefined;
  const [index] = indexesWhere(members, (info) =>
    isObject(value)
      ? 'target' in info && inheritsFrom(value, keyOf(info.target))
      : holdsPrimitive(info, value, scope),
  );
  if (index !== undefined) return { chosen: [index], isCertain: true };
  return isObject(value) ? undefined : { chosen: none };
}

/** The members that are collections of the same kind as an array, Set or Map. */
export function collectionsFor(members: readonly JsonType[], value: Members): number[] {
  if (!isList(value))
    return isMap(value) ? indexesWhere(members, ({ form }) => form === 'map') : [];
  return indexesWhere(
    members,
    (info) => isListForm(info) && (info.form !== 'tuple' || info.members.length === value.length),
  );
}

/** A member that is written property by property. */
export interface ModelMember {
  readonly index: number;
  readonly contract: Contract;
}

export function modelsAmong(members: readonly JsonType[], scope: Scope): ModelMember[] {
  return members.flatMap((member, index) => {
    const info = infoOf(member);
    if (info.form !== 'model') return [];
    const contract = scope.contractOf(info.target);
    return contract.conversion.serialize && !isToken(info.target) ? [] : [{ index, contract }];
  });
}

/** The properties that every object of a contract must have. */
export function requiredNames(contract: Contract): string[] {
  return contract.named.filter((name) => {
    const { isRequired, compute } = contract.member(name);
    return isRequired && !compute;
  });
}

/** Whether a primitive is of a type. */
export function holdsPrimitive(info: TypeInfo, value: unknown, scope: Scope): boolean {
  switch (info.form) {
    case 'scalar':
      return info.isWhole ? Number.isInteger(value) : info.name.toLowerCase() === typeof value;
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

function isOutside(member: Member, value: unknown): boolean {
  const info = infoOf(member.type);
  if (info.form !== 'literal' || member.compute || value === undefined || value === null)
    return false;
  return !info.values.includes(value as LiteralValue);
}

/** Whether input has a value that a literal of the contract does not allow. */
export function contradicts({ members }: Contract, json: Members): boolean {
  return members.some(
    (member) =>
      !member.input.isRestricted &&
      !member.deserialize &&
      infoOf(member.type).form === 'literal' &&
      isOutside(member, json[member.wireName]),
  );
}

/**
 * The models that no literal rules out for an object. A hidden literal counts only as a tag, where
 * another model has the value. Otherwise an unexpected hidden value would decide what is shown.
 */
export function modelsAllowing(models: readonly ModelMember[], object: Members): ModelMember[] {
  const isTagOfAnother = (name: string): boolean =>
    models.some(({ contract }) => {
      const info = infoOf(contract.member(name).type);
      return info.form === 'literal' && info.values.includes(object[name] as LiteralValue);
    });
  const rulesOut = (member: Member): boolean =>
    infoOf(member.type).form === 'literal' &&
    isOutside(member, object[member.name]) &&
    (!member.isSecret || isTagOfAnother(member.name));
  return models.filter(({ contract }) => !contract.members.some(rulesOut));
}

/**
 * Whether an object has none of the visible properties of a model that requires some. It was not
 * deserialized as that model, and would be serialized as `{}`, so a dictionary beside the model takes it.
 */
export function sharesNothingWith({ members, hasAllowList }: Contract, object: Members): boolean {
  const visible = members.filter(({ isSecret, compute }) => !isSecret && !compute);
  return (
    hasAllowList &&
    isPlainObject(object) &&
    visible.some(({ isRequired }) => isRequired) &&
    visible.every(({ name }) => object[name] === undefined)
  );
}

/** What a union declares for a value, once the choice is made. */
export function declarationFor(
  { info, formerTypes }: Declaration,
  { chosen, former = none, rivals = none }: Choice,
): Declaration {
  const typesAt = (indexes: readonly number[]): JsonType[] =>
    indexes.map((index) => partsOf(info)[index]!);
  const hiding = [...formerTypes, ...typesAt(former), ...typesAt(rivals).flatMap(rivalsIn)];
  const types = typesAt(chosen);
  if (types.length <= 1) return new Declaration(types[0], hiding);
  const element = anyOf(types.flatMap((one) => partsOf(infoOf(one))));
  const kind = isListForm(infoOf(types[0])) ? 'json-policy/array' : 'json-policy/record';
  return new Declaration(describe({ kind, element }), hiding);
}
