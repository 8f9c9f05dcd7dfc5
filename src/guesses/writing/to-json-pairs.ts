import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import { Fault, locate } from '../../support/fault.js';
import {
  addIfNew,
  isObject,
  isPlainObject,
  kindOfInstances,
  memberOf,
  none,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import { Pairs } from '../../write/graphs/pairs.js';
import { isInSameOrder } from '../../write/graphs/same-order.js';
import type { Originals } from '../../write/state.js';
import { elementsOf } from '../collections.js';

/**
 * A `toJSON` may flatten the owner's children into plain objects, as ORMs do. This pairs each with
 * the object that the owner holds under the same name, so that the writer can give it that type.
 */
export class ToJSONPairs implements Originals {
  readonly #pairs = new Pairs();
  /** The links of ignored members, which are made only if the value is written after all. */
  readonly #putOff = new Map<unknown, () => void>();
  /** The copies whose children have been linked to those of one owner. */
  #visited = new Set<object>();

  constructor(readonly scope: Scope) {}

  has(value: unknown): boolean {
    return this.#pairs.has(value) || (this.#putOff.size > 0 && this.#putOff.has(value));
  }

  /** Also makes the link that was put off, for a value that is written after all. */
  originalOf(value: unknown): Members | undefined {
    const original = this.#pairs.originalOf(value);
    const link = original || this.#putOff.size === 0 ? undefined : this.#putOff.get(value);
    if (!link) return original;
    this.#putOff.delete(value);
    this.#visited = new Set();
    link();
    return this.originalOf(value);
  }

  linkChildren(copy: object, original: object, contract: Contract): void {
    this.#visited = new Set();
    this.#linkChildren(copy, original, contract);
  }

  #linkChildren(copy: object, original: object, contract?: Contract): void {
    if (copy === original) return;
    if (!isList(copy))
      this.#linkMembers(
        kindOfInstances(copy) === 'map' ? byKeyText(copy) : (copy as Members),
        copy,
        original,
        contract,
      );
    else if (addIfNew(this.#visited, copy)) this.#linkElements([...copy], original);
  }

  #linkMembers(members: Members, copy: object, original: object, contract?: Contract): void {
    let names: string[] | undefined;
    for (const name in members) {
      const isOwn = Object.prototype.hasOwnProperty.call(members, name);
      if (isOwn && isCopy(members[name])) (names ??= []).push(name);
    }
    if (!names || !addIfNew(this.#visited, copy)) return;
    const entries = kindOfInstances(original) === 'map' ? byKeyText(original) : undefined;
    for (const name of names) {
      if (!entries) contract ??= this.#contractOf(original);
      const member = entries
        ? undefined
        : contract!.member(contract!.namesByShownKey.get(name) ?? name);
      const child = members[name] as object;
      const link = (): void =>
        this.#link(child, member ? member.valueOn(original) : memberOf(entries!, name));
      try {
        // An ignored getter must not be called, but the place's declared type may yet show the member.
        if (member?.isWritten !== false) link();
        else if (!this.has(child)) this.#putOff.set(child, link);
      } catch (thrown) {
        throw locate(thrown, member?.wireName ?? name);
      }
    }
  }

  #link(copy: object, original: unknown): void {
    if (!isObject(original) || copy === original) return;
    const kind = kindOfInstances(original);
    if (kind === 'date' || kind === 'bytes') return;
    if (!isPlainObject(copy)) return this.#linkChildren(copy, original);
    // A list that was turned into a dictionary, or reduced to one of its elements.
    if (kind === 'array' || kind === 'set')
      return this.#linkLooseCopy(copy, elementsOf(original)!.filter(isObject));
    this.#pair(copy, original);
  }

  #pair(copy: Members, original: Members): void {
    if (copy === original) return;
    this.#pairs.add(copy, original);
    this.#linkMembers(copy, copy, original);
  }

  #linkLooseCopy(copy: object, candidates: readonly Members[]): void {
    for (const copies of [[copy as Members], Object.values(copy).filter(isPlainObject)]) {
      const paired =
        copies.length > 0 && this.#pairByKey(copies, candidates, this.#contractsOf(candidates));
      if (paired) return copies.forEach((one, index) => this.#link(one, paired[index]));
    }
  }

  #linkElements(copies: readonly unknown[], original: object): void {
    const arePlain = copies.every(isPlainObject);
    const flattened = arePlain ? copies : copies.filter(isCopy);
    if (flattened.length === 0) return;
    const elements = elementsOf(original);
    if (!elements) return flattened.forEach((copy) => this.#link(copy, original));
    const candidates = elements.filter(isObject);
    const contracts =
      arePlain || flattened.every(isPlainObject) ? this.#contractsOf(candidates) : undefined;
    const byKey = contracts && this.#pairByKey(flattened as Members[], candidates, contracts);
    if (byKey && contracts.length === 1 && kindOfInstances(byKey[0]!) === 'model')
      return byKey.forEach((model, index) => this.#pair(flattened[index] as Members, model));
    if (byKey) return flattened.forEach((copy, index) => this.#link(copy, byKey[index]));
    if (copies.length === elements.length) {
      return copies.forEach((copy, index) => isCopy(copy) && this.#link(copy, elements[index]));
    }
    if (candidates.some((candidate) => this.#contractOf(candidate).hasPolicy)) {
      throw new Fault(
        'unsupported_value',
        'A toJSON flattened this list, and its elements cannot be paired with the instances that have policies. Return the instances, or keep an id in each copy',
      );
    }
    flattened.forEach((copy) => this.#link(copy, candidates[0]));
  }

  /** A `toJSON` may filter or sort, so a property that tells the elements apart beats the index. */
  #pairByKey(
    copies: readonly Members[],
    candidates: readonly Members[],
    contracts: readonly Contract[],
  ): readonly Members[] | undefined {
    for (const name of Object.keys(copies[0]!)) {
      if (contracts.some((contract) => !contract.member(name).isWritten)) continue;
      if (isObject(copies[0]![name])) continue;
      if (
        contracts.length === 1 &&
        isInSameOrder(copies, candidates, contracts[0]!.member(name), name)
      )
        return candidates;
      const byValue = new Map<unknown, Members>();
      for (const one of candidates) byValue.set(memberOf(one, name), one);
      byValue.delete(undefined);
      if (byValue.size < candidates.length && byValue.size < new Set(candidates).size) continue;
      const paired = copies.map((copy) => byValue.get(copy[name]));
      if (paired.every(isObject)) return paired;
    }
    return undefined;
  }

  #contractsOf(originals: readonly Members[]): Contract[] {
    const [first] = originals;
    const prototype: unknown = first && Object.getPrototypeOf(first);
    const areAlike =
      first &&
      this.scope.guards.length === 0 &&
      originals.every((one) => Object.getPrototypeOf(one) === prototype);
    return areAlike
      ? [this.#contractOf(first)]
      : [...new Set(originals.map((one) => this.#contractOf(one)))];
  }

  #contractOf(original: object): Contract {
    const { scope } = this;
    const types = Array.isArray(original) ? none : scope.typesOf(original, none);
    return scope.contract(prototypeOf(original), types);
  }
}

function isList(value: object): value is Iterable<unknown> {
  return Array.isArray(value) || kindOfInstances(value) === 'set';
}

function isCopy(value: unknown): value is object {
  return (
    isObject(value) && (isPlainObject(value) || isList(value) || kindOfInstances(value) === 'map')
  );
}

function byKeyText(map: object): Members {
  return Object.fromEntries(
    [...(map as Map<unknown, unknown>)].map(([key, value]) => [String(key), value]),
  );
}
