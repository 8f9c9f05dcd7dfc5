import {
  inheritsFrom,
  isObject,
  isPlainObject,
  isRootPrototype,
  kindOfInstances,
  none,
  prototypeOf,
  type Members,
} from '../support/objects.js';
import { isListForm } from '../types/declaration.js';
import { bigIntFromText } from '../types/from-text.js';
import { builtInBase, keyOf, type TypeInfo } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import type { Scope } from './scope.js';
import {
  certainChoice,
  collectionsFor,
  holdsPrimitive,
  indexesWhere,
  isFreeForm,
  modelsAllowing,
  modelsAmong,
  requiredNames,
  sharesNothingWith,
  type Choice,
  type ModelMember,
} from './unions.js';

/** Whether `sealed` takes a primitive for a type. Drivers give a 64-bit integer as its digits. */
export function fitsPrimitive(info: TypeInfo, value: unknown, scope: Scope): boolean {
  if (holdsPrimitive(info, value, scope)) return true;
  if (info.form === 'digits') return typeof value === 'bigint' || Number.isFinite(value);
  const isBigInt = info.form === 'scalar' && info.name === 'BigInt';
  return isBigInt && typeof value === 'string' && bigIntFromText(value) !== undefined;
}

/**
 * The member of a union that a value is of, by its class, its kind and its literals. If several
 * models still fit, the first is chosen whose required properties the value has. Hidden ones do not count.
 */
export function declaredMember(members: readonly JsonType[], value: unknown, scope: Scope): Choice {
  const first = (test: (info: TypeInfo) => boolean): Choice | undefined => {
    const [index] = indexesWhere(members, test);
    return index === undefined ? undefined : { chosen: [index] };
  };
  const certain = certainChoice(members, value, scope);
  if (!isObject(value))
    return certain!.isCertain
      ? certain!
      : (first((info) => fitsPrimitive(info, value, scope)) ?? certain!);
  // A driver may give a Uint8Array where Buffer is declared.
  const builtIn = certain ?? first((info) => sharesBuiltIn(info, value));
  if (builtIn) return builtIn;
  const collections = collectionsFor(members, value);
  if (collections.length > 0) return { chosen: collections };
  const kind = kindOfInstances(value);
  const dictionaries =
    kind === 'map' || isPlainObject(value) ? indexesWhere(members, isKeyedForm) : none;
  const models = modelsAmong(members, scope).filter(
    ({ contract }) => dictionaries.length === 0 || !sharesNothingWith(contract, value),
  );
  const choice =
    (isWrittenAsValue(value, scope) ? first(takesPrimitives) : undefined) ??
    (kind === 'model' ? declaredModel(models, value) : undefined);
  if (choice) return choice;
  // What the models hide by name stays hidden in a dictionary, which may be a row that missed its model.
  const rivals = indexesWhere(members, ({ form }) => form === 'model');
  return {
    chosen: dictionaries.length > 0 ? dictionaries : (first(isFreeForm)?.chosen ?? none),
    rivals,
  };
}

function sharesBuiltIn(info: TypeInfo, value: object): boolean {
  const base = info.form === 'model' && builtInBase(info.target);
  return base ? inheritsFrom(value, keyOf(base)) : false;
}

const isKeyedForm = ({ form }: TypeInfo): boolean => form === 'record' || form === 'map';
const takesPrimitives = (info: TypeInfo): boolean =>
  info.form !== 'model' && !isListForm(info) && !isKeyedForm(info);

/** Whether an instance has no list but serializes itself, as a date or an id does. */
function isWrittenAsValue(value: Members, scope: Scope): boolean {
  if (isRootPrototype(prototypeOf(value))) return false;
  const contract = scope.contract(prototypeOf(value));
  return (
    !contract.listing('serialize') &&
    ('toJSON' in value || contract.conversion.serialize !== undefined)
  );
}

function declaredModel(models: readonly ModelMember[], value: Members): Choice | undefined {
  const possible = modelsAllowing(models, value).filter(
    ({ contract }) => !builtInBase(contract.identity.type),
  );
  // A property that another model merely does not list is no secret. Otherwise no property could tell two models apart.
  const isSecret = (name: string): boolean =>
    possible.some(
      ({ contract }) => contract.named.includes(name) && contract.member(name).isSecret,
    );
  const isFilled = ({ contract }: ModelMember): boolean =>
    requiredNames(contract).every((name) => isSecret(name) || value[name] !== undefined);
  const chosen = possible.length > 1 ? possible.find(isFilled) : possible[0];
  if (!chosen) return possible.length > 0 ? { chosen: none } : undefined;
  return {
    chosen: [chosen.index],
    rivals: possible.filter((one) => one !== chosen).map(({ index }) => index),
  };
}
