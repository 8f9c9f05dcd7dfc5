// What a condition may read within the models that its owner holds, as in `user.settings.isPrivate`.
import type { Contract } from '../../contract/contract.js';
import type { Member } from '../../contract/member.js';
import type { Scope } from '../../contract/scope.js';
import { findProperty, isObject, none, type Members } from '../../support/objects.js';
import { formsWithin } from '../../types/declaration.js';
import { builtInBase, infoOf } from '../../types/runtime-type.js';

/** A member that a condition may read, and what it may read of the model or models in it. */
export interface Need {
  readonly member: Member;
  readonly isList: boolean;
  readonly within: readonly Need[];
}

/** How many levels of a model count as read, where a condition takes hold of the model itself. */
const wholeModelDepth = 3;

/** The members that hold a value of their own, and compute none. */
export function storedIn(contract: Contract): Member[] {
  return contract.named
    .filter((name) => name !== contract.extensionData && !name.includes('.'))
    .map((name) => contract.member(name))
    .filter(({ compute, access }) => !compute && !access.get);
}

/** An adapter's attribute may be an accessor, and yet only loads a value. */
export function isGetter({ name, isFromFactory }: Member, { identity }: Contract): boolean {
  return !isFromFactory && !!findProperty(identity.prototype, name)?.get;
}

export function isMissing({ mayBeAbsent, access }: Member, holder: Members): boolean {
  return !mayBeAbsent && access.isLoaded?.(holder) !== true;
}

/** @param path The names that lead on from a model. With none, any of its members may be read. */
export function needsAlong(
  path: readonly string[],
  contract: Contract,
  scope: Scope,
  depth = wholeModelDepth,
): Need[] {
  const [name, ...rest] = path;
  const isNamed = name !== undefined;
  if (isNamed && !contract.named.includes(name)) return [];
  const members = isNamed ? [contract.member(name)] : storedIn(contract);
  return members
    .filter((member) => !isGetter(member, contract))
    .map((member) => {
      const isList = infoOf(member.type).form === 'array';
      const leadsOn = isNamed || (depth > 1 && !isList && !member.relation);
      const inner = leadsOn ? soleModelIn(member, scope) : undefined;
      const within = inner ? needsAlong(rest, inner, scope, isNamed ? depth : depth - 1) : none;
      return { member, isList, within };
    });
}

function soleModelIn({ type }: Member, scope: Scope): Contract | undefined {
  const [model, ...others] = formsWithin(type).flatMap((info) =>
    info.form === 'model' && !builtInBase(info.target) ? [info.target] : [],
  );
  return model && others.length === 0 ? scope.contractOf(model) : undefined;
}

function modelsIn(value: unknown, { isList }: Need): Members[] {
  if (!isList) return isObject(value) ? [value] : [];
  return Array.isArray(value) ? value.filter(isObject) : [];
}

/** The dotted name of the first thing that is missing within a member's value. */
export function lackWithin(value: unknown, need: Need): string | undefined {
  for (const model of need.within.length > 0 ? modelsIn(value, need) : none) {
    for (const inner of need.within) {
      const { member } = inner;
      const held = model[member.name];
      const isLacking = held === undefined && isMissing(member, model);
      const lack = isLacking ? member.name : lackWithin(held, inner);
      if (lack) return `${need.member.name}.${lack}`;
    }
  }
  return undefined;
}

/** A stand-in for a member's value, which tells of each missing thing that is read. A complete value stays itself. */
export function watched(
  value: unknown,
  needs: readonly Need[],
  tell: (name: string) => void,
): unknown {
  const lacking = needs.filter((need) => lackWithin(value, need));
  if (lacking.length === 0) return value;
  const tellWithin = (name: string): void => tell(`${lacking[0]!.member.name}.${name}`);
  const standInFor = (model: Members): Members =>
    new Proxy(Object.create(model) as Members, {
      get(_target, name): unknown {
        const read = lacking
          .flatMap(({ within }) => within)
          .filter(({ member }) => member.name === name);
        const held = Reflect.get(model, name);
        if (held === undefined && read[0] && isMissing(read[0].member, model))
          tellWithin(read[0].member.name);
        return watched(held, read, tellWithin);
      },
    });
  return Array.isArray(value)
    ? Array.from(value, (item: unknown) => (isObject(item) ? standInFor(item) : item))
    : standInFor(value as Members);
}
