import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { narrowByTag } from '../../model/subtype-tree.js';
import type { Caller } from '../../policy/callbacks.js';
import type { Occupants } from '../../read/occupants.js';
import {
  addToList,
  isContainer,
  isList,
  isMap,
  isObject,
  none,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import { sameItems } from '../../support/shape-cache.js';
import type { TypeInfo } from '../../types/runtime-type.js';
import { elementsOf } from '../collections.js';
import { initialValue } from './class-facts.js';
import { factsOfContract, siblingsIn } from './suggested-types.js';
import { isValueForm, writtenAsValue, writtenForm } from './written-form.js';

/** The initial values of a new model, or the present ones of a patch's target, as the occupants of their place. */
export class PresentValues implements Occupants {
  /** With the elements of lists in place of these. One object where a list stands is taken for an element. */
  readonly objects: readonly Members[];
  readonly contracts: readonly Contract[];
  readonly #values: readonly Members[];
  #fields: Map<string, unknown[]> | undefined;
  #siblings: readonly unknown[] | undefined;

  constructor(
    values: readonly unknown[],
    readonly scope: Scope,
  ) {
    const objects = new Set(values.filter(isObject));
    this.#values = [...objects];
    for (const one of objects)
      if (isList(one)) for (const item of one) if (isObject(item)) objects.add(item);
    this.objects = [...objects].filter((one) => !isList(one));
    this.contracts = [...new Set(this.objects.map((one) => this.#contractOf(one)))];
  }

  get isEmpty(): boolean {
    return this.#values.length === 0;
  }

  equals(other: Occupants): boolean {
    return sameItems(this.#values, (other as PresentValues).#values);
  }

  assertTakeObjects(caller: Caller): void {
    const [first] = this.objects;
    const isOpaque = ({ hasPolicy, conversion, identity }: Contract): boolean =>
      !hasPolicy && !conversion.deserialize && 'toJSON' in identity.prototype;
    if (!first || !this.contracts.every(isOpaque)) return;
    if (isValueForm(writtenForm(first, this.contracts[0]!, caller)))
      throw writtenAsValue(this.contracts[0]!);
  }

  ofElements(): Occupants {
    return new PresentValues(
      this.#values.flatMap((value) => elementsOf(value, 'safely') ?? [value]),
      this.scope,
    );
  }

  ofMember(key: string, members: readonly { contract: Contract; member: Member }[]): Occupants {
    const names = [...new Set([key, ...members.map(({ member }) => member.name)])];
    const fields = names.flatMap((name) => this.#fieldsByName().get(name) ?? []);
    const siblings = fields.length > 0 && !this.objects.some(isMap) ? none : this.#siblingSorts();
    const initial = members.map(({ contract, member: { name, type } }) =>
      type ? undefined : initialValue(factsOfContract(contract), name),
    );
    return new PresentValues([...fields, ...siblings, ...initial], this.scope);
  }

  #fieldsByName(): Map<string, unknown[]> {
    if (this.#fields) return this.#fields;
    const fields = new Map<string, unknown[]>();
    for (const object of this.objects) {
      // A getter is not called, since it may load a relation.
      for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(object)))
        addToList(fields, name, value);
    }
    return (this.#fields = fields);
  }

  /** One entry of each sort, from the objects that are dictionaries. */
  #siblingSorts(): readonly unknown[] {
    if (this.#siblings) return this.#siblings;
    const entries = this.objects.flatMap(siblingsIn).filter(isObject);
    const sorts = new Map(
      entries.map((entry) => [isContainer(entry) ? entry : this.#contractOf(entry), entry]),
    );
    return (this.#siblings = [...sorts.values()]);
  }

  #contractOf(value: Members): Contract {
    const { scope } = this;
    return narrowByTag(
      scope.contract(prototypeOf(value), scope.typesOf(value, none)),
      value,
      scope,
    );
  }
}

/** A value as an occupant, if it may have restrictions that the type which it suggests does not cover. */
export function occupantsBeyond(
  value: unknown,
  place: TypeInfo,
  scope: Scope,
): Occupants | undefined {
  if (!isObject(value) || place.form === 'scalar') return undefined;
  const mayHaveMore =
    scope.guards.length > 0 ||
    (isContainer(value)
      ? (elementsOf(value) ?? Object.values(value)).some(isObject)
      : 'toJSON' in value);
  return mayHaveMore ? new PresentValues([value], scope) : undefined;
}
