import type { Contract } from '../contract/contract.js';
import type { Member } from '../contract/member.js';
import type { Scope } from '../contract/scope.js';
import { sameItems } from '../contract/shape-cache.js';
import {
  elementsOf,
  initialValue,
  isValueForm,
  siblingsIn,
  writtenForm,
} from '../guesses/index.js';
import { Fault, locate, type PathSegment } from '../support/fault.js';
import {
  isList,
  isMap,
  isObject,
  isPlainObject,
  none,
  prototypeOf,
  setOwn,
  type Members,
} from '../support/objects.js';
import { Declaration } from '../types/declaration.js';
import type { JsonType } from '../types/type.js';
import { propertiesOf } from './members/properties.js';
import type { ReadState } from './state.js';
import { fittingSubtypes, isTagKey } from './subtypes.js';

/** What input would have been read as, had nothing come between. */
export interface Expected {
  readonly types: readonly (JsonType | undefined)[];
  /** The values that stand in its place now. */
  readonly present?: readonly unknown[];
  /** A type's own converter may take other keys than its properties, of which `only` says nothing. */
  readonly isOwnConverter?: boolean | undefined;
}

/**
 * Takes the restricted members out of input that no reader of their type will see: what goes to a
 * converter, what a later `as()` reads as another type, and what replaces undeclared instances.
 * The result is the input itself, or else a copy.
 */
export function screening(expected: Expected): (json: unknown, state: ReadState) => unknown {
  let screen: Screen | undefined;
  return (json, state) => {
    if (!isObject(json)) return json;
    if (screen?.scope !== state.scope) screen = new Screen(expected, state.scope);
    return screen.apply(json, state);
  };
}

export function writtenAsValue({ typeName }: Contract): Fault {
  return new Fault(
    'type_mismatch',
    `Expected what this ${typeName} is written as, but found an object. To read that form, give it a converter`,
  );
}

const maxCachedMembers = 256;

class Screen {
  readonly #declared: Declaration;
  readonly #present: readonly Members[];
  /** The present objects, with those in lists. One object where a list stands is taken for an element. */
  readonly #objects: readonly Members[];
  readonly #contracts: readonly Contract[];
  readonly #members = new Map<string, Screen>();
  #element: Screen | undefined;

  constructor(
    readonly expected: Expected,
    readonly scope: Scope,
    readonly outer?: Screen,
  ) {
    this.#declared = new Declaration(
      undefined,
      [...new Set(expected.types)].filter((type) => type !== undefined),
    );
    const objects = new Set(expected.present?.filter(isObject));
    this.#present = [...objects];
    for (const one of objects)
      if (isList(one)) for (const item of one) if (isObject(item)) objects.add(item);
    this.#objects = [...objects].filter((one) => !isList(one));
    const declared = this.#declared.formerTargets.map((target) => scope.contractOf(target));
    this.#contracts = [
      ...new Set([...declared, ...this.#objects.map((one) => this.#contractOf(one))]),
    ];
  }

  apply(json: unknown, state: ReadState): unknown {
    if (!isObject(json) || this.#declared.formerTypes.length + this.#present.length === 0)
      return json;
    if (Array.isArray(json)) return this.#copy(json, json.keys(), () => this.#ofElements(), state);
    if (isList(json) || isMap(json) || ArrayBuffer.isView(json)) return json;
    const { references } = state;
    if (references && Object.hasOwn(json, '$ref')) {
      // What it names may have been read already, and cannot be changed for this place alone.
      const node = references.nodeOnce(json, this);
      if (!node || this.apply(node, state) === node) return json;
      throw new Fault('invalid_reference', 'A $ref points to members that its place does not read');
    }
    if (references && Object.hasOwn(json, '$values')) {
      const $values = this.apply(json.$values, state);
      return $values === json.$values ? json : { ...json, $values };
    }
    if (isPlainObject(json) && this.#standsForValues(state))
      throw writtenAsValue(this.#contracts[0]!);
    const contracts = this.#contracts.flatMap((contract) => this.#withSubtypes(contract, json));
    return this.#copy(
      json,
      state.keysOf(json),
      (key) => this.#ofMember(key, json[key], contracts, state),
      state,
    );
  }

  /** `screenOf` gives nothing for a member that is dropped. */
  #copy<Key extends PathSegment>(
    json: object,
    keys: Iterable<Key>,
    screenOf: (key: Key) => Screen | undefined,
    state: ReadState,
  ): unknown {
    let copy: Members | undefined;
    state.enter();
    for (const key of keys) {
      try {
        const screen = screenOf(key);
        const given = (json as Members)[key as string];
        const value = screen?.apply(given, state);
        if (screen && Object.is(value, given)) continue;
        copy ??= (Array.isArray(json) ? [...json] : { ...json }) as Members;
        if (screen) setOwn(copy, String(key), value);
        else delete copy[key as string];
      } catch (thrown) {
        throw locate(thrown, key);
      }
    }
    state.leave();
    if (copy) state.exactNumbers?.copied(json, copy);
    return copy ?? json;
  }

  /** Such as decimals, whose fields are no part of their JSON. */
  #standsForValues(state: ReadState): boolean {
    const [first] = this.#objects;
    const isOpaque = ({ hasPolicy, conversion, identity }: Contract): boolean =>
      !hasPolicy && !conversion.deserialize && 'toJSON' in identity.prototype;
    return (
      first !== undefined &&
      this.#declared.formerTypes.length === 0 &&
      this.#contracts.every(isOpaque) &&
      isValueForm(writtenForm(first, this.#contracts[0]!, state))
    );
  }

  #contractOf(value: Members): Contract {
    const { scope } = this;
    return scope.narrowByTag(scope.contract(prototypeOf(value), scope.typesOf(value, none)), value);
  }

  /** With the subtype that the input's tag names, or else with all. */
  #withSubtypes(contract: Contract, json: Members): Contract[] {
    if (!contract.subtypes) return [contract];
    const all = [...fittingSubtypes(contract, this.scope)];
    const named = all.filter(([tag]) => tag === json[contract.subtypes!.discriminator]);
    return [
      contract,
      ...(named.length > 0 ? named : all).map(([, type]) => this.scope.contractOf(type)),
    ];
  }

  #ofElements(): Screen {
    return (this.#element ??= this.#inner({
      ...this.expected,
      types: this.#declared.element.formerTypes,
      present: this.#present.flatMap((value) => elementsOf(value, 'safely') ?? [value]),
    }));
  }

  #ofMember(
    key: string,
    json: unknown,
    contracts: readonly Contract[],
    state: ReadState,
  ): Screen | undefined {
    const members: [Contract, Member][] = [];
    for (const contract of contracts) {
      if (isTagKey(contract, key)) continue;
      const known = propertiesOf(contract).knownLike(key);
      for (const member of known.length > 0 || this.expected.isOwnConverter
        ? known
        : [contract.member(key)]) {
        if (!member.isRead || state.ignoresInput(member, json)) return undefined;
        members.push([contract, member]);
      }
    }
    if (!isObject(json)) return this;
    const cacheKey = JSON.stringify([key, contracts.map(({ tag }) => tag)]);
    if (this.#members.size >= maxCachedMembers) this.#members.clear();
    if (!this.#members.has(cacheKey)) this.#members.set(cacheKey, this.#within(key, members));
    return this.#members.get(cacheKey);
  }

  #within(key: string, members: readonly [Contract, Member][]): Screen {
    const names = [...new Set([key, ...members.map(([, { name }]) => name)])];
    const present = this.#objects.flatMap((object) => {
      // A getter is not called, since it may load a relation.
      const fields = names.flatMap((name) => Object.getOwnPropertyDescriptor(object, name) ?? []);
      return fields.length > 0 ? fields.map(({ value }) => value as unknown) : siblingsIn(object);
    });
    const initial = members.map(([contract, { name, type }]) =>
      type ? undefined : initialValue(propertiesOf(contract).facts, name),
    );
    const declared = this.#declared;
    const types = members.flatMap(([, { type, formerTypes }]) => [...formerTypes, type]);
    return this.#inner({
      types: declared.typesItsValues ? [...types, ...declared.entry.formerTypes] : types,
      present: [...present, ...initial],
    });
  }

  /** A type that contains itself gets the same screen again, so that following references ends. */
  #inner(expected: Expected): Screen {
    const inner = new Screen(expected, this.scope, this);
    for (let { outer } = inner; outer; outer = outer.outer) {
      const isSame =
        outer.expected.isOwnConverter === expected.isOwnConverter &&
        outer.#declared.equals(inner.#declared) &&
        sameItems(outer.#present, inner.#present);
      if (isSame) return outer;
    }
    return inner;
  }
}
