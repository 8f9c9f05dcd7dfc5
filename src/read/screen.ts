import type { Contract } from '../contract/contract.js';
import type { Scope } from '../contract/scope.js';
import { sameItems } from '../contract/shape-cache.js';
import { narrowByTag, subtypeTree } from '../contract/subtype-tree.js';
import { initialValue } from '../guesses/class-facts.js';
import { elementsOf } from '../guesses/copies.js';
import { fieldsOf, type PresentFields } from '../guesses/present-fields.js';
import { isValueForm, writtenForm } from '../guesses/written-form.js';
import { Fault, locate, type PathSegment } from '../support/fault.js';
import { spellingKey } from '../support/naming.js';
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
import { Declaration, rivalsIn } from '../types/declaration.js';
import { infoOf, typeBehind } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { propertiesOf } from './members/properties.js';
import { membersAt, type Nested } from './members/reached.js';
import type { ReadState } from './state.js';

interface View {
  readonly contract: Contract;
  readonly isRival: boolean;
}

/** What input would have been read as, had nothing come between. */
export interface Expected {
  readonly types: readonly (JsonType | undefined)[];
  /** The values that stand in its place now. */
  readonly present?: readonly unknown[];
  /** A type's own converter may take other keys than its properties, of which `only` says nothing. */
  readonly isOwnConverter?: boolean | undefined;
  /** The nested members whose parent the input is. */
  readonly nested?: readonly Nested[];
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
  /** Those that the input may not be of, as in a union, and whose allow-lists do not count. */
  readonly #rivals: ReadonlySet<Contract>;
  readonly #members = new Map<string, Screen>();
  #fields: PresentFields | undefined;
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
    const declared = this.#declared.formerTargets.map((target) =>
      scope.contractOf(typeBehind(target)),
    );
    const certain = this.#declared.formerTypes
      .filter((type) => infoOf(type).form !== 'union')
      .flatMap((type) => new Declaration(type).targets);
    this.#rivals = new Set(declared.filter(({ identity }) => !certain.includes(identity.type)));
    this.#contracts = [
      ...new Set([...declared, ...this.#objects.map((one) => this.#contractOf(one))]),
    ];
  }

  apply(json: unknown, state: ReadState): unknown {
    if (
      !isObject(json) ||
      (this.#declared.formerTypes.length + this.#present.length === 0 &&
        !this.expected.nested?.length)
    )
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
    const contracts = this.#contracts.flatMap((contract) =>
      this.#withSubtypes(contract, json).map((one) => ({
        contract: one,
        isRival:
          this.#rivals.has(contract) ||
          (one !== contract &&
            contract.levels.every(({ discriminator }) => !(discriminator in json))),
      })),
    );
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
    return narrowByTag(
      scope.contract(prototypeOf(value), scope.typesOf(value, none)),
      value,
      scope,
    );
  }

  /** The subtype that the input's tags name, or else all that it may be. */
  #withSubtypes(contract: Contract, json: Members): Contract[] {
    let tree = subtypeTree(contract, this.scope, 'input');
    for (let child; (child = tree.level && tree.child(json[tree.level.discriminator]));)
      tree = child;
    return [...tree.leaves()].map((leaf) => leaf.contract);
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
    views: readonly View[],
    state: ReadState,
  ): Screen | undefined {
    const isHere = ({ path }: Nested): boolean => spellingKey(path[0]!) === spellingKey(key);
    const found = [
      ...(this.expected.nested ?? none).filter(isHere).map((one) => ({ ...one, isRival: false })),
      ...views.flatMap(({ contract, isRival }) =>
        membersAt(key, contract, this.scope, this.expected.isOwnConverter ?? false)
          .filter(isHere)
          .map((one) => ({ ...one, isRival })),
      ),
    ];
    const members = found.filter(({ path }) => path.length === 1);
    // Among objects of several types, one's allow-list does not count against what another one reads.
    const isAnothers =
      this.#objects.length > 1 &&
      members.some(
        ({ contract, member }) => member.isRead && propertiesOf(contract).known.has(member.name),
      );
    for (const { contract, member, isRival } of members) {
      const isRead =
        member.isRead ||
        ((isRival || isAnothers) &&
          !member.ownHidingRules.some(
            ({ rule }) => rule.kind === 'ignore' && rule.value !== 'serialize',
          ));
      const target =
        this.#objects.length === 1 ? this.#objects[0] : propertiesOf(contract).freshTarget;
      if (!isRead || state.ignoresInput(member, json, target)) return undefined;
    }
    if (!isObject(json)) return this;
    const cacheKey = JSON.stringify([
      key,
      views.map(({ contract }) => contract.tags.map(({ value }) => value)),
    ]);
    if (this.#members.size >= maxCachedMembers) this.#members.clear();
    if (!this.#members.has(cacheKey)) {
      const nested = found
        .filter(({ path }) => path.length > 1)
        .map((one) => ({ ...one, path: one.path.slice(1) }));
      this.#members.set(cacheKey, this.#within(key, members, nested));
    }
    return this.#members.get(cacheKey);
  }

  #within(key: string, members: readonly (Nested & View)[], nested: readonly Nested[]): Screen {
    const names = [...new Set([key, ...members.map(({ member }) => member.name)])];
    const { byName, siblings, hasMaps } = (this.#fields ??= fieldsOf(this.#objects, (one) =>
      this.#contractOf(one),
    ));
    const fields = names.flatMap((name) => byName.get(name) ?? none);
    const present = fields.length > 0 && !hasMaps ? fields : [...fields, ...siblings];
    const initial = members.map(({ contract, member: { name, type } }) =>
      type ? undefined : initialValue(propertiesOf(contract).facts, name),
    );
    const declared = this.#declared;
    const types = members.flatMap(({ member: { type, formerTypes, readsVia }, isRival }) => [
      ...formerTypes,
      ...(type && isRival ? rivalsIn(type) : [type]),
      ...(readsVia ? rivalsIn(readsVia) : none),
    ]);
    return this.#inner({
      types: declared.typesItsValues ? [...types, ...declared.entry.formerTypes] : types,
      present: [...present, ...initial],
      nested,
    });
  }

  /** A type that contains itself gets the same screen again, so that following references ends. */
  #inner(expected: Expected): Screen {
    const inner = new Screen(expected, this.scope, this);
    for (let { outer } = inner; outer; outer = outer.outer) {
      const isSame =
        !outer.expected.nested?.length &&
        !expected.nested?.length &&
        outer.expected.isOwnConverter === expected.isOwnConverter &&
        outer.#declared.equals(inner.#declared) &&
        sameItems(outer.#present, inner.#present);
      if (isSame) return outer;
    }
    return inner;
  }
}
