// Finds the properties of which one member of a callback's result may be a copy.
import {
  addIfNew,
  addToList,
  attempt,
  isObject,
  none,
  type Members,
} from '../../support/objects.js';
import { memberOn, propertySpelling } from '../twins.js';
import { valuesOf, type Holding, type Holdings } from './holdings.js';
import { isAlike, likenessOf } from './likeness.js';

/** More candidates than this are first narrowed by another member of the copy, such as an id. */
const maxCompared = 16;
const maxMembersCompared = 64;

/** One member of a possible copy. */
export class Query {
  readonly value: unknown;
  /** The copy's members, by their spelling. */
  readonly members: ReadonlyMap<string, unknown>;

  /** @param mayBeInput Whether the copy may itself be one of the objects that are searched. */
  constructor(
    readonly copy: Members,
    readonly name: string,
    readonly mayBeInput: boolean,
  ) {
    const keys = Object.keys(copy).slice(0, maxMembersCompared);
    this.value = copy[name];
    this.members = new Map(keys.map((key) => [propertySpelling(key), attempt(() => copy[key])]));
  }
}

/** The properties that fit a query best, within one search. */
export interface Finding {
  readonly score: number;
  /** Those that a rule hides, and then the others. */
  readonly sources: readonly Holding[];
  /** The least distance of a source that is hidden, and of one that is not. Nothing if there is none. */
  readonly secretAt: number | undefined;
  readonly openAt: number | undefined;
  /** Whether there is no need to look further. */
  readonly isLikely: boolean;
}

/** A finding, and the distance from the callback's input at which its search started. */
export interface Placed {
  readonly finding: Finding;
  readonly start: number;
}

/** Answers queries about some objects. Copies that look alike to those objects share one answer. */
export class Search {
  readonly #known = new Map<string, Finding>();
  readonly #byOwner = new Map<
    readonly Holding[],
    { count: number; lists: Map<object, Holding[]> }
  >();
  #levelsInAll = Infinity;

  constructor(readonly holdings: Holdings) {}

  /** Looks at that many levels, and says whether a further one may have anything. */
  reach(levels: number): boolean {
    const { holdings } = this;
    while (holdings.levels < Math.min(levels, this.#levelsInAll))
      if (!holdings.grow()) this.#levelsInAll = holdings.levels;
    return levels < this.#levelsInAll;
  }

  find(query: Query, levels: number): Finding {
    const lists = this.holdings.find(query.name, query.value);
    const isWithin = ({ owner }: Holding): boolean =>
      owner.distance < levels || owner.distance === Infinity;
    const itself = query.mayBeInput ? this.#heldBy(query.copy, lists).filter(isWithin) : none;
    if (itself.length > 0) return findingOf(itself, query);
    const search = (): Finding =>
      findingOf(
        lists.flatMap((list) => this.#narrowed(list, query, isWithin)),
        query,
      );
    if (lists.every(({ length }) => length <= maxCompared)) return search();
    const key = this.#keyOf(query, Math.min(levels, this.#levelsInAll));
    if (!this.#known.has(key)) this.#known.set(key, search());
    return this.#known.get(key)!;
  }

  /** Values that none of these objects has are all the same to them, and so are names that none has. */
  #keyOf({ name, value, members, mayBeInput }: Query, levels: number): string {
    const textOf = (one: unknown): string => `${typeof one} ${String(likenessOf(one))}`;
    const telling = [...members]
      .filter(([spelling]) => this.holdings.hasName(spelling))
      .map(([spelling, one]) => [
        spelling,
        this.holdings.find(spelling, one).length > 0 && textOf(one),
      ]);
    return JSON.stringify([levels, mayBeInput, name, textOf(value), telling]);
  }

  #narrowed(
    all: readonly Holding[],
    { members }: Query,
    isWithin: (holding: Holding) => boolean,
  ): Holding[] {
    if (all.length <= maxCompared) return all.filter(isWithin);
    const lists = [...members].flatMap(([spelling, value]) => this.holdings.find(spelling, value));
    const telling = lists.reduce((best, list) => (list.length < best.length ? list : best), all);
    const few = telling.flatMap(({ owner }) => this.#heldBy(owner.object, [all])).filter(isWithin);
    return few.length > 0 ? few : all.filter(isWithin);
  }

  #heldBy(object: object, lists: readonly (readonly Holding[])[]): Holding[] {
    return lists.flatMap((list) => {
      const index = this.#byOwner.get(list) ?? { count: 0, lists: new Map<object, Holding[]>() };
      this.#byOwner.set(list, index);
      for (const holding of list.slice(index.count))
        addToList(index.lists, holding.owner.object, holding);
      index.count = list.length;
      return index.lists.get(object) ?? [];
    });
  }
}

function findingOf(
  holdings: readonly Holding[],
  { copy, name, value, members, mayBeInput }: Query,
): Finding {
  const candidates = holdings
    .map((holding) => underName(name, holding))
    .map((holding) => ({ holding, fit: fitOf(members, holding) }))
    .filter(({ holding, fit }) => !isWeak(holding, value) || fit > 1);
  // An untyped object with the same values may well be an earlier copy, and so yields in a tie.
  const scores = candidates.map(({ holding: { owner }, fit }) =>
    owner.object === copy ? Infinity : fit - (owner.contract.identity.isUntyped ? 0.5 : 0),
  );
  const score = scores.reduce((most, one) => Math.max(most, one), -Infinity);
  const best = candidates
    .filter((_, index) => scores[index] === score)
    .map(({ holding }) => holding);
  const secrets = best.filter(({ member }) => member.isSecret);
  // What one object hides under one of its names or types, it hides.
  const hiders = new Set(secrets.map(({ owner }) => owner.object));
  const open = best.filter(({ owner }) => !hiders.has(owner.object));
  const isLikely = mayBeInput
    ? score === Infinity
    : candidates.some(({ holding, fit }) => holding.member.isSecret && fit > 0);
  return {
    score,
    sources: [...secrets, ...open],
    secretAt: leastOf(secrets.map(({ owner }) => owner.distance)),
    openAt: leastOf(open.map(({ owner }) => owner.distance)),
    isLikely,
  };
}

function leastOf(distances: readonly number[]): number | undefined {
  return distances.length > 0 ? distances.reduce((least, one) => Math.min(least, one)) : undefined;
}

/** The properties that fit best in all searches, if a secret is among them. Several are a tie. */
export function sourcesAmong(found: readonly Placed[]): readonly Holding[] {
  const score = found.reduce((most, { finding }) => Math.max(most, finding.score), -Infinity);
  const best = found.filter(({ finding }) => finding.score === score);
  const nearest = (side: 'secretAt' | 'openAt'): number | undefined =>
    leastOf(
      best.flatMap(({ finding, start }) =>
        finding[side] === undefined ? [] : [finding[side] + start],
      ),
    );
  const secretAt = nearest('secretAt');
  // Ids of different types are often equal, and a callback is about the nearer object.
  if (secretAt === undefined || (nearest('openAt') ?? Infinity) < secretAt) return none;
  return best.length === 1
    ? best[0]!.finding.sources
    : best.flatMap(({ finding }) => finding.sources);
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
function fitOf(copy: Query['members'], { owner, member }: Holding): number {
  const compared = new Set([propertySpelling(member.name)]);
  let score = 1;
  let count = 0;
  for (const [name, value] of valuesOf(owner)) {
    const spelling = propertySpelling(name);
    if (++count > 4 * maxMembersCompared) break;
    if (!copy.has(spelling) || !addIfNew(compared, spelling)) continue;
    // A nested object may well have been reshaped.
    score += isAlike(copy.get(spelling), value) ? 1 : isObject(value) ? 0 : -1;
  }
  return score;
}
