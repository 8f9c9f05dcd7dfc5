import type { Member } from '../contract/member.js';
import { isObject, isPlainObject, none, type Members } from '../support/objects.js';
import { Declaration } from '../types/declaration.js';
import { elementsOf } from './copies.js';
import { attempt, comparable, Holdings, type Holding, type Input } from './holdings.js';
import { memberOn, propertySpelling } from './twins.js';

/** More candidates than this are first narrowed by another member of the copy, such as an id. */
const maxCompared = 16;

/**
 * A callback whose result is being written. A member of that result is a copy if it has the name,
 * in any spelling, and the value of a property within the callback's input.
 */
export class Trace {
  #own: Holdings | undefined;
  #isInAll = false;

  /**
   * @param all The secrets within the inputs of the call's callbacks so far. It rules out most
   * members, and walks a graph that many inputs share just once.
   */
  constructor(
    readonly inputs: readonly Input[],
    readonly context: unknown,
    readonly result: object,
    readonly outer: Trace | undefined,
    readonly all: Holdings,
  ) {}

  /** Whether it is an instance that the callback handed on, and that keeps all of its types. */
  isOriginal(object: object): boolean {
    if (isPlainObject(object)) return false;
    return (
      this.#all()
        .contractsOf(object)
        ?.every(({ identity }) => identity.extra.length + identity.former.length === 0) ?? false
    );
  }

  /** Whether the result itself repeats a visible property of the object that the callback is about. */
  isShownByInput(copy: Members, name: string): boolean {
    const { value, type } = this.inputs[0]!;
    if (copy !== this.result || !isObject(value) || !(name in value) || type instanceof Declaration)
      return false;
    return !memberOn(type, name, value).isSecret && attempt(value, name) === copy[name];
  }

  /** The properties that fit a member best, if a secret is among them. Several are a tie. */
  sourcesOf(copy: Members, name: string, value: unknown): readonly Holding[] {
    const spelling = propertySpelling(name);
    if (value === undefined || this.#all().find(spelling, value).length === 0) return none;
    const members = membersOf(copy);
    const scored = this.#candidates(members, name, value).map((holding) => ({
      holding,
      // An untyped object with the same values may well be an earlier copy, and so yields in a tie.
      score:
        holding.owner === copy
          ? Infinity
          : fit(members, holding) - (holding.contract.identity.isUntyped ? 0.5 : 0),
    }));
    const best = scored.reduce((most, { score }) => Math.max(most, score), -Infinity);
    const sources = scored.filter(({ score }) => score === best).map(({ holding }) => holding);
    const secrets = sources.filter(({ member }) => member.isSecret);
    // What one object hides under one of its names or types, it hides.
    const hiders = new Set(secrets.map(({ owner }) => owner));
    return secrets.length > 0
      ? [...secrets, ...sources.filter(({ owner }) => !hiders.has(owner))]
      : none;
  }

  /** A context may hold a whole request, so only it and its own members count. */
  #allInputs(): Input[] {
    const { context } = this;
    if (!isObject(context)) return [...this.inputs];
    const members = Object.values(Object.getOwnPropertyDescriptors(context)).map(
      ({ value }) => value as unknown,
    );
    const type = new Declaration();
    return [
      ...this.inputs,
      ...[context, ...members].map((value) => ({ value, type, isShallow: true })),
    ];
  }

  #all(): Holdings {
    if (!this.#isInAll) {
      this.#isInAll = true;
      if (this.outer) this.outer.#all();
      for (this.all.add(this.#allInputs()); this.all.grow(););
    }
    return this.all;
  }

  /** Looks no further than to the first level that has a likely original. */
  #candidates(members: ReadonlyMap<string, unknown>, name: string, value: unknown): Holding[] {
    const own = (this.#own ??= new Holdings(this.all.scope, 'all').add(this.#allInputs()));
    let found: Holding[];
    do {
      found = narrowed(own.find(propertySpelling(name), value), members, own)
        .filter((holding) => isAlike(value, holding.value))
        .map((holding) => ({ ...holding, member: memberNamed(name, holding) }));
      if (found.some((holding) => holding.member.isSecret && fit(members, holding) > 0))
        return found;
    } while (own.grow());
    return this.outer ? [...found, ...this.outer.#candidates(members, name, value)] : found;
  }
}

/** A hidden field may have a visible accessor, which is then what the copy shows. */
function memberNamed(name: string, { owner, contract, member }: Holding): Member {
  return name !== member.name && name in owner ? memberOn(contract, name, owner) : member;
}

function membersOf(copy: Members): Map<string, unknown> {
  const keys = Object.keys(copy).slice(0, 64);
  return new Map(keys.map((key) => [propertySpelling(key), attempt(copy, key)]));
}

/** The members in which a copy agrees with a candidate's owner, less those in which it differs. */
function fit(members: ReadonlyMap<string, unknown>, { siblings, member }: Holding): number {
  let score = siblings.has(propertySpelling(member.name)) ? 0 : 1;
  for (const [spelling, value] of members) {
    if (siblings.has(spelling))
      score += Object.is(siblings.get(spelling), comparable(value)) ? 1 : -1;
  }
  return score;
}

function narrowed(
  all: readonly Holding[],
  members: ReadonlyMap<string, unknown>,
  holdings: Holdings,
): readonly Holding[] {
  if (all.length <= maxCompared) return all;
  const lists = [...members].map(([spelling, value]) => holdings.find(spelling, value));
  const telling = lists.reduce(
    (best, list) => (list.length > 0 && list.length < best.length ? list : best),
    all,
  );
  const few = telling === all ? [] : telling.flatMap(({ owner }) => holdings.among(all, owner));
  return few.length > 0 ? few : all;
}

/** Whether one value is the other, or a clone of it as far as a few levels show. */
function isAlike(copy: unknown, original: unknown, depth = 4): boolean {
  if (copy === original || depth === 0) return true;
  if (!isObject(copy) || !isObject(original) || copy instanceof Date) {
    return Object.is(comparable(copy), comparable(original));
  }
  const [copied, own] = [copy, original].map(
    (one) => (elementsOf(one, 'safely') ?? one) as Members,
  ) as [Members, Members];
  const keys = Object.keys(copied).slice(0, 16);
  if (keys.length === 0) return Object.keys(own).length === 0;
  return keys.every((key) => isAlike(copied[key], attempt(own, key), depth - 1));
}
