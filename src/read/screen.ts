import type { Contract } from '../model/contract.js';
import type { Scope } from '../model/scope.js';
import { subtypeTree } from '../model/subtype-tree.js';
import { isFreeForm } from '../model/unions.js';
import { Fault, locate, type PathSegment } from '../support/fault.js';
import { spellingKey } from '../support/naming.js';
import {
  isList,
  isMap,
  isObject,
  isPlainObject,
  none,
  setOwn,
  type Members,
} from '../support/objects.js';
import { anyOf, Declaration, entryTypesIn, rivalsIn } from '../types/declaration.js';
import { infoOf, typeBehind } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { membersAt, type Nested } from './members/reached.js';
import type { Mode } from './mode.js';
import type { Occupants } from './occupants.js';
import { unsettable } from './restricted.js';
import type { ReadState } from './state.js';

/** One type by which input is screened. */
interface View {
  readonly contract: Contract;
  /**
   * Whether the input is `certain` to be of it, of `one of` a union's models, or just `possibly`.
   * The less that is known, the less its list counts. What it restricts by name always does.
   */
  readonly fit: 'certain' | 'one of' | 'possibly';
}

/** A property that a key of the input stands for, under one view. */
type Reached = Nested & View;

/** What input would have been read as, had nothing come between. */
export interface Expected {
  readonly types: readonly (JsonType | undefined)[];
  readonly occupants?: Occupants | null | undefined;
  /** Whether the input goes to a converter that may take other keys than the model's properties. A list says nothing of those. */
  readonly takesOtherKeys?: boolean | undefined;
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
    if (screen?.scope !== state.scope) screen = new Screen(expected, state.scope, state.mode);
    return screen.apply(json, state);
  };
}

const maxCachedMembers = 256;

class Screen {
  readonly #declared: Declaration;
  readonly #occupants: Occupants | undefined;
  readonly #views: readonly View[];
  readonly #members = new Map<string, Screen>();
  #element: Screen | undefined;

  constructor(
    readonly expected: Expected,
    readonly scope: Scope,
    readonly mode: Mode,
    readonly outer?: Screen,
  ) {
    const types = [...new Set(expected.types)].filter((type) => type !== undefined);
    this.#declared = new Declaration(undefined, types);
    this.#occupants = expected.occupants ?? mode.noOccupants?.(scope);
    const views = types.flatMap((type) => viewsOf(type, scope));
    for (const contract of this.#occupants?.contracts ?? none)
      if (!views.some((view) => view.contract === contract))
        views.push({ contract, fit: 'certain' });
    this.#views = views;
  }

  apply(json: unknown, state: ReadState): unknown {
    const expectsNothing =
      this.#declared.formerTypes.length === 0 &&
      (this.#occupants?.isEmpty ?? true) &&
      !this.expected.nested?.length;
    if (!isObject(json) || expectsNothing) return json;
    if (!state.attempts) return this.#screened(json, state);
    // A union at each level of a recursive type would screen all that lies below it again.
    const known = (state.screened ??= new Map()).get(this) ?? new WeakMap<object, unknown>();
    state.screened.set(this, known);
    if (!known.has(json)) known.set(json, this.#screened(json, state));
    return known.get(json);
  }

  #screened(json: Members, state: ReadState): unknown {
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
    if (isPlainObject(json) && this.#declared.formerTypes.length === 0)
      this.#occupants?.assertTakeObjects(state);
    const views = this.#views.flatMap((view) => this.#withSubtypes(view, json));
    return this.#copy(
      json,
      state.keysOf(json),
      (key) => this.#ofMember(key, json[key], views, state),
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
    state.enter(json);
    for (const key of keys) {
      try {
        const screen = screenOf(key);
        if (!screen && state.settings.restrictedMembers === 'reject') throw unsettable();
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

  /** The subtype that the input's tags name, or else all that it may be. */
  #withSubtypes({ contract, fit }: View, json: Members): View[] {
    let tree = subtypeTree(contract, this.scope, 'input');
    for (let child; (child = tree.level && tree.child(json[tree.level.discriminator]));)
      tree = child;
    const isUntagged = contract.levels.every(({ discriminator }) => !(discriminator in json));
    return [...tree.leaves()].map((leaf) => ({
      contract: leaf.contract,
      fit: leaf.contract !== contract && isUntagged ? 'possibly' : fit,
    }));
  }

  #ofElements(): Screen {
    return (this.#element ??= this.#inner({
      ...this.expected,
      types: this.#declared.element.formerTypes,
      occupants: this.#occupants?.ofElements(),
    }));
  }

  #ofMember(
    key: string,
    json: unknown,
    views: readonly View[],
    state: ReadState,
  ): Screen | undefined {
    const isHere = ({ path }: Nested): boolean => spellingKey(path[0]!) === spellingKey(key);
    const knownOnly = this.expected.takesOtherKeys ?? false;
    const found: Reached[] = [
      ...(this.expected.nested ?? none).map((one) => ({ ...one, fit: 'certain' as const })),
      ...views.flatMap(({ contract, fit }) =>
        membersAt(key, this.mode.propertiesOf(contract), this.scope, knownOnly).map((one) => ({
          ...one,
          fit,
        })),
      ),
    ].filter(isHere);
    const members = found.filter(({ path }) => path.length === 1);
    if (!members.every((one) => this.#isRead(one, found, json, state))) return undefined;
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

  /** @param all What the key stands for under every view. */
  #isRead(
    { contract, member, fit }: Reached,
    all: readonly Reached[],
    json: unknown,
    state: ReadState,
  ): boolean {
    const objects = this.#occupants?.objects ?? none;
    const isKnown = (one: Reached): boolean =>
      this.mode.propertiesOf(one.contract).known.has(one.member.name);
    // Among several types, one's list does not count against what another one reads.
    const isAnothers =
      fit === 'possibly' ||
      (fit === 'one of' && all.some((one) => one.fit === fit && one.member.input.isOpen)) ||
      (objects.length > 1 && all.some((one) => one.member.input.isOpen && isKnown(one)));
    if (!member.input.isOpen && (!isAnothers || member.input.isClosedByName)) return false;
    const target = objects.length === 1 ? objects[0] : this.mode.propertiesOf(contract).freshTarget;
    return !state.ignoresInput(member, json, target);
  }

  #within(key: string, members: readonly Reached[], nested: readonly Nested[]): Screen {
    const declared = this.#declared;
    const types = members.flatMap(({ member: { type, formerTypes, readsVia }, fit }) => [
      ...formerTypes,
      ...(type && fit !== 'certain' ? rivalsIn(type) : [type]),
      ...(readsVia ? rivalsIn(readsVia) : none),
    ]);
    const alternatives = members.filter(
      ({ fit, member }) => fit === 'one of' && member.input.isOpen,
    );
    types.push(anyOf(alternatives.map(({ member }) => member.type ?? Object)));
    return this.#inner({
      types: [...types, ...declared.allTypes.flatMap(entryTypesIn)],
      occupants: this.#occupants?.ofMember(key, members),
      nested,
    });
  }

  /** A type that contains itself gets the same screen again, so that following references ends. */
  #inner(expected: Expected): Screen {
    const inner = new Screen(expected, this.scope, this.mode, this);
    for (let { outer } = inner; outer; outer = outer.outer) {
      const isSame =
        !outer.expected.nested?.length &&
        !expected.nested?.length &&
        outer.expected.takesOtherKeys === expected.takesOtherKeys &&
        outer.#declared.equals(inner.#declared) &&
        (outer.#occupants?.equals(inner.#occupants!) ?? true);
      if (isSame) return outer;
    }
    return inner;
  }
}

function viewsOf(type: JsonType, scope: Scope): View[] {
  const info = infoOf(type);
  const isUnion = info.form === 'union';
  const { targets, typesItsValues } = new Declaration(type);
  const takesAnyKey =
    isUnion && (typesItsValues || info.members.some((one) => isFreeForm(infoOf(one))));
  const fit = takesAnyKey
    ? 'possibly'
    : isUnion && new Set(targets).size > 1
      ? 'one of'
      : 'certain';
  return targets.map((target) => ({
    contract: scope.contractOf(typeBehind(target)),
    fit: typeBehind(target) === target ? fit : 'possibly',
  }));
}
