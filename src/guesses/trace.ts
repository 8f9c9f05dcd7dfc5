import { isObject, isPlainObject, none, type Members } from '../support/objects.js';
import { Declaration } from '../types/declaration.js';
import { Holdings, valuesOf, type Holding, type Input, type Owner } from './holdings.js';
import { attempt, isAlike, likenessOf } from './likeness.js';
import { memberOn, propertySpelling } from './twins.js';

/** More candidates than this are first narrowed by another member of the copy, such as an id. */
const maxCompared = 16;
const maxMembersCompared = 64;

/** The members of a copy, by their spelling. */
type Copy = ReadonlyMap<string, unknown>;

/**
 * A callback whose result is being written. A member of that result is a copy if it has the name,
 * in any spelling, and the value of a property within the callback's input.
 */
export class Trace {
  #own: Holdings | undefined;
  #isInAll = false;
  /** For copies that many objects fit, by their content. */
  #ties: Map<string, readonly Holding[]> | undefined;
  #byOwner: Map<readonly Holding[], Map<object, Holding>> | undefined;

  /**
   * @param inputs The first is the object that the callback is about.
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
    const contracts = this.#all().contractsOf(object);
    return (
      contracts.length > 0 &&
      contracts.every(({ identity }) => identity.extra.length + identity.former.length === 0)
    );
  }

  /** The properties that fit a member best, if a secret is among them. Several are a tie. */
  sourcesOf(copy: Members, name: string): readonly Holding[] {
    const value = copy[name];
    // An instance within the input is no copy of the subject, whatever values the two share.
    const isHeld = !isPlainObject(copy) && this.#all().contractsOf(copy).length > 0;
    const direct = isHeld ? undefined : this.#ofSubject(copy, name, value);
    if (direct) return direct.member.isSecret ? [direct] : none;
    if (value === undefined || this.#all().find(name, value).length === 0) return none;
    const members = new Map(
      Object.keys(copy)
        .slice(0, maxMembersCompared)
        .map((key) => [propertySpelling(key), attempt(() => copy[key])]),
    );
    const content = JSON.stringify([
      name,
      ...[...members].map(([key, one]) => [key, typeof one, String(likenessOf(one))]),
    ]);
    const isOriginal = this.all.contractsOf(copy).length > 0;
    const known = isOriginal ? undefined : this.#ties?.get(content);
    if (known) return known;
    const sources = bestOf(
      this.#candidates(members, name, value, isOriginal ? copy : undefined),
      members,
      copy,
    );
    if (sources.length > maxCompared) (this.#ties ??= new Map()).set(content, sources);
    return sources;
  }

  /** The common case, which needs no search: the result itself repeats a property of its subject. */
  #ofSubject(copy: Members, name: string, value: unknown): Holding | undefined {
    const { value: object, type: contract } = this.inputs[0]!;
    if (
      copy !== this.result ||
      !isObject(object) ||
      !(name in object) ||
      contract instanceof Declaration
    )
      return undefined;
    if (
      !Object.is(
        attempt(() => object[name]),
        value,
      )
    )
      return undefined;
    const member = memberOn(contract, name, object);
    // A condition that is asked about the wrong object could reveal.
    const isWhole = Object.keys(copy)
      .slice(0, 8)
      .every(
        (key) =>
          !Object.hasOwn(object, key) ||
          Object.is(
            attempt(() => object[key]),
            copy[key],
          ),
      );
    return member.isSecret && member.isWritten && !isWhole
      ? undefined
      : { owner: { object, contract, distance: 0 }, member, value };
  }

  /** A context may hold a whole request, so only it and its own members count. */
  #allInputs(): readonly Input[] {
    const { context } = this;
    if (!isObject(context)) return this.inputs;
    const members = Object.values(Object.getOwnPropertyDescriptors(context)).map(
      ({ value }) => value as unknown,
    );
    const type = new Declaration();
    return [
      ...this.inputs,
      ...[context, ...members].map((value) => ({ value, type, isContext: true })),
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

  /** Looks no further than to the first level that has a likely original, or the copy itself. */
  #candidates(copy: Copy, name: string, value: unknown, itself: object | undefined): Holding[] {
    const own = (this.#own ??= new Holdings(this.all.scope, 'all').add(this.#allInputs()));
    let found: Holding[];
    do {
      found = own
        .find(name, value)
        .flatMap((list) => this.#narrowed(list, copy, own))
        .map((holding) => underName(name, holding))
        .filter((holding) => !isWeak(holding, value) || fit(copy, holding) > 1);
      const isLikely = (holding: Holding): boolean =>
        itself
          ? holding.owner.object === itself
          : holding.member.isSecret && fit(copy, holding) > 0;
      if (found.some(isLikely)) return found;
    } while (own.grow());
    return this.outer ? [...found, ...this.outer.#candidates(copy, name, value, itself)] : found;
  }

  #narrowed(all: readonly Holding[], copy: Copy, holdings: Holdings): readonly Holding[] {
    if (all.length <= maxCompared) return all;
    const lists = [...copy].flatMap(([spelling, value]) => holdings.find(spelling, value));
    const telling = lists.reduce((best, list) => (list.length < best.length ? list : best), all);
    if (telling === all) return all;
    const byOwner = (this.#byOwner ??= new Map()).get(all) ?? new Map<object, Holding>();
    if (byOwner.get(all.at(-1)!.owner.object) === undefined)
      for (const one of all) byOwner.set(one.owner.object, one);
    this.#byOwner.set(all, byOwner);
    const few = telling.flatMap(({ owner }) => byOwner.get(owner.object) ?? []);
    return few.length > 0 ? few : all;
  }
}

/** Too little by itself: a number or flag that something in the context has too, or a form that cannot be compared. */
function isWeak({ owner, value: original }: Holding, value: unknown): boolean {
  return (
    (owner.distance === Infinity && typeof value !== 'string' && !isObject(value)) ||
    !Object.is(likenessOf(value), likenessOf(original))
  );
}

/** A hidden field may have a visible accessor, which is then what the copy shows. */
function underName(name: string, holding: Holding): Holding {
  const { object, contract } = holding.owner;
  return name !== holding.member.name && name in object
    ? { ...holding, member: memberOn(contract, name, object) }
    : holding;
}

/** The members in which a copy agrees with a candidate's owner, less those in which it differs. */
function fit(copy: Copy, { owner, member }: Holding): number {
  const compared = new Set([propertySpelling(member.name)]);
  let score = 1;
  let count = 0;
  for (const [name, value] of valuesOf(owner)) {
    const spelling = propertySpelling(name);
    if (++count > 4 * maxMembersCompared) break;
    if (!copy.has(spelling) || compared.size === compared.add(spelling).size) continue;
    // A nested object may well have been reshaped.
    score += isAlike(copy.get(spelling), value) ? 1 : isObject(value) ? 0 : -1;
  }
  return score;
}

function bestOf(candidates: readonly Holding[], members: Copy, copy: object): readonly Holding[] {
  // An untyped object with the same values may well be an earlier copy, and so yields in a tie.
  const scores = candidates.map((one) =>
    one.owner.object === copy
      ? Infinity
      : fit(members, one) - (one.owner.contract.identity.isUntyped ? 0.5 : 0),
  );
  const best = scores.reduce((most, score) => Math.max(most, score), -Infinity);
  const sources = candidates.filter((_, index) => scores[index] === best);
  const secrets = sources.filter(({ member }) => member.isSecret);
  // What one object hides under one of its names or types, it hides.
  const hiders = new Set(secrets.map(({ owner }) => owner.object));
  const open = sources.filter(({ owner }) => !hiders.has(owner.object));
  const nearest = (holdings: readonly { owner: Owner }[]): number =>
    holdings.reduce((least, { owner }) => Math.min(least, owner.distance), Infinity);
  // Ids of different types are often equal, and a callback is about the nearer object.
  return secrets.length === 0 || nearest(open) < nearest(secrets) ? none : [...secrets, ...open];
}
