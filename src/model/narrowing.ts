import type { MemoHolder } from '../support/memo.js';
import { none } from '../support/objects.js';
import type { Label } from './name-conflicts.js';

export type Path = readonly string[];

const anyKey = '*';

/** What `select` and `pick` leave of the objects at one place. */
export class Narrowing implements MemoHolder {
  /** Whether the paths go on below this place, so that a primitive has nothing that they name. */
  readonly goesOn: boolean;
  /** Whether only members that are named are left, so that an ancestor here is no cycle. */
  readonly isNamed: boolean;
  memos: MemoHolder['memos'] = undefined;

  readonly #keys = new Set<string>();
  readonly #below = new Map<string, Narrowing | undefined>();
  #combined: WeakMap<object, Narrowing> | undefined;

  /**
   * @param selections A member must be on a path of each. The first `depth` keys lie behind.
   * @param picked Names in the model, where the paths have those on the wire.
   * @param requested The paths that reach this place. They name members even where a shorter path takes all.
   * @param onGrowth Hears of what is kept for this narrowing, in about kilobytes.
   */
  constructor(
    readonly selections: readonly (readonly Path[])[],
    readonly depth: number,
    readonly picked: readonly string[] | undefined,
    readonly onGrowth: (amount: number) => void,
    readonly requested: readonly Path[] = selections.flat(),
  ) {
    for (const path of requested) this.#keys.add(path[depth]!);
    this.goesOn = selections.length > 0;
    this.isNamed =
      picked !== undefined ||
      selections.some((paths) => paths.every((path) => path[depth] !== anyKey));
    onGrowth(1 + this.#keys.size / 16);
  }

  /** For the value under a key on the wire. Nothing if the key is not selected. */
  at(key: string): Narrowing | undefined {
    if (!this.goesOn && this.requested.length === 0) return unnarrowed;
    const known = this.#keys.has(key) ? key : anyKey;
    if (!this.#below.has(known)) this.#below.set(known, this.#descend(known));
    return this.#below.get(known);
  }

  /** For a member's value. Nothing if the member is not chosen. */
  ofMember({
    name,
    wirePath,
    isOnRequest,
  }: Pick<Label, 'name' | 'wirePath' | 'isOnRequest'>): Narrowing | undefined {
    if (!this.picks(name)) return undefined;
    let [outer, inner]: (Narrowing | undefined)[] = [undefined, this.unpicked];
    for (const key of wirePath) [outer, inner] = [inner, inner?.at(key)];
    const key = wirePath.at(-1)!;
    return !isOnRequest || (outer && key !== anyKey && outer.#keys.has(key)) ? inner : undefined;
  }

  /** For a dictionary's value, which is what `pick` speaks of. */
  ofEntry(key: string): Narrowing | undefined {
    return this.at(key)?.picking(this.picked);
  }

  picks(name: string): boolean {
    return this.picked?.includes(name) ?? true;
  }

  get unpicked(): Narrowing {
    if (!this.goesOn && this.requested.length === 0) return unnarrowed;
    return this.picked ? this.#with(this, this.selections, undefined) : this;
  }

  picking(names: readonly string[] | undefined): Narrowing {
    return names ? this.#with(names, this.selections, names) : this;
  }

  /** What both of two roots select. */
  and(other: Narrowing): Narrowing {
    return other === unnarrowed
      ? this
      : this.#with(other, [...this.selections, ...other.selections], undefined);
  }

  #descend(key: string): Narrowing | undefined {
    const { depth } = this;
    const fits = (path: Path): boolean => path[depth] === key || path[depth] === anyKey;
    const fitting = this.selections.map((paths) => paths.filter(fits));
    if (fitting.some((paths) => paths.length === 0)) return undefined;
    const unended = fitting.filter((paths) => paths.every((path) => path.length > depth + 1));
    const requested = this.requested.filter((path) => fits(path) && path.length > depth + 1);
    return requested.length > 0
      ? new Narrowing(unended, depth + 1, undefined, this.onGrowth, requested)
      : unnarrowed;
  }

  #with(key: object, selections: Narrowing['selections'], picked: Narrowing['picked']): Narrowing {
    const combined = (this.#combined ??= new WeakMap());
    const requested = selections === this.selections ? this.requested : undefined;
    if (!combined.has(key))
      combined.set(key, new Narrowing(selections, this.depth, picked, this.onGrowth, requested));
    return combined.get(key)!;
  }
}

/** Leaves everything. */
export const unnarrowed: Narrowing = new Narrowing(none, 0, undefined, () => undefined);
