import type { MemoHolder } from '../support/memo.js';
import { none } from '../support/objects.js';
import type { Label } from './name-conflicts.js';

export type Path = readonly string[];

const anyKey = '*';

/** What `select` and `pick` leave of the objects at one place. */
export class Narrowing implements MemoHolder {
  /** Whether `select` names something inside the value, as `author.name` does for `author`. A primitive is then left out. */
  readonly goesOn: boolean;
  /** Whether the properties are chosen by name, and not by `*`. The output then ends, so an ancestor may come again. */
  readonly isNamed: boolean;
  memos: MemoHolder['memos'] = undefined;

  readonly #keys = new Set<string>();
  readonly #below = new Map<string, Narrowing | undefined>();
  #combined: WeakMap<object, Narrowing> | undefined;

  /**
   * @param selections A member is kept only if each selection has a path to it. The first `depth` keys of a path are used up.
   * @param picked The names of `pick`. They are the model's, while paths have wire names.
   * @param requested All paths that lead here. In `author,author.bio` the second adds nothing, but it asks for an `onRequest` member.
   * @param onGrowth Is told how much memory, roughly in kilobytes, is cached for this narrowing.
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

  /** For a dictionary's value. `pick` applies to the values, and not to the keys. */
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
