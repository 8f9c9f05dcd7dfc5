import type { Relation } from '../../policy/callbacks.js';
import { Fault, locate, settled } from '../../support/fault.js';
import { isObject, isPlainObject, type Members } from '../../support/objects.js';
import { Declaration, isListForm } from '../../types/declaration.js';
import { at } from '../issues.js';
import type { Place } from '../reader.js';
import type { ReadState } from '../state.js';
import type { Properties } from './properties.js';
import { Slot } from './slot.js';

/**
 * The key by which input in a relation's place names a stored object, or nothing if it has none.
 * It only picks the object, so it is read even where the key's properties cannot be set.
 */
export function keyIn(
  json: Members,
  properties: Properties,
  place: Place,
  state: ReadState,
): Members | undefined {
  const names = place.relation?.key ?? [];
  const slots = Object.keys(json).flatMap((key) => {
    const member = properties.memberAt(key);
    if (!member || !names.includes(member.name) || json[key] === null || json[key] === undefined)
      return [];
    return [
      new Slot(key, member, place.placeOf(properties.typeOf(member, place.scope)), properties),
    ];
  });
  if (slots.length === 0) return undefined;
  const lacking = names.find((name) => !slots.some(({ member }) => member.name === name));
  if (lacking !== undefined) throw missingKey(properties, lacking);
  const read = (slot: Slot): unknown => {
    const steps = slot.steps.filter((step) => !step.isRestriction);
    return at(slot.path, () => slot.read(json, undefined, state, steps));
  };
  return Object.fromEntries(slots.map((slot) => [slot.member.name, read(slot)]));
}

/** Where a relation is not loaded, a patch with no key would create an object that it meant to edit. */
export function demandKey(json: unknown, place: Place, state: ReadState): void {
  const [name] = place.relation?.key ?? [];
  if (name === undefined || !isPlainObject(json) || isListForm(place.info)) return;
  const [target] = new Declaration(place.type).targets;
  if (!target) return;
  const properties = state.mode.propertiesOf(state.scope.contractOf(target));
  if (!keyIn(json, properties, place, state)) throw missingKey(properties, name);
}

function missingKey({ contract }: Properties, name: string): Error {
  const reason = `Expected the key that tells which ${contract.typeName} is meant, but it is absent`;
  return locate(new Fault('missing_member', reason), ...contract.member(name).wirePath);
}

/** The model that stands for the stored object, and has nothing but its key. */
export function existingFor({ existing }: Relation, key: Members, { type }: Properties): Members {
  const model = existing
    ? settled(existing(key, type))
    : Object.assign(Object.create(type?.prototype ?? Object.prototype), key);
  if (isObject(model)) return model;
  throw new Fault('callback_failed', 'The existing() of asRelation must return a model');
}

/** A key may be an object of any library, and a driver may give a number as text. */
export function hasKey(model: Members, key: Members): boolean {
  const textOf = (value: unknown): string =>
    isObject(value)
      ? JSON.stringify(value, (_key, one) => (typeof one === 'bigint' ? String(one) : one))
      : JSON.stringify(String(value));
  return Object.entries(key).every(([name, value]) => textOf(model[name]) === textOf(value));
}
