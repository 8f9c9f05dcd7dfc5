import type { Contract } from '../contract/contract.js';
import type { Scope } from '../contract/scope.js';
import { Fault, locate } from '../support/fault.js';
import {
  isBytes,
  isDate,
  isList,
  isMap,
  isObject,
  isPlainObject,
  memberOf,
  none,
  prototypeOf,
  type Members,
} from '../support/objects.js';

/**
 * A `toJSON` may flatten the owner's children into plain objects, as ORMs do. This pairs each with
 * the object that the owner holds under the same name, so that the writer can give it that type.
 */
export class Copies {
  readonly #originals = new Map<unknown, Members>();
  readonly #postponed = new Map<unknown, () => void>();
  #visited = new Set<object>();

  constructor(readonly scope: Scope) {}

  has(value: unknown): boolean {
    return this.#originals.has(value) || this.#postponed.has(value);
  }

  /** Also makes the link that was put off, for a value that is written after all. */
  originalOf(value: unknown): Members | undefined {
    const link = this.#postponed.get(value);
    if (link) {
      this.#postponed.delete(value);
      this.#visited = new Set();
      link();
    }
    return this.#originals.get(value);
  }

  linkChildren(copy: object, original: object, contract: Contract): void {
    this.#visited = new Set();
    this.#linkChildren(copy, original, contract);
  }

  #linkChildren(copy: object, original: object, contract: Contract): void {
    if (copy === original || this.#visited.has(copy)) return;
    this.#visited.add(copy);
    if (isList(copy)) return this.#linkElements([...copy], original);
    const entries = isMap(original) ? byKeyText(original) : undefined;
    const copiedEntries = isMap(copy) ? byKeyText(copy) : undefined;
    for (const name of copiedEntries?.keys() ?? Object.keys(copy)) {
      const member = entries ? undefined : contract.member(name);
      try {
        const child = copiedEntries ? copiedEntries.get(name) : (copy as Members)[name];
        if (!isCopy(child)) continue;
        const link = (): void =>
          this.#link(child, entries ? entries.get(name) : memberOf(original, name));
        // An ignored getter must not be called, but the place's declared type may yet show the member.
        if (member?.isWritten === false) this.#postponed.set(child, link);
        else link();
      } catch (thrown) {
        throw locate(thrown, member?.wireName ?? name);
      }
    }
  }

  #link(copy: object, original: unknown): void {
    if (!isObject(original) || copy === original || isDate(original) || isBytes(original)) return;
    if (isPlainObject(copy)) {
      if (isList(original)) {
        // A list that was turned into a dictionary, or reduced to one of its elements.
        return this.#linkLooseCopy(copy, [...original].filter(isObject));
      }
      if (!this.#originals.has(copy)) this.#originals.set(copy, original);
    }
    this.#linkChildren(copy, original, this.#contractOf(original));
  }

  #linkLooseCopy(copy: object, candidates: readonly Members[]): void {
    for (const copies of [[copy as Members], Object.values(copy).filter(isPlainObject)]) {
      const paired = copies.length > 0 && this.#pairByKey(copies, candidates);
      if (paired) return copies.forEach((one, index) => this.#link(one, paired[index]));
    }
  }

  #linkElements(copies: readonly unknown[], original: object): void {
    const flattened = copies.filter(isCopy);
    if (flattened.length === 0) return;
    const elements = elementsOf(original);
    if (!elements) return flattened.forEach((copy) => this.#link(copy, original));
    const candidates = elements.filter(isObject);
    const byKey = this.#pairByKey(flattened as Members[], candidates);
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
  #pairByKey(copies: readonly Members[], candidates: readonly Members[]): Members[] | undefined {
    if (!copies.every(isPlainObject)) return undefined;
    const contracts = [...new Set(candidates.map((candidate) => this.#contractOf(candidate)))];
    for (const name of Object.keys(copies[0]!)) {
      if (contracts.some((contract) => !contract.member(name).isWritten)) continue;
      if (isObject(copies[0]![name])) continue;
      const byValue = new Map(candidates.map((one) => [memberOf(one, name), one]));
      byValue.delete(undefined);
      if (byValue.size < new Set(candidates).size) continue;
      const paired = copies.map((copy) => byValue.get(copy[name]));
      if (paired.every(isObject)) return paired;
    }
    return undefined;
  }

  #contractOf(original: object): Contract {
    const { scope } = this;
    const types = Array.isArray(original) ? none : scope.typesOf(original, none);
    return scope.contract(prototypeOf(original), types);
  }
}

function isCopy(value: unknown): value is object {
  return isPlainObject(value) || isList(value) || isMap(value);
}

function byKeyText(map: Map<unknown, unknown>): Map<string, unknown> {
  return new Map([...map].map(([key, value]) => [String(key), value]));
}

/** Iterating an iterator would use it up, so only collections count. */
function elementsOf(original: object): unknown[] | undefined {
  if (isMap(original)) return [...original.values()];
  const isCollection = Symbol.iterator in original && !('next' in original);
  return isCollection ? [...(original as Iterable<unknown>)] : undefined;
}
