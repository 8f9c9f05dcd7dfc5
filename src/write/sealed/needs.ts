// What a condition may read within the models that its owner holds, as in `user.settings.isPrivate`.
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { attempt, findProperty, isObject, none, type Members } from '../../support/objects.js';
import { modelsWithin } from '../../types/declaration.js';
import { builtInBase, infoOf } from '../../types/runtime-type.js';

/** A member that a condition may read, and what it may read of the model or models in it. */
export interface Need {
  readonly member: Member;
  readonly isList: boolean;
  readonly within: readonly Need[];
}

/** How many levels count as read, where a condition takes hold of a model itself. */
const wholeModelDepth = 3;

/** The members that hold a value of their own, and compute none. */
export function storedIn(contract: Contract): Member[] {
  return contract.named
    .filter((name) => name !== contract.extensionData && !name.includes('.'))
    .map((name) => contract.member(name))
    .filter(({ compute }) => !compute);
}

/** An adapter's attribute may be an accessor, and yet only loads a value. */
export function isGetter({ name, storage }: Member, { identity }: Contract): boolean {
  return !storage.isFromFactory && !!findProperty(identity.prototype, name)?.get;
}

export function isMissing({ mayBeAbsent, access }: Member, holder: Members): boolean {
  return !mayBeAbsent && access.isLoaded?.(holder) !== true;
}

/** @param path The names that lead on from a model. With none, or by a getter, any of its members may be read. */
export function needsAlong(path: readonly string[], contract: Contract, scope: Scope): Need[] {
  const [name, ...rest] = path;
  const member = name === undefined ? undefined : contract.member(name);
  if (!member || isGetter(member, contract)) return needsOfWhole(contract, scope, []);
  if (!contract.named.includes(member.name)) return [];
  return [needOf(member, scope, (inner) => needsAlong(rest, inner, scope))];
}

/** It does not lead back to a type that it came through, or each child would look at all of its siblings. */
function needsOfWhole(contract: Contract, scope: Scope, outer: readonly Contract[]): Need[] {
  const leadsOn = (inner: Contract): boolean =>
    outer.length + 1 < wholeModelDepth && !outer.includes(inner);
  return storedIn(contract)
    .filter((member) => !isGetter(member, contract))
    .map((member) =>
      needOf(member, scope, (inner) =>
        leadsOn(inner) ? needsOfWhole(inner, scope, [...outer, contract]) : [],
      ),
    );
}

function needOf(member: Member, scope: Scope, needsIn: (inner: Contract) => Need[]): Need {
  const inner = soleModelIn(member, scope);
  const isList = infoOf(member.type).form === 'array';
  return { member, isList, within: inner ? needsIn(inner) : none };
}

function soleModelIn({ type }: Member, scope: Scope): Contract | undefined {
  const [model, ...others] = modelsWithin(type).filter((target) => !builtInBase(target));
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
      const held = member.valueOn(model);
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
      get(_target, name, receiver): unknown {
        const read = lacking
          .flatMap(({ within }) => within)
          .filter(({ member }) => member.name === name);
        // A getter reads through the stand-in, unless it needs the model's `#private` fields.
        const held = attempt(() => Reflect.get(model, name, receiver)) ?? Reflect.get(model, name);
        if (held === undefined && read[0] && isMissing(read[0].member, model))
          tellWithin(read[0].member.name);
        return watched(held, read, tellWithin);
      },
    });
  return Array.isArray(value)
    ? Array.from(value, (item: unknown) => (isObject(item) ? standInFor(item) : item))
    : standInFor(value as Members);
}
