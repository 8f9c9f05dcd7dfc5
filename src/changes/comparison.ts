import { isObject } from '../support/objects.js';
import type { WriteState } from '../write/state.js';
import type { Drafts } from './draft.js';
import type { Snapshot } from './snapshot.js';

/** One member of an object in both snapshots. */
export type Versions = readonly [name: string, was: unknown, is: unknown];

/** An earlier and a later output, and what has been found out about them. */
interface Pair {
  readonly old: object;
  readonly now: object;
  /** The next pair on the way to a change, or `true` where the change is its own. */
  witness?: Pair | true;
  /** It is unchanged if these are: the back references at which a search stopped. */
  sameUpTo?: readonly Pair[];
  /** The members that may belong in a patch, once a first look has ruled out the others. */
  candidates?: readonly Versions[];
}

/**
 * Tells what differs between two snapshots. A back reference to an object that the patch is inside
 * of is no change by itself, so an answer is kept along with what it depends on: an object that
 * many others share is then compared once.
 */
export class Comparison {
  readonly #pairs = new Map<object, Map<object, Pair>>();

  constructor(
    readonly before: Snapshot,
    readonly after: Snapshot,
    readonly drafts: Drafts,
    readonly state: WriteState,
  ) {}

  membersOf(old: object, now: object): Versions[] {
    const [oldMembers, members] = [this.before.membersOf(old), this.after.membersOf(now)];
    const names = new Set([...members.keys(), ...oldMembers.keys()]);
    return Array.from(names, (name) => [name, oldMembers.get(name), members.get(name)]);
  }

  /** Of the object that the patch is directly inside of, the members that are assigned or differ. */
  changedMembers(old: object, now: object): Versions[] {
    const owner = this.#pairOf(old, now);
    const source = this.after.sourceOf(now);
    const unchanged = new Set<Pair>();
    const backReferences = new Set<Pair>();
    const changed: Versions[] = [];
    owner.candidates = (owner.candidates ?? this.membersOf(old, now)).filter((versions) => {
      const [name, was, is] = versions;
      const isAssigned = this.drafts.wasAssigned(source, name);
      if (!isAssigned && was === is) return false;
      const pair = isAssigned ? undefined : this.#comparable(was, is);
      const upTo = pair && this.#sameUpTo(pair, unchanged, backReferences);
      if (!upTo) changed.push(versions);
      return !upTo || upTo.some((other) => this.after.sourceOf(other.now) !== source);
    });
    return changed;
  }

  /** @param unchanged What earlier searches from the same object met, stopping at `backReferences`. */
  #sameUpTo(
    pair: Pair,
    unchanged: Set<Pair>,
    backReferences: Set<Pair>,
  ): readonly Pair[] | undefined {
    if (pair.sameUpTo?.every((other) => this.#search(other, new Set()))) return pair.sameUpTo;
    const found = this.#search(pair, unchanged);
    if (!found) return undefined;
    for (const stop of found.stops) backReferences.add(stop);
    return found.isComplete ? (pair.sameUpTo = found.stops) : [...backReferences];
  }

  /** Returns nothing if it finds a change. It is complete unless it relied on `unchanged`. */
  #search(start: Pair, unchanged: Set<Pair>): { stops: Pair[]; isComplete: boolean } | undefined {
    const cameFrom = new Map<Pair, Pair | undefined>([[start, undefined]]);
    const stops: Pair[] = [];
    let isComplete = true;
    for (const pair of cameFrom.keys()) {
      const source = this.after.sourceOf(pair.now);
      if (this.state.isAncestor(source)) {
        if (this.before.nodeOf(pair.old)?.source !== source) return undefined;
        stops.push(pair);
      } else if (pair.sameUpTo?.length === 0) continue;
      else if (unchanged.has(pair)) isComplete = false;
      else if (this.#leadsToChange(pair) || this.#findsChange(pair, cameFrom)) {
        for (let step = pair, from; (from = cameFrom.get(step)); step = from) from.witness ??= step;
        return undefined;
      }
    }
    for (const pair of cameFrom.keys()) {
      if (isComplete && stops.length === 0) pair.sameUpTo = stops;
      else unchanged.add(pair);
    }
    return { stops, isComplete };
  }

  #leadsToChange({ witness }: Pair): boolean {
    while (
      typeof witness === 'object' &&
      !this.state.isAncestor(this.after.sourceOf(witness.now))
    ) {
      witness = witness.witness;
    }
    return witness === true;
  }

  /** Looks at the pair's own members, and adds those that are objects to the search. */
  #findsChange(pair: Pair, cameFrom: Map<Pair, Pair | undefined>): boolean {
    const node = this.after.nodeOf(pair.now);
    for (const [name, was, is] of this.membersOf(pair.old, pair.now)) {
      const isAssigned = node?.wireNames.has(name) && this.drafts.wasAssigned(node.source, name);
      if (!isAssigned && was === is) continue;
      const inner = isAssigned ? undefined : this.#comparable(was, is);
      if (!inner) return (pair.witness = true);
      if (!cameFrom.has(inner)) cameFrom.set(inner, pair);
    }
    return false;
  }

  #comparable(was: unknown, is: unknown): Pair | undefined {
    const areAlike = isObject(was) && isObject(is) && Array.isArray(was) === Array.isArray(is);
    return areAlike ? this.#pairOf(was, is) : undefined;
  }

  #pairOf(old: object, now: object): Pair {
    const byOld = this.#pairs.get(now) ?? new Map<object, Pair>();
    if (!byOld.has(old)) this.#pairs.set(now, byOld.set(old, { old, now }));
    return byOld.get(old)!;
  }
}
