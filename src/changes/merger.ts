import { narrowByTag } from '../model/subtype-tree.js';
import { declarationFor } from '../model/unions.js';
import { at, each, refuse } from '../read/issues.js';
import { readMapKey } from '../read/json.js';
import {
  beginModel,
  checkSkipped,
  construct,
  endModel,
  keepsNull,
  offerOtherMembers,
  problemsOf,
} from '../read/members/build.js';
import { demandKey, hasKey, keyIn } from '../read/members/existing.js';
import {
  assertDictionary,
  extensionKeysIn,
  readExtensionData,
} from '../read/members/extension-data.js';
import { layoutOf } from '../read/members/layout.js';
import { isOwnMaskOn } from '../read/members/masks.js';
import { parseInPlace } from '../read/members/parsing.js';
import { Shape } from '../read/members/shape.js';
import { Slot } from '../read/members/slot.js';
import { displacedTypes } from '../read/members/steps.js';
import type { Place } from '../read/reader.js';
import { screening } from '../read/screen.js';
import type { ReadState } from '../read/state.js';
import { undraft } from '../support/drafts.js';
import { Fault, settled } from '../support/fault.js';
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
import { Declaration, modelsWithin } from '../types/declaration.js';
import { partsOf } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import type { Patchable, PatchMode } from './mode.js';
import { canSet, valuesOf } from './rebuilding.js';
import {
  assertFitsSomeMember,
  assertHasTag,
  assertLosesNothing,
  cannotAdjust,
  warnOfReplacedItems,
} from './replaced-objects.js';
import { changesSubtype, isForOtherMember } from './same-type.js';
import type { Transaction } from './transaction.js';

/** A property's new value. */
interface Change {
  readonly value: unknown;
  /** Gives what to set in place of `value`, once the edits inside `value` have been made. */
  readonly finish?: () => unknown;
}

/** Reads a merge patch beside its target, and plans the edits. It changes nothing itself. */
export class Merger {
  constructor(
    readonly state: ReadState,
    readonly mode: PatchMode,
    readonly transaction: Transaction,
  ) {}

  mergeRoot(target: unknown, json: Members, place: Place): void {
    if (this.#merge(target, json, place, true) !== undefined) return;
    throw new Fault(
      'type_mismatch',
      'Expected a target that this patch can change in place. A patch cannot change the subtype of its target, which must be an object or a Map with no converter',
    );
  }

  /** Returns the object that will hold the result, or nothing if `json` must replace `current`. */
  #merge(current: unknown, json: unknown, place: Place, isRoot = false): object | undefined {
    const { state } = this;
    const { form } = place.info;
    if (!isObject(json) || !(isRoot || isPlainObject(json))) return undefined;
    if (!isObject(current) || place.conversion?.deserialize) return undefined;
    if (state.references && ('$ref' in json || '$values' in json)) return undefined;
    if (form === 'union') return this.#mergeIntoMember(undraft(current), json, place, isRoot);
    if (!['model', 'record', 'map', 'json', 'undeclared'].includes(form)) return undefined;
    const target = undraft(current);
    const kind = kindOfInstances(target);
    if ((kind !== 'model' && kind !== 'map') || Array.isArray(target) || target instanceof URL)
      return undefined;

    const { scope } = state;
    const types = scope.typesOf(target, place.info.form === 'model' ? [place.info.target] : none);
    const contract = narrowByTag(scope.contract(prototypeOf(target), types), target, scope);
    if (contract.conversion.deserialize) return undefined;
    if (changesSubtype(contract, target, json)) {
      if (!place.relation) assertHasTag(target, contract, place.type, state);
      return undefined;
    }
    scope.checkUse(contract, 'deserialize');
    const storedKey =
      place.relation && keyIn(json, state.mode.propertiesOf(contract), place, state);
    if (storedKey && !hasKey(target, storedKey)) return undefined;
    const subject = this.mode.subjectOf(target, contract, place, state);
    if (!subject) return undefined;
    state.references?.merged(json, place, target, contract);
    state.enter(json);
    const keys = subject.properties
      ? none
      : state.entryKeysOf(json, undefined, scope.keyRulesOf(contract), target, true);
    const result = subject.properties
      ? this.#mergeModel(target, subject, json, place, isRoot)
      : this.#mergeEntries(target, subject, json, keys, place);
    state.leave();
    return result;
  }

  /** An object in a union's place is merged into, unless the patch is for another member. */
  #mergeIntoMember(
    current: Members,
    json: Members,
    place: Place,
    isRoot: boolean,
  ): object | undefined {
    const { state } = this;
    const { scope } = state;
    const union = new Declaration(place.type);
    const choice = this.mode.chooseMember(partsOf(union.info) as JsonType[], current, scope);
    const { type, info, formerTypes } = declarationFor(union, choice);
    const mayBeOthers =
      info.form === 'model' && isForOtherMember(scope.contractOf(info.target), json, union, state);
    // If the union would read the patch as the same member after all, a new object would only reset the protected properties.
    if (mayBeOthers && (isRoot || place.reader.memberFor!(json, state) !== type)) return undefined;
    if (!type && !place.relation) assertFitsSomeMember(current, union, state);
    const isClosed =
      info.form === 'model' &&
      (!isPlainObject(current) || scope.contractOf(info.target).hasAllowList);
    const screened = isClosed ? json : screening({ types: formerTypes })(json, state);
    return type && this.#merge(current, screened, place.placeOf(type, place), isRoot);
  }

  #mergeEntries(
    target: object,
    subject: Patchable,
    json: Members,
    keys: readonly string[],
    place: Place,
  ): object {
    const { state, transaction } = this;
    const map = isMap(target) ? target : undefined;
    const keyType = place.info.form === 'map' ? place.info.key : undefined;
    // An undeclared Map may well have numbers for keys.
    const presentKeys = new Map([...(map?.keys() ?? [])].map((key) => [String(key), key]));
    each(
      keys,
      (text) =>
        this.#at([text], () => {
          const parsedKey = keyType ? readMapKey(text, keyType, state) : text;
          const key = presentKeys.get(String(parsedKey)) ?? parsedKey;
          if (json[text] === null) {
            return map
              ? transaction.edit(map, () => map.delete(key))
              : transaction.delete(target, text);
          }
          const current = map ? map.get(key) : memberOf(target, text);
          const { place: inner, occupants } = subject.replacing?.(current, place.element) ?? {
            place: place.element,
          };
          const merged = this.#merge(current, json[text], inner);
          if (merged && merged === undraft(current)) return;
          const screened =
            current === undefined ? (subject.screenNew?.(json[text]) ?? json[text]) : json[text];
          const value =
            merged ??
            inner.read(screening({ types: none, occupants })(screened, state), json, text, state);
          if (map) transaction.edit(map, () => map.set(key, value));
          else transaction.set(target, text, value);
        }),
      state,
    );
    return target;
  }

  #mergeModel(
    target: Members,
    subject: Patchable,
    patch: Members,
    place: Place,
    isRoot: boolean,
  ): object {
    const { state, transaction } = this;
    const properties = subject.properties!;
    const { contract } = properties;
    state.noteStored(target, contract);
    const json =
      layoutOf(properties, state.scope)?.gather(patch, state.keysOf(patch), state) ?? patch;
    const shape = new Shape(properties, state.keysOf(json), place);
    subject.noteKeys?.(shape.keys);
    const isImmutable = (): boolean =>
      [...shape.slots].some(({ member }) => !canSet(target, member.name)) ||
      [...shape.offered].some(({ member }) => member.compute);
    const values =
      contract.construct && !isRoot && isImmutable()
        ? valuesOf(properties, target, state)
        : undefined;
    if (!values) transaction.edit(target, () => beginModel(target, contract, state));

    const mergeSlot = (slot: Slot): void =>
      this.#at(slot.path, () => {
        if (!Object.hasOwn(json, slot.key)) return;
        subject.checkMember?.(slot.member);
        const change = this.#changeOf(slot, target, json, place, subject);
        const { name } = slot.member;
        if (!change) return;
        if (values && change.finish) throw cannotAdjust(slot.member);
        if (values) values[name] = change.value;
        else if (
          json[slot.key] === null &&
          !properties.type &&
          !keepsNull(slot.member, change.value)
        )
          transaction.delete(target, name);
        // A plain edit keeps no member alive, which matters for a patch with very many keys.
        else if (!change.finish && !slot.member.access.set)
          transaction.set(target, name, change.value);
        else transaction.setMember(target, slot.member, change.finish ?? (() => change.value));
      });
    const parts = [
      () => refuse(problemsOf(shape, json, target, state, place.relation?.key), state),
      () => checkSkipped(shape, json, state),
      () => each(shape.slots, mergeSlot, state),
      () => shape.extensionKeys.length > 0 && this.#mergeExtensionData(shape, json, target, values),
      () => values && offerOtherMembers(shape, json, values, state),
    ];
    each(parts, (part) => part(), state);

    const model = values ? construct(contract, values, state) : target;
    transaction.edit(model, () => {
      if (values) beginModel(model, contract, state);
      else subject.checkAfterEdits?.();
      endModel(model, contract, state);
    });
    return model;
  }

  /** The property's new value, or nothing if it keeps the one that it has. */
  #changeOf(
    { key, member, place: own }: Slot,
    target: Members,
    patch: Members,
    outer: Place,
    subject: Patchable,
  ): Change | undefined {
    const { state } = this;
    if (state.ignoresInput(member, patch[key], target)) return undefined;
    if (isOwnMaskOn(member, patch[key], target, state)) return undefined;
    // An adjustment gets a declared model once the patch is merged into it. It gets any other value as it was sent.
    const adjust = member.adjust.deserialize;
    const isConverted = member.deserialize ?? (adjust && modelsWithin(member.type).length === 0);
    if (member.deserialize && isPlainObject(patch[key]))
      assertLosesNothing(member, target, subject.properties!, state);
    const needsCurrent = !isConverted && (patch[key] !== null || state.settings.strict);
    const current = needsCurrent ? member.valueOn(target) : undefined;
    const declared = outer.info.form === 'record' && !member.type ? outer.element : own;
    const { place, occupants } = subject.replacing?.(current, declared, member) ?? {
      place: declared,
    };
    const slot = new Slot(key, member, place, subject.properties!, occupants ?? null);
    const steps = slot.steps.filter((step) => !step.isRestriction);
    const checks = slot.steps.filter((step) => step.isRestriction && !step.isAskedByPatch);
    for (const check of checks) check.run(patch[key], patch, key, state, target);
    warnOfReplacedItems(member, current, patch[key], subject.properties!, state);
    if (isObject(current) && isPlainObject(patch[key])) {
      this.mode.assertMergeable?.(member, current, target, state);
      const merged = this.#merge(
        current,
        screening({ types: displacedTypes(member) })(patch[key], state),
        place,
      );
      if (merged && member.parsers.length > 0)
        this.transaction.edit(merged, () =>
          parseInPlace(member, merged as Members, patch[key] as Members, state),
        );
      if (merged && adjust) {
        const adjusted = (): unknown => settled(adjust(merged, patch, state.context));
        return { value: merged, finish: adjusted };
      }
      // A model that keeps the value in its own way may not notice a change in place.
      const isKept = merged === undraft(current) && (!member.access.set || member.storage.relation);
      if (merged) return isKept ? undefined : { value: merged };
    }
    if (needsCurrent && current !== null) demandKey(patch[key], own, state);

    const screened =
      (current === undefined && !place.type && subject.screenNew?.(patch[key])) || patch[key];
    return {
      value: slot.read(screened === patch[key] ? patch : { [key]: screened }, target, state, steps),
    };
  }

  #mergeExtensionData(
    shape: Shape,
    json: Members,
    target: Members,
    values: Members | undefined,
  ): void {
    const model = values ?? target;
    const { name } = shape.properties.extension!;
    const current = model[name];
    const keys = extensionKeysIn(
      shape,
      json,
      target,
      this.state,
      isObject(current) ? current : undefined,
    );
    assertDictionary(current, shape, this.state);
    if (isObject(current) && !values) {
      const place = shape.extensionPlace!;
      const contract = this.state.scope.contract(prototypeOf(current));
      const subject = this.mode.subjectOf(current, contract, place, this.state)!;
      this.#mergeEntries(current, subject, json, keys, place);
    } else {
      const holder = values ?? {};
      readExtensionData(shape, json, keys, holder, this.state);
      if (!values) this.transaction.set(model, name, holder[name]);
    }
  }

  #at(path: readonly string[], work: () => void): void {
    const outer = this.transaction.path.length;
    this.transaction.path.push(...path);
    try {
      at(path, work);
    } finally {
      this.transaction.path.length = outer;
    }
  }
}
