import type { Contract } from '../contract/contract.js';
import { suggestedType } from '../guesses/index.js';
import { beginModel, checkSkipped, construct, endModel } from '../read/members/build.js';
import { extensionKeysIn, readExtensionData } from '../read/members/extension-data.js';
import { Shape } from '../read/members/shape.js';
import type { Slot } from '../read/members/slot.js';
import { isIgnoredInput } from '../read/members/steps.js';
import type { Place } from '../read/reader.js';
import type { ReadState } from '../read/state.js';
import { tagKeyIn } from '../read/subtypes.js';
import { undraft } from '../support/drafts.js';
import { Fault, locate } from '../support/fault.js';
import {
  isMap,
  isObject,
  isPlainObject,
  kindOfInstances,
  memberOf,
  none,
  prototypeOf,
  type Members,
} from '../support/objects.js';
import { readKey } from '../types/from-text.js';
import { infoOf } from '../types/runtime-type.js';
import { canSet, propertiesOfTarget, suggestedList, valuesOf } from './target.js';
import type { Transaction } from './transaction.js';

/** Reads a merge patch beside its target, and plans the edits. It changes nothing itself. */
export class Merger {
  constructor(
    readonly state: ReadState,
    readonly transaction: Transaction,
  ) {}

  mergeRoot(target: unknown, json: Members, place: Place): void {
    if (this.#merge(target, json, place, true) !== undefined) return;
    throw new Fault(
      'type_mismatch',
      'Expected a target that this patch can change in place: an object or Map, with no converter and of the subtype that the patch names',
    );
  }

  /** Returns the object that will hold the result, or nothing if `json` must replace `current`. */
  #merge(current: unknown, json: unknown, place: Place, isRoot = false): object | undefined {
    const { state } = this;
    const { form } = place.info;
    const isObjectPatch = isRoot || isPlainObject(json);
    if (!isObject(current) || !isObjectPatch || place.conversion?.deserialize || !isObject(json))
      return undefined;
    if (state.references && ('$ref' in json || '$values' in json)) return undefined;
    if (form === 'scalar' || form === 'enum' || form === 'array' || form === 'set')
      return undefined;
    const target = undraft(current);
    const kind = kindOfInstances(target);
    if ((kind !== 'model' && kind !== 'map') || Array.isArray(target) || target instanceof URL)
      return undefined;

    const { scope } = state;
    const types = scope.typesOf(target, place.info.form === 'model' ? [place.info.target] : none);
    const contract = scope.narrowByTag(scope.contract(prototypeOf(target), types), target);
    if (contract.conversion.deserialize || changesSubtype(contract, json)) return undefined;
    const isDictionary =
      kind === 'map' || (form !== 'undeclared' && types.length === 0 && isPlainObject(target));
    state.references?.merged(json, place, target, contract);
    state.enter();
    const result = isDictionary
      ? this.#mergeEntries(target, json, state.keysOf(json), place)
      : this.#mergeModel(target, json, contract, place, isRoot);
    state.leave();
    return result;
  }

  #mergeEntries(target: object, json: Members, keys: readonly string[], place: Place): object {
    const { state, transaction } = this;
    const map = isMap(target) ? target : undefined;
    const keyType = place.info.form === 'map' ? place.info.key : undefined;
    // An undeclared Map may well have numbers for keys.
    const presentKeys = new Map([...(map?.keys() ?? [])].map((key) => [String(key), key]));
    for (const text of keys) {
      this.#at(text, () => {
        const parsedKey = keyType ? readKey(text, keyType) : text;
        const key = presentKeys.get(String(parsedKey)) ?? parsedKey;
        if (json[text] === null) {
          return map
            ? transaction.edit(map, () => map.delete(key))
            : transaction.delete(target, text);
        }
        const current = map ? map.get(key) : memberOf(target, text);
        const inner = this.#placeFor(current, place.element, false);
        const merged = this.#merge(current, json[text], inner);
        if (merged && merged === undraft(current)) return;
        const value = merged ?? inner.read(json[text], json, text, state);
        if (map) transaction.edit(map, () => map.set(key, value));
        else transaction.set(target, text, value);
      });
    }
    return target;
  }

  #mergeModel(
    target: Members,
    json: Members,
    contract: Contract,
    place: Place,
    isRoot: boolean,
  ): object {
    const { state, transaction } = this;
    const properties = propertiesOfTarget(contract, target);
    const shape = new Shape(properties, state.keysOf(json), place);
    checkSkipped(shape, json, state);
    const isImmutable = (): boolean =>
      [...shape.slots].some(({ member }) => !canSet(target, member.name));
    const rebuilds = contract.construct !== undefined && !isRoot && isImmutable();
    const values = rebuilds ? valuesOf(properties, target) : undefined;
    if (!values) transaction.edit(target, () => beginModel(target, contract, state));

    for (const slot of shape.slots) {
      this.#at(slot.key, () => {
        const change = this.#changeOf(slot, target, json, place, properties.facts.isRecord);
        const { name } = slot.member;
        if (!change) return;
        if (values) values[name] = change.value;
        else if (json[slot.key] === null && !properties.type) transaction.delete(target, name);
        else transaction.set(target, name, change.value);
      });
    }
    if (shape.extensionKeys.length > 0)
      this.#mergeExtensionData(shape, json, values ?? target, values);

    const model = values ? construct(contract, values, state) : target;
    transaction.edit(model, () => {
      if (values) beginModel(model, contract, state);
      endModel(model, contract, state);
    });
    return model;
  }

  /** The property's new value, or nothing if it keeps the one that it has. */
  #changeOf(
    slot: Slot,
    target: Members,
    json: Members,
    outer: Place,
    isRecord: boolean,
  ): { value: unknown } | undefined {
    const { state } = this;
    const { key, member } = slot;
    if (isIgnoredInput(member, json[key], state)) return undefined;
    const current =
      json[key] === null || member.deserialize ? undefined : memberOf(target, member.name);
    const declared = outer.info.form === 'record' && !member.type ? outer.element : slot.place;
    const place = this.#placeFor(current, declared, isRecord);
    const merged = this.#merge(current, json[key], place);
    if (merged) return merged === undraft(current) ? undefined : { value: merged };
    const steps = slot.steps.filter(({ isRestriction }) => !isRestriction);
    return { value: slot.read(json, state, steps, place) };
  }

  #mergeExtensionData(
    shape: Shape,
    json: Members,
    model: Members,
    values: Members | undefined,
  ): void {
    const { name } = shape.properties.extension!;
    const current = model[name];
    if (isObject(current) && !values) {
      this.#mergeEntries(
        current,
        json,
        extensionKeysIn(shape, json, this.state),
        shape.extensionPlace!,
      );
    } else {
      const holder = values ?? {};
      readExtensionData(shape, json, holder, this.state);
      if (!values) this.transaction.set(model, name, holder[name]);
    }
  }

  /** Where nothing is declared, the present value suggests the type, as the initial one does. */
  #placeFor(current: unknown, place: Place, isInRecord: boolean): Place {
    const { scope } = this.state;
    if (infoOf(place.type).form !== 'undeclared') return place;
    const type =
      Array.isArray(current) && prototypeOf(current) === Array.prototype
        ? suggestedList(current, isInRecord, scope)
        : suggestedType(current, isInRecord, scope);
    return type ? place.placeOf(type) : place;
  }

  #at(key: string, work: () => void): void {
    this.transaction.path.push(key);
    try {
      work();
    } catch (thrown) {
      throw locate(thrown, key);
    }
    this.transaction.path.pop();
  }
}

function changesSubtype(contract: Contract, json: Members): boolean {
  const key = contract.subtypes && tagKeyIn(json, contract);
  return key !== undefined && json[key] !== contract.tag;
}
