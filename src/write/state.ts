import type { Call } from '../model/call.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Label } from '../model/name-conflicts.js';
import type { Narrowing } from '../model/narrowing.js';
import type { Settings } from '../model/options.js';
import type { Scope } from '../model/scope.js';
import type { WarningSource } from '../model/warnings.js';
import type { Callback } from '../policy/callbacks.js';
import { allowDeeper, uncheckedDepth } from '../support/depth.js';
import { Expansion, unloggedObjects } from '../support/expansion.js';
import { Fault, type PathSegment } from '../support/fault.js';
import type { Members } from '../support/objects.js';
import type { Declaration } from '../types/declaration.js';
import type { Waits } from './async/waits.js';
import { NarrowedView, Revisits } from './graphs/narrowed-views.js';

/** What decides how an object is written. One object under two views is two outputs. */
export type View = Contract | Declaration | NarrowedView | typeof inlined;

/** The view of a flattened model, which has no object of its own in JSON to refer to. */
export const inlined = Symbol('inlined');

/** Writes each object once, where the default is to write a tree. */
export interface Graph {
  /** The member names that the graph itself uses. */
  readonly reservedNames: readonly string[];
  has(source: object): boolean;
  /** What stands for an object that was written before. */
  recall(source: object, view: View): object | undefined;
  /** Takes note of a still empty output, and returns what stands for it. */
  open(source: object, view: View, output: Members | unknown[]): object;
}

/** Knows the instances that a `toJSON` has turned into plain objects within its result. */
export interface Originals {
  has(value: unknown): boolean;
  originalOf(value: unknown): Members | undefined;
}

/** As much of a shape as an observer needs. */
export interface WrittenShape {
  memberOf(name: string, data: Members): Member;
  readonly contract: Contract;
  readonly labels: readonly Label[];
  readonly extension: { readonly member: Member } | undefined;
}

/** Watches a write for partial updates, which need cleared values and so turn omissions off. */
export interface Observer {
  wroteModel(output: object, shape: WrittenShape, data: Members, owner: Members): void;
  wroteDictionary(output: object, source: object): void;
  converted(output: unknown): void;
}

/** A converter whose result is being written. */
export interface ActiveConversion {
  readonly convert: Callback | undefined;
  /** Absent where a property's converter ran in place of `convert`. */
  readonly source: unknown;
  readonly depth: number;
  readonly narrowing: Narrowing;
  /** The result, if it counts as covered under `requirePolicy`. */
  readonly covered: unknown;
}

/** `enter` returns this when the object is to be written. */
export const entered = Symbol('entered');
/** Stands for an array element that is left out. `undefined` would become null. */
export const dropped = Symbol('dropped');

const noLog: unknown[] = [];

/** All that belongs to one call, so that nothing of it can reach another. */
export class WriteState implements Call, WarningSource {
  readonly scope: Scope;
  readonly context: unknown;
  readonly callbacks: readonly Callback[];
  readonly settings: Settings;
  depth = 0;
  readonly root: Call['root'];
  readonly stream: Call['stream'];
  /** Each ancestor, followed by its key. The first `depth` pairs count. Starting with room spares most calls an allocation. */
  #ancestors: unknown[] = [null, '', null, '', null, '', null, ''];
  /** Down to this depth, no limit needs a look. */
  depthLimit: number;
  graph: Graph | undefined = undefined;
  observer: Observer | undefined = undefined;
  /** If present, it collects the masks that functions make, and notes if a value to be masked was not loaded. */
  masks: { readonly texts: Set<string>; isComplete: boolean } | undefined = undefined;
  /** Present in an asynchronous call. */
  waits: Waits | undefined = undefined;
  conversions: ActiveConversion[] | undefined = undefined;
  originals: Originals | undefined = undefined;
  /** What the mode keeps for this call. Nothing else looks into it. */
  notes: { bookmark(): () => void } | undefined = undefined;
  /** Whether the next model is a flattened one within a preserved graph. */
  inlinesNext = false;
  #log: unknown[] = noLog;
  #logged = -2 * unloggedObjects;
  #expansion: Expansion | undefined = undefined;
  #revisits: Revisits | undefined = undefined;
  /** Starts the strings that stand in for bare numbers until the text is made. */
  numberMark: string | undefined = undefined;

  /** @param isText Whether only `JSON.stringify` will see the output. */
  constructor(
    { scope, context, callbacks, root, stream }: Call,
    readonly isText: boolean,
  ) {
    this.scope = scope;
    this.context = context;
    this.callbacks = callbacks;
    this.root = root;
    this.stream = stream;
    this.settings = scope.settings;
    const { maxDepth, truncateDepth } = this.settings;
    this.depthLimit = Math.min(maxDepth, truncateDepth, uncheckedDepth);
  }

  /** Whether `passThrough` counts. */
  get keepsInstances(): boolean {
    return !this.isText && !this.observer;
  }

  /** Goes down into an object, or returns what to write in its place. `leave` must follow. */
  enter(source: object, view: View, key: PathSegment): unknown {
    const { depth } = this;
    if (depth >= this.depthLimit || this.graph !== undefined || this.isAncestor(source)) {
      const substitute = this.#substitute(source, view, key);
      if (substitute !== entered) return substitute;
    }
    this.count(source);
    this.#ancestors[2 * depth] = source;
    this.#ancestors[2 * depth + 1] = key;
    this.depth = depth + 1;
    return entered;
  }

  /** Counts an object towards `maxExpansion`. */
  count(source: object): void {
    let at = this.#logged;
    if (at >= this.#log.length) {
      this.#log = (this.#expansion ??= new Expansion(this.settings.maxExpansion)).turnOver(
        this.#log,
      );
      at = 0;
    }
    this.#logged = at + 2;
    if (at < 0) return;
    this.#log[at] = source;
    this.#log[at + 1] = this.depth + (this.conversions?.length ?? 0);
  }

  assertNotReserved(name: string): void {
    if (!this.graph?.reservedNames.includes(name)) return;
    throw new Fault('name_conflict', "cycles: 'preserve' needs this name. Rename the member");
  }

  isAncestor(source: object): boolean {
    const ancestors = this.#ancestors;
    for (let index = 0; index < this.depth; index++)
      if (ancestors[2 * index] === source) return true;
    return false;
  }

  ancestorsFrom(depth: number): unknown[] {
    return this.#ancestors.slice(2 * depth, 2 * this.depth).filter((_, index) => index % 2 === 0);
  }

  get path(): PathSegment[] {
    return this.#ancestors
      .slice(2, 2 * this.depth)
      .filter((_, index) => index % 2 === 1) as PathSegment[];
  }

  #substitute(source: object, view: View, key: PathSegment): unknown {
    const { depth, graph } = this;
    const { maxDepth, truncateDepth } = this.settings;
    if (depth >= truncateDepth) return leftOut(key);
    const earlier = graph?.recall(source, view);
    if (earlier) return earlier;
    if (!graph && this.isAncestor(source) && !this.#mayRevisit(source, view))
      return this.atCycle(key);
    if (depth >= this.depthLimit) {
      this.depthLimit = Math.min(allowDeeper(depth, maxDepth), truncateDepth);
    }
    return entered;
  }

  #mayRevisit(source: object, view: View): boolean {
    if (!this.#revisits && !(view instanceof NarrowedView)) return false;
    if (view instanceof NarrowedView && view.narrowing.goesOn)
      (this.#expansion ??= new Expansion(this.settings.maxExpansion)).checkEarly();
    return (this.#revisits ??= new Revisits()).allows(source, view, this.ancestorsFrom(0));
  }

  /** Returns what brings the state back to this point of the walk, once, after a wait. */
  bookmark(): () => void {
    const { depth, inlinesNext } = this;
    const ancestors = this.#ancestors.slice(0, 2 * depth);
    const conversions = this.conversions?.slice();
    const revisits = this.#revisits?.copy();
    const restoreNotes = this.notes?.bookmark();
    return () => {
      this.depth = depth;
      this.inlinesNext = inlinesNext;
      this.#ancestors = ancestors;
      this.conversions = conversions;
      this.#revisits = revisits;
      restoreNotes?.();
    };
  }

  leave(): void {
    this.depth--;
  }

  atCycle(key: PathSegment): unknown {
    const { cycles } = this.settings;
    if (cycles === 'omit') return leftOut(key);
    if (cycles === 'null') return null;
    throw new Fault(
      'cycle',
      cycles === 'throw'
        ? 'An object contains itself. Ignore the back reference, or set the cycles option'
        : 'An object contains itself, and no $ref can point into a conversion or a patch. Ignore the back reference',
    );
  }
}

function leftOut(key: PathSegment): unknown {
  return typeof key === 'number' ? dropped : undefined;
}
