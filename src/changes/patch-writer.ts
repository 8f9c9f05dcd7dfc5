import { isFlattened } from '../model/flattening.js';
import type { Label } from '../model/name-conflicts.js';
import { locate, type PathSegment } from '../support/fault.js';
import { isObject, setOwn, type Members } from '../support/objects.js';
import { Declaration } from '../types/declaration.js';
import { layOut } from '../write/members/layout.js';
import { dropped, entered, type WriteState } from '../write/state.js';
import { Digits, formatBigInt, formatNumberText } from '../write/values/scalars.js';
import { Comparison } from './comparison.js';
import type { Drafts } from './draft.js';
import type { Snapshot } from './snapshot.js';

const undeclared = new Declaration();

/** Builds the merge patch that leads from one snapshot to another. */
export class PatchWriter {
  readonly #comparison: Comparison;

  constructor(
    readonly before: Snapshot,
    readonly after: Snapshot,
    readonly drafts: Drafts,
    readonly state: WriteState,
  ) {
    this.#comparison = new Comparison(before, after, drafts, state);
  }

  write(): unknown {
    const { before, after } = this;
    return this.#within(after.root, '', () => this.#merge(before.root, after.root, false));
  }

  /** @param isWhole Whether the object was assigned, so that all of it is sent. */
  #merge(old: Members, now: Members, isWhole: boolean): Members {
    const [oldNode, node] = [this.before.nodeOf(old)!, this.after.nodeOf(now)!];
    const sendsAll = isWhole || oldNode.tag !== node.tag;
    const members = this.#comparison[sendsAll ? 'membersOf' : 'changedMembers'](old, now);
    const shapes = [this.before.layoutOf(old), this.after.layoutOf(now)].filter(
      (shape) => shape !== undefined,
    );
    const labels = shapes.flatMap((shape) => shape.labels);
    const labelOf = (key: string): Label | undefined =>
      labels.findLast(({ wireName }) => wireName === key);
    const patch: Members = {};
    for (const [name, was, is] of members) {
      const wireName = node.wireNames.get(name) ?? oldNode.wireNames.get(name)!;
      const isAssigned = this.drafts.wasAssigned(node.source, name);
      try {
        let change: unknown;
        if (is === undefined) {
          const mayBeCleared = (was !== undefined || isAssigned) && !Object.hasOwn(now, wireName);
          if (mayBeCleared && node.isCleared(name, was !== undefined)) change = null;
        } else {
          change = this.#change(was, is, wireName, sendsAll || isAssigned);
        }
        if (change === null && labelOf(wireName)?.wirePath.length === 0)
          change = this.#cleared(was);
        if (change !== undefined) setOwn(patch, wireName, change);
      } catch (thrown) {
        throw locate(thrown, ...(labelOf(wireName)?.wirePath ?? [wireName]));
      }
    }
    if (shapes.length === 0) return patch;
    const used = labels.filter(({ wireName }) => Object.hasOwn(patch, wireName));
    return layOut(patch, used, shapes.at(-1)!.contract);
  }

  /** A flattened model has no key of its own to be null, so each of its members is. */
  #cleared(was: unknown): Members | undefined {
    if (!isObject(was)) return undefined;
    const shape = this.before.layoutOf(was);
    const isFlat = (key: string): boolean =>
      shape?.labels.some((label) => label.wireName === key && isFlattened(label)) ?? false;
    const nulls = Object.fromEntries(
      Object.keys(was).map((key) => [key, isFlat(key) ? this.#cleared(was[key]) : null]),
    );
    return shape ? layOut(nulls, shape.labels, shape.contract) : nulls;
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
    if (value instanceof Digits) return formatNumberText(value.text, this.state);
    if (!isObject(value)) return value;
    const copyAt = (item: unknown, at: PathSegment): unknown => {
      try {
        return this.#copy(item, at);
      } catch (thrown) {
        throw locate(thrown, at);
      }
    };
    return this.#within(value, key, () => {
      if (Array.isArray(value)) return value.map(copyAt).filter((item) => item !== dropped);
      const copy = Object.fromEntries(
        Object.entries(value).map(([name, item]) => [name, copyAt(item, name)]),
      );
      const shape = this.after.layoutOf(value);
      return shape ? layOut(copy, shape.labels, shape.contract) : copy;
    });
  }

  /** Holds the patch to the options for cycles and depth. */
  #within(output: object, key: PathSegment, write: () => unknown): unknown {
    const { state } = this;
    const substitute = state.enter(this.after.sourceOf(output), undeclared, key);
    if (substitute !== entered) return substitute;
    const written = write();
    state.leave();
    return written;
  }
}
