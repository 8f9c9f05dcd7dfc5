import type { Contract } from '../model/contract.js';
import type { Scope } from '../model/scope.js';
import {
  certainChoice,
  collectionsFor,
  declarationFor,
  indexesWhere,
  isFreeForm,
  modelsAllowing,
  modelsAmong,
  requiredNames,
  sharesNothingWith,
  type Choice,
  type ModelMember,
} from '../model/unions.js';
import { none, type Members } from '../support/objects.js';
import type { Declaration } from '../types/declaration.js';
import { isToken, partsOf } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';

/** Takes a value for the likeliest member of a union. What the others hide by name stays hidden. */
export function guessMember(members: readonly JsonType[], value: unknown, scope: Scope): Choice {
  const certain = certainChoice(members, value, scope);
  if (certain) return certain;
  const { chosen, former = none } = likeliest(members, value as Members, scope);
  const isOther = (index: number): boolean => !chosen.includes(index) && !former.includes(index);
  return { chosen, former, rivals: [...members.keys()].filter(isOther) };
}

function likeliest(members: readonly JsonType[], value: Members, scope: Scope): Choice {
  const fitting = collectionsFor(members, value);
  if (fitting.length > 0) return { chosen: fitting };
  const dictionaries = indexesWhere(members, ({ form }) => form === 'record');
  const models = modelsAmong(members, scope).filter(
    ({ contract }) => dictionaries.length === 0 || !sharesNothingWith(contract, value),
  );
  const [first, ...others] = fittingModels(models, value).map(({ index }) => index);
  if (first !== undefined) return { chosen: [first], former: others };
  const chosen =
    dictionaries.length > 0 ? dictionaries : indexesWhere(members, isFreeForm).slice(0, 1);
  if (chosen.length > 0) return { chosen };
  // An object that fits no member shows no more than each model would, or each collection of models.
  const collections = indexesWhere(members, (info) => partsOf(info).length > 0);
  return { chosen, former: [...models.map(({ index }) => index), ...collections] };
}

/** A model is ruled out by a literal that differs, or by another one whose list the object fills. */
function fittingModels(models: readonly ModelMember[], value: Members): readonly ModelMember[] {
  const possible = modelsAllowing(models, value);
  const filled = possible.filter(({ contract }) =>
    requiredNames(contract).every((name) => name in value),
  );
  const [first, ...others] = filled;
  if (first?.contract.hasAllowList)
    return [first, ...others.filter(({ contract }) => !isPartOf(contract, first.contract))];
  return filled.some(({ contract }) => contract.hasAllowList) ? filled : possible;
}

/** Whether a token lists nothing that another type lacks, as a reference to it does. A class's list may hide what the class has. */
function isPartOf(part: Contract, whole: Contract): boolean {
  const isListed = (name: string): boolean => whole.member(name).isWritten;
  return isToken(part.identity.type) && requiredNames(part).every(isListed);
}

/** The declaration for one value, where a union may stand. */
export function guessDeclaration(declared: Declaration, value: unknown, scope: Scope): Declaration {
  const { info } = declared;
  if (info.form !== 'union') return declared;
  return declarationFor(declared, guessMember(info.members, value, scope));
}
