import type { Contract } from '../contract/contract.js';
import type { Member } from '../contract/member.js';
import type { Scope } from '../contract/scope.js';
import { memoized } from '../support/memo.js';
import {
  inheritedDescriptors,
  isObject,
  isPlainObject,
  kindOfInstances,
  prototypeOf,
  type Members,
} from '../support/objects.js';
import { Declaration } from '../types/declaration.js';
import { elementsOf } from './copies.js';
import { memberOn, propertySpelling } from './twins.js';

/** An object that a callback was given, with what is known of its type. */
export interface Input {
  readonly value: unknown;
  readonly type: Contract | Declaration;
  /** Whether it lies within an ORM's record, among the stores behind the accessors. */
  readonly isInRecord?: boolean;
  /** Whether to leave out the objects that it holds. */
  readonly isShallow?: boolean;
}

/** One property of an object within a callback's input. */
export interface Holding {
  readonly owner: Members;
  readonly contract: Contract;
  readonly member: Member;
  readonly value: unknown;
  /** The owner's values, as `comparable` gives them, by their spelling. */
  readonly siblings: ReadonlyMap<string, unknown>;
}

const anObject = Symbol('an object');

/** What a value has in common with its copies, those that went through JSON included. */
export function comparable(value: unknown): unknown {
  if (!isObject(value)) return typeof value === 'bigint' ? String(value) : value;
  return value instanceof Date ? Date.prototype.toJSON.call(value) : anObject;
}

/** A getter that calls and assigns nothing cannot load a relation or change its object. */
const showsPrivateField = /^[^{]*{[^(=]*this\.#[^(=]*}$/;

const accessorsOf = memoized((contract: Contract) => {
  const { prototype } = contract.identity;
  const all = [...inheritedDescriptors(prototype)].filter(([, { get }]) => get);
  const names = (test: (name: string, get: unknown) => boolean): string[] =>
    all.filter(([name, { get }]) => test(name, get)).map(([name]) => name);
  return {
    secret: names((name) => contract.entries.length > 0 && contract.member(name).isSecret),
    harmless: names(
      (name, get) => showsPrivateField.test(String(get)) && contract.member(name).isWritten,
    ),
    isRecord: 'toJSON' in prototype && all.some(([, { set }]) => set),
  };
});

/** Finds the properties within some objects by name and value. It looks one level further at a time. */
export class Holdings {
  readonly #contracts = new Map<object, Contract[]>();
  readonly #bySpelling = new Map<string, Map<unknown, Holding[]>>();
  /** A hidden getter is called only once a copy is seen to have its name. */
  readonly #uncalled = new Map<string, Omit<Holding, 'value'>[]>();
  readonly #byOwner = new Map<object, Holding[]>();
  readonly #stores = new Set<object>();
  readonly #shallow = new Set<object>();
  #next: Input[] = [];

  constructor(
    readonly scope: Scope,
    readonly keeps: 'secrets' | 'all',
  ) {}

  add(inputs: readonly Input[]): this {
    this.#next.push(...inputs);
    return this;
  }

  /** Returns whether there was anything left to look at. */
  grow(): boolean {
    const level = this.#next;
    this.#next = [];
    for (const input of level) if (isObject(input.value)) this.#visit(input.value, input);
    return level.length > 0;
  }

  /** The contracts under which the object was met, unless that was as a record's store. */
  contractsOf(object: object): readonly Contract[] | undefined {
    return this.#contracts.get(object);
  }

  find(spelling: string, value: unknown): readonly Holding[] {
    for (const holding of this.#uncalled.get(spelling)?.splice(0) ?? []) {
      this.#keep({ ...holding, value: attempt(holding.owner, holding.member.name) });
    }
    return this.#bySpelling.get(spelling)?.get(comparable(value)) ?? [];
  }

  /** Those of a result of `find` that one object has. */
  among(found: readonly Holding[], owner: object): Holding[] {
    const { member, value } = found[0]!;
    const isFound = (one: Holding): boolean =>
      propertySpelling(one.member.name) === propertySpelling(member.name) &&
      Object.is(comparable(one.value), comparable(value));
    return this.#byOwner.get(owner)?.filter(isFound) ?? [];
  }

  #visit(owner: Members, { type, isInRecord = false, isShallow }: Input): void {
    const kind = kindOfInstances(owner);
    if (kind !== 'model' && kind !== 'array' && kind !== 'set' && kind !== 'map') return;
    const declared = type instanceof Declaration ? type : undeclared;
    const contract = type instanceof Declaration ? this.#contractOf(owner, type) : type;
    const isStore = isInRecord && isPlainObject(owner) && !contract.hasHidingRules;
    // The rest of what a record holds is the ORM's machinery.
    if (isInRecord && kind === 'model' && !isStore && !contract.hasPolicy && !('toJSON' in owner))
      return;
    const isNew = isShallow
      ? this.#shallow.size < this.#shallow.add(owner).size
      : this.#isNew(owner, contract, isStore);
    if (!isNew || (isShallow && !contract.hasHidingRules)) return;
    const isInside = kind === 'model' && !isStore ? accessorsOf(contract).isRecord : isInRecord;
    const follow = (value: unknown, inner: Declaration): void => {
      if (isObject(value) && !isShallow)
        this.#next.push({ value, type: inner, isInRecord: isInside });
    };
    if (ArrayBuffer.isView(owner)) return;
    const elements = isPlainObject(owner) ? undefined : elementsOf(owner, 'safely');
    const inner = elements && (kind === 'map' ? declared.entry : declared.element);
    for (const element of elements ?? []) follow(element, inner!);
    if (kind !== 'model') return;
    const isDictionary = declared.typesItsValues;
    for (const { member, value } of this.#propertiesOf(owner, contract, isStore)) {
      const former = isDictionary
        ? [...member.formerTypes, ...declared.entry.allTypes]
        : member.formerTypes;
      if (isObject(value)) follow(value, new Declaration(member.type, former));
    }
  }

  /** Takes note of an object's properties, and returns those whose values are at hand. */
  #propertiesOf(owner: Members, contract: Contract, isStore: boolean): Holding[] {
    const { secret, harmless, isRecord } = accessorsOf(contract);
    const siblings = new Map<string, unknown>();
    const found: Holding[] = [];
    const note = (name: string, holder: Members = owner): void => {
      const member = memberOn(contract, name, holder);
      const descriptor = Object.getOwnPropertyDescriptor(holder, name);
      const holding = { owner, contract, member, siblings };
      if (member.isSecret && !(descriptor && 'value' in descriptor)) {
        const spelling = propertySpelling(name);
        if (!this.#uncalled.get(spelling)?.push(holding)) this.#uncalled.set(spelling, [holding]);
        return;
      }
      const value: unknown =
        descriptor && !descriptor.get ? descriptor.value : attempt(holder, name);
      found.push({ ...holding, value });
      if (isStore || (this.keeps === 'secrets' && !member.isSecret)) return;
      siblings.set(propertySpelling(name), comparable(value));
      this.#keep(found.at(-1)!);
    };
    for (const name of [...Object.keys(owner), ...secret, ...harmless]) note(name);
    const stores = isRecord ? found.map(({ value }) => value).filter(isPlainObject) : [];
    for (const store of stores) {
      for (const name of Object.keys(store))
        if (name in owner && !Object.hasOwn(owner, name)) note(name, store);
    }
    return found;
  }

  #keep(holding: Holding): void {
    const spelling = propertySpelling(holding.member.name);
    const byValue = this.#bySpelling.get(spelling) ?? new Map<unknown, Holding[]>();
    const key = comparable(holding.value);
    if (!byValue.get(key)?.push(holding))
      this.#bySpelling.set(spelling, byValue.set(key, [holding]));
    if (this.keeps === 'secrets' || this.#byOwner.get(holding.owner)?.push(holding)) return;
    this.#byOwner.set(holding.owner, [holding]);
  }

  #isNew(object: object, contract: Contract, isStore: boolean): boolean {
    if (isStore) return this.#stores.size < this.#stores.add(object).size;
    const contracts = this.#contracts.get(object) ?? [];
    if (contracts.includes(contract)) return false;
    this.#contracts.set(object, [...contracts, contract]);
    return true;
  }

  /** For a list, the types are those of its elements, and only tell one visit from another. */
  #contractOf(value: Members, { targets, formerTargets }: Declaration): Contract {
    const { scope } = this;
    const types = Array.isArray(value) ? targets : scope.typesOf(value, targets);
    const contract = scope.contract(prototypeOf(value), types, formerTargets);
    return Array.isArray(value) ? contract : scope.narrowByTag(contract, value);
  }
}

const undeclared = new Declaration();

/** A getter that fails has given the callback nothing either. */
export function attempt(object: Members, name: string): unknown {
  try {
    return object[name];
  } catch {
    return undefined;
  }
}
