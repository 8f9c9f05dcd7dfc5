import { locate, type PathSegment } from '../support/fault.js';
import { isObject, setOwn, type Members } from '../support/objects.js';
import { Declaration } from '../write/declaration.js';
import { formatBigInt } from '../write/scalars.js';
import { dropped, entered, type WriteState } from '../write/state.js';
import type { Drafts } from './draft.js';
import type { Snapshot } from './snapshot.js';

/** Pairs of a later and an earlier object. */
type Pairs = Map<object, Set<object>>;

const undeclared = new Declaration();

/** Builds the merge patch that leads from one snapshot to another. */
export class PatchWriter {
  constructor(
    readonly before: Snapshot,
    readonly after: Snapshot,
    readonly drafts: Drafts,
    readonly state: WriteState,
  ) {}

  write(): unknown {
    const { before, after } = this;
    return this.#within(after.root, '', () => this.#merge(before.root, after.root, false));
  }

  /** @param isWhole Whether the object was assigned, so that all of it is sent. */
  #merge(old: Members, now: Members, isWhole: boolean): Members {
    const [oldNode, node] = [this.before.nodeOf(old)!, this.after.nodeOf(now)!];
    const [oldMembers, members] = [this.before.membersOf(old), this.after.membersOf(now)];
    const sendsAll = isWhole || oldNode.tag !== node.tag;
    const unchanged: Pairs = new Map();
    const patch: Members = {};
    for (const name of new Set([...members.keys(), ...oldMembers.keys()])) {
      const wireName = node.wireNames.get(name) ?? oldNode.wireNames.get(name)!;
      const [was, is] = [oldMembers.get(name), members.get(name)];
      const isAssigned = this.drafts.wasAssigned(node.source, name);
      try {
        let change: unknown;
        if (is === undefined) {
          const mayBeCleared = (was !== undefined || isAssigned) && !Object.hasOwn(now, wireName);
          if (mayBeCleared && node.isCleared(name, was !== undefined)) change = null;
        } else if (sendsAll || isAssigned || this.#differ(was, is, unchanged)) {
          change = this.#change(was, is, wireName, sendsAll || isAssigned);
        }
        if (change !== undefined) setOwn(patch, wireName, change);
      } catch (thrown) {
        throw locate(thrown, wireName);
      }
    }
    return patch;
  }

  #change(was: unknown, is: unknown, key: string, isWhole: boolean): unknown {
    if (!this.before.nodeOf(was) || !this.after.nodeOf(is)) return this.#copy(is, key);
    return this.#within(is as Members, key, () => {
      const patch = this.#merge(was as Members, is as Members, isWhole);
      return isWhole || Object.keys(patch).length > 0 ? patch : undefined;
    });
  }

  /** A part of the snapshot as a tree. */
  #copy(value: unknown, key: PathSegment): unknown {
    if (typeof value === 'bigint') return formatBigInt(value, this.state);
    if (!isObject(value)) return value;
    const copyAt = (item: unknown, at: PathSegment): unknown => {
      try {
        return this.#copy(item, at);
      } catch (thrown) {
        throw locate(thrown, at);
      }
    };
    return this.#within(value, key, () =>
      Array.isArray(value)
        ? value.map(copyAt).filter((item) => item !== dropped)
        : Object.fromEntries(
            Object.entries(value).map(([name, item]) => [name, copyAt(item, name)]),
          ),
    );
  }

  /** Holds the patch to the options for cycles and depth. */
  #within(output: object, key: PathSegment, write: () => unknown): unknown {
    const { state } = this;
    const substitute = state.enter(this.#sourceOf(output), undeclared, key);
    if (substitute !== entered) return substitute;
    const written = write();
    state.leave();
    return written;
  }

  #sourceOf(output: object): object {
    return this.after.nodeOf(output)?.source ?? output;
  }

  /** A back reference to an object that the patch is inside of is no change by itself. */
  #differ(was: unknown, is: unknown, unchanged: Pairs): boolean {
    const met: Pairs = new Map();
    const pending: [unknown, unknown][] = [[was, is]];
    for (const [old, now] of pending) {
      if (old === now) continue;
      if (!isObject(old) || !isObject(now) || Array.isArray(old) !== Array.isArray(now))
        return true;
      if (unchanged.get(now)?.has(old) || met.get(now)?.has(old)) continue;
      addPair(met, now, old);
      const source = this.#sourceOf(now);
      if (this.state.isAncestor(source)) {
        if (this.before.nodeOf(old)?.source === source) continue;
        return true;
      }
      const [oldMembers, members] = [this.before.membersOf(old), this.after.membersOf(now)];
      for (const name of new Set([...members.keys(), ...oldMembers.keys()])) {
        if (members.has(name) && this.drafts.wasAssigned(source, name)) return true;
        pending.push([oldMembers.get(name), members.get(name)]);
      }
    }
    for (const [now, olds] of met) for (const old of olds) addPair(unchanged, now, old);
    return false;
  }
}

function addPair(pairs: Pairs, now: object, old: object): void {
  pairs.set(now, (pairs.get(now) ?? new Set<object>()).add(old));
}
