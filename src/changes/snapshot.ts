import type { Call } from '../model/call.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { Fault, settled } from '../support/fault.js';
import { memberOf, none, type Members } from '../support/objects.js';
import { NarrowedView } from '../write/graphs/narrowed-views.js';
import { ViewMap } from '../write/graphs/references.js';
import { isKeptBack, valueOfMember, verdictOf } from '../write/members/decisions.js';
import { hasLayout } from '../write/members/layout.js';
import {
  WriteState,
  type Graph,
  type Observer,
  type View,
  type WrittenShape,
} from '../write/state.js';
import { shown } from '../write/values/verdicts.js';
import { writeRoot } from '../write/write.js';

/** A written model or dictionary, into which a patch can be merged. */
export interface SnapshotNode {
  readonly source: object;
  /** Absent for a dictionary. */
  readonly contract?: Contract;
  /** Its type's tags, as one text. */
  readonly tag: string;
  /** Wire names by property name, which stays the same when a registration renames it. */
  readonly wireNames: ReadonlyMap<string, string>;
  /** Whether a member that is not written has no value, as opposed to a hidden one. */
  readonly isCleared: (name: string, wasWritten: boolean) => boolean;
}

/** Keeps keys that are no properties, the tag and extension data, apart from those that are. */
const inlinePrefix = '\0';

/**
 * An object as the writer writes it at one moment, with no omissions. Each object is in it once,
 * so cycles cost nothing until a patch has to hold one.
 */
export class Snapshot implements Graph, Observer {
  readonly reservedNames = none;
  readonly root: Members;
  readonly #outputs = new ViewMap<object>();
  readonly #nodes = new Map<unknown, SnapshotNode>();
  readonly #layouts = new Map<unknown, WrittenShape>();
  /** The outputs that hold named members only, and so are no cycle within their own source. */
  readonly #named = new Set<object>();
  readonly state: WriteState;

  constructor(target: object, call: Call) {
    const state = (this.state = new WriteState(call, false));
    state.graph = state.observer = this;
    this.root = writeRoot(target, call, state) as Members;
    if (!this.#nodes.has(this.root)) {
      throw new Fault('unsupported_value', 'Only what is written as an object can be tracked');
    }
  }

  nodeOf(output: unknown): SnapshotNode | undefined {
    return this.#nodes.get(output);
  }

  /** The shape of an output whose nested or flattened members have yet to be laid out. */
  layoutOf(output: unknown): WrittenShape | undefined {
    return this.#layouts.get(output);
  }

  sourceOf(output: object): object {
    return this.#named.has(output) ? output : (this.nodeOf(output)?.source ?? output);
  }

  /** The written members by property name. */
  membersOf(output: object): Map<string, unknown> {
    const wireNames = this.nodeOf(output)?.wireNames;
    if (!wireNames) return new Map(Object.entries(output));
    return new Map([...wireNames].map(([name, wireName]) => [name, memberOf(output, wireName)]));
  }

  has(source: object): boolean {
    return this.#outputs.has(source);
  }

  recall(source: object, view: View): object | undefined {
    return this.#outputs.get(source, view);
  }

  open(source: object, view: View, output: object): object {
    this.#outputs.set(source, view, output);
    if (view instanceof NarrowedView && view.narrowing.isNamed) this.#named.add(output);
    return output;
  }

  wroteModel(output: object, shape: WrittenShape, data: Members, owner: Members): void {
    const { contract, labels, extension } = shape;
    if (hasLayout(labels)) this.#layouts.set(output, shape);
    const wireNames = new Map(labels.map(({ name, wireName }) => [name, wireName]));
    const ofProperties = new Set(wireNames.values());
    const inline = Object.keys(output).filter((key) => !ofProperties.has(key));
    const isCleared = (name: string, wasWritten: boolean): boolean => {
      if (name.startsWith(inlinePrefix)) return !extension || this.#shows(extension.member, owner);
      // What a toJSON has never shown, it hides.
      if (data !== owner && !wasWritten) return false;
      // The property was another subtype's, and this type does not have it.
      if (
        wasWritten &&
        contract.tags.length > 0 &&
        !contract.named.includes(name) &&
        !(name in data)
      )
        return true;
      const member = shape.memberOf(name, data);
      return this.#shows(member, owner, (value) => value === undefined || value === null);
    };
    this.#nodes.set(output, {
      source: owner,
      contract,
      tag: JSON.stringify(contract.tags.map(({ value }) => value)),
      wireNames: new Map([
        ...inline.map((key) => [inlinePrefix + key, key] as const),
        ...wireNames,
      ]),
      isCleared,
    });
  }

  wroteDictionary(output: object, source: object): void {
    const wireNames = new Map(Object.keys(output).map((key) => [key, key]));
    this.#nodes.set(output, { source, tag: '[]', wireNames, isCleared: () => true });
  }

  /** The receiver's converter needs the whole value. */
  converted(output: unknown): void {
    this.#nodes.delete(output);
  }

  #shows(
    member: Member,
    owner: Members,
    accepts: (value: unknown) => boolean = () => true,
  ): boolean {
    const { state } = this;
    if (!member.isWritten || isKeptBack(member, owner, state)) return false;
    const held = valueOfMember(member, owner, owner, state);
    const adjust = member.compute && member.adjust.serialize;
    const value = adjust ? settled(adjust(held, owner, state.context)) : held;
    return accepts(value) && verdictOf(member, value, owner, state) === shown;
  }
}
