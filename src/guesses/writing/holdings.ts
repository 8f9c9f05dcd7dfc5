import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { narrowByTag } from '../../model/subtype-tree.js';
import { memoized } from '../../support/memo.js';
import {
  addIfNew,
  addToList,
  attempt,
  inheritedDescriptors,
  isInstance,
  isIntegerLike,
  isList,
  isMap,
  isObject,
  isPlainObject,
  kindOfInstances,
  none,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import type { Given } from '../../write/writer.js';
import { elementsOf } from '../collections.js';
import { memberOn, propertySpelling } from '../twins.js';
import { guessDeclaration } from '../unions.js';
import { anInstance, isInstanceLikeness, likenessesOfOriginal, likenessOf } from './likeness.js';

/** A callback's input, or an object within it. */
export interface Input extends Given {
  /** Whether it lies within an ORM's record, among the stores behind the accessors. */
  readonly isInRecord?: boolean;
  /** Whether it is from the context, whose objects are not followed any further. */
  readonly isContext?: boolean;
}

/** An object within a callback's input. */
export interface Owner {
  readonly object: Members;
  readonly contract: Contract;
  /** How many steps it lies from the input. The context is farthest. */
  readonly distance: number;
}

/** One property of such an object. */
export interface Holding {
  readonly owner: Owner;
  readonly member: Member;
  readonly value: unknown;
}

/** A getter that calls and assigns nothing cannot load a relation or change its object. */
const showsPrivateField = /^[^{]*{[^(=]*this\.#[^(=]*}$/;
const undeclared = new Declaration();

const accessorsOf = memoized((contract: Contract) => {
  const { prototype } = contract.identity;
  const all = [...inheritedDescriptors(prototype)].filter(([, { get }]) => get);
  const isSecret = (name: string): boolean => contract.hasRules && contract.member(name).isSecret;
  return {
    secret: all.map(([name]) => name).filter(isSecret),
    harmless: all
      .filter(([name, { get }]) => showsPrivateField.test(String(get)) && !isSecret(name))
      .map(([name]) => name),
    isRecord: 'toJSON' in prototype && all.some(([, { set }]) => set),
  };
});

/** The values that can be had without calling a getter that is hidden, or that may load something. */
export function* valuesOf({ object, contract }: Owner): Iterable<[name: string, value: unknown]> {
  const { harmless, isRecord } = accessorsOf(contract);
  for (const name of isInstance(object, Error)
    ? Object.getOwnPropertyNames(object)
    : Object.keys(object)) {
    const own = Object.getOwnPropertyDescriptor(object, name)!;
    if (!own.get) yield [name, own.value];
    else if (!contract.member(name).isSecret) yield [name, attempt(() => object[name])];
    if (!isRecord || !isPlainObject(own.value)) continue;
    for (const key of Object.keys(own.value))
      if (key in object && !Object.hasOwn(object, key)) yield [key, own.value[key]];
  }
  for (const name of harmless) yield [name, attempt(() => object[name])];
}

/** Finds the properties within some objects by name and value. It looks one level further at a time. */
export class Holdings {
  readonly #contracts = new Map<object, Contract | Contract[]>();
  readonly #others = new Set<object>();
  readonly #bySpelling = new Map<string, Map<unknown, Holding[]>>();
  /** A hidden getter is called only once a copy is seen to have its name. */
  readonly #uncalled = new Map<string, [Owner, Member][]>();
  #next: Input[] = [];
  #distance = 0;

  /** @param handOver Is offered each large collection, and says whether it takes over the look inside. */
  constructor(
    readonly scope: Scope,
    readonly keeps: 'secrets' | 'all',
    readonly handOver?: (collection: Input, distance: number) => boolean,
  ) {}

  /** How many levels it has looked at. */
  get levels(): number {
    return this.#distance;
  }

  hasName(name: string): boolean {
    return this.#bySpelling.has(propertySpelling(name));
  }

  add(inputs: readonly Input[]): this {
    this.#next.push(...inputs);
    return this;
  }

  /** Returns whether there was anything left to look at. */
  grow(): boolean {
    const level = this.#next;
    this.#next = [];
    for (const input of level) if (isObject(input.value)) this.#visit(input.value, input);
    this.#distance++;
    return level.length > 0;
  }

  /** The contracts under which the object was met, unless that was as a record's store. */
  contractsOf(object: object): readonly Contract[] {
    return [this.#contracts.get(object) ?? []].flat();
  }

  /** Lists of those that have this name in any spelling, and of whose value this may be a copy. */
  find(name: string, value: unknown): (readonly Holding[])[] {
    const spelling = propertySpelling(name);
    for (const [owner, member] of this.#uncalled.get(spelling)?.splice(0) ?? none) {
      this.#keep({ owner, member, value: attempt(() => member.valueOn(owner.object)) });
    }
    const byLikeness = this.#bySpelling.get(spelling);
    return byLikeness
      ? likenessesOfOriginal(value)
          .flatMap((likeness) => [byLikeness.get(likeness) ?? none])
          .filter(({ length }) => length > 0)
      : [];
  }

  #visit(object: Members, input: Input): void {
    const { type, isInRecord = false, isContext } = input;
    const kind = kindOfInstances(object);
    if (!['model', 'array', 'set', 'map'].includes(kind) || ArrayBuffer.isView(object)) return;
    const declared =
      type instanceof Declaration ? guessDeclaration(type, object, this.scope) : undeclared;
    const contract = type instanceof Declaration ? this.#contractOf(object, declared) : type;
    const isStore = isInRecord && isPlainObject(object) && !contract.hasHidingRules;
    // The rest of what a record holds is the ORM's machinery.
    if (isInRecord && kind === 'model' && !isStore && !contract.hasPolicy && !('toJSON' in object))
      return;
    if (!this.#isNew(object, isStore || isContext ? undefined : contract)) return;
    if (!isContext && isLarge(object, contract) && this.handOver?.(input, this.#distance)) return;
    const owner = { object, contract, distance: isContext ? Infinity : this.#distance };
    const isInside = kind === 'model' && !isStore ? accessorsOf(contract).isRecord : isInRecord;
    const follow = (value: unknown, inner: Declaration): void => {
      if (isObject(value) && !isContext)
        this.#next.push({ value, type: inner, isInRecord: isInside });
    };
    if (isContext && !contract.hasHidingRules) return;
    const elements = isPlainObject(object) ? undefined : elementsOf(object, 'safely');
    const inner = elements && (kind === 'map' ? declared.entry : declared.element);
    for (const element of elements ?? none) follow(element, inner!);
    if (isMap(object)) for (const key of object.keys()) follow(key, undeclared);
    if (prototypeOf(object) === Array.prototype) return;
    for (const key of isInRecord ? none : Object.getOwnPropertySymbols(object)) {
      follow(Object.getOwnPropertyDescriptor(object, key)!.value, undeclared);
    }
    const entryTypes = declared.typesItsValues ? declared.entry.allTypes : none;
    for (const [name, value] of valuesOf(owner)) {
      if (elements && isIntegerLike(name)) continue;
      const member = memberOn(contract, name, object);
      if (isObject(value))
        follow(value, new Declaration(member.type, [...member.formerTypes, ...entryTypes]));
      if (!isStore && (member.isSecret || this.keeps === 'all'))
        this.#keep({ owner, member, value });
    }
    this.#noteHiddenGetters(owner);
  }

  #noteHiddenGetters(owner: Owner): void {
    const { object, contract } = owner;
    if (!contract.hasRules) return;
    const own = Object.keys(object).filter(
      (name) => Object.getOwnPropertyDescriptor(object, name)!.get,
    );
    for (const member of [...own, ...accessorsOf(contract).secret].map((name) =>
      contract.member(name),
    )) {
      if (member.isSecret)
        addToList(this.#uncalled, propertySpelling(member.name), [owner, member]);
    }
  }

  #keep(holding: Holding): void {
    const spelling = propertySpelling(holding.member.name);
    const byLikeness = this.#bySpelling.get(spelling) ?? new Map<unknown, Holding[]>();
    const likeness = likenessOf(holding.value);
    this.#bySpelling.set(spelling, byLikeness);
    addToList(byLikeness, likeness, holding);
    if (isInstanceLikeness(likeness)) addToList(byLikeness, anInstance, holding);
  }

  #isNew(object: object, contract: Contract | undefined): boolean {
    if (!contract) return addIfNew(this.#others, object);
    const known = this.contractsOf(object);
    if (known.includes(contract)) return false;
    this.#contracts.set(object, known.length > 0 ? [...known, contract] : contract);
    return true;
  }

  /** For a list, the types are those of its elements, and only tell one visit from another. */
  #contractOf(value: Members, { targets, formerTargets }: Declaration): Contract {
    const { scope } = this;
    const types = Array.isArray(value) ? targets : scope.typesOf(value, targets);
    const contract = scope.contract(prototypeOf(value), types, formerTargets);
    return Array.isArray(value) ? contract : narrowByTag(contract, value, scope);
  }
}

const maxSmallSize = 16;

function isLarge(object: Members, { identity }: Contract): boolean {
  if (isList(object) || isMap(object))
    return (Array.isArray(object) ? object.length : object.size) > maxSmallSize;
  return identity.isUntyped && Object.keys(object).length > 4 * maxSmallSize;
}
