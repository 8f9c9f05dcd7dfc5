import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { Fault, kindOf, locate, settled } from '../../support/fault.js';
import { defineOwn, isObject, none, type Members } from '../../support/objects.js';
import { infoOf } from '../../types/runtime-type.js';
import { ofSubclass } from '../conversion.js';
import { at, each, refuse } from '../issues.js';
import { UnknownKey, unsettable } from '../restricted.js';
import type { ReadState } from '../state.js';
import { compileShape } from './compiler.js';
import { extensionKeysIn, readExtensionData } from './extension-data.js';
import { interpretShape } from './interpreter.js';
import { fillDefaults } from './parsing.js';
import type { Shape } from './shape.js';
import { unread } from './steps.js';
import { validate } from './validation.js';

/**
 * Makes a fault for each key that is wrong. Unknown and restricted keys come in the input's order, alike.
 *
 * @param naming The properties by which the input names a stored object. They are not set, and so not restricted.
 */
export function problemsOf(
  { properties, keys, problems, mayBeRestricted }: Shape,
  json: Members,
  target: object | undefined,
  state: ReadState,
  naming: readonly string[] = none,
): readonly (() => Error)[] {
  if (!mayBeRestricted) return problems;
  const refused = keys.flatMap((key) => {
    const given = json[key];
    const known = properties.memberAt(key);
    if (known && naming.includes(known.name)) return [];
    const path = given instanceof UnknownKey ? given.path : pathOfKey(key, known, given);
    const { kind, member } = properties.destinationOf(key);
    const isRefused =
      kind === 'rejected' || (member && at(path, () => state.ignoresInput(member, given, target)));
    return isRefused ? [() => locate(unsettable(), ...path)] : [];
  });
  return refused.length > 0 ? refused : problems;
}

/** Where a key of gathered input stood. A flattened member is named by the first of its keys. */
function pathOfKey(key: string, member: Member | undefined, given: unknown): readonly string[] {
  if (key !== member?.wireName) return [key];
  return member.wirePath.length > 0 ? member.wirePath : Object.keys(Object(given)).slice(0, 1);
}

/** Refuses keys that are wrong or missing. Under `allErrors`, it then looks at the values too. */
export function checkKeys(shape: Shape, json: Members, state: ReadState): void {
  const { properties } = shape;
  const target = properties.freshTarget;
  const missing = state.isPatch
    ? []
    : shape.absent.filter((member) => state.demands(member, target));
  const faults = [
    ...problemsOf(shape, json, target, state),
    ...missing.map((member) => () => locate(properties.missingMemberFault(), ...member.wirePath)),
  ];
  if (faults.length === 0) return;
  const checkValues = (): void =>
    each(shape.slots, (slot) => at(slot.path, () => slot.read(json, target, state)), state);
  each([() => refuse(faults, state), checkValues], (check) => check(), state);
}

export function checkSkipped({ skippedKeys }: Shape, json: Members, state: ReadState): void {
  for (const key of skippedKeys) {
    try {
      state.checkDepth(json[key]);
    } catch (thrown) {
      throw locate(thrown, key);
    }
  }
}

/** Sets the properties, on the back end that the shape has earned. */
function fill(shape: Shape, json: Members, state: ReadState, given?: Members): Members {
  if (!shape.compiled && shape.heat?.isDue(state.settings.compile)) compileShape(shape);
  return shape.compiled
    ? shape.compiled(json, state, given)
    : interpretShape(shape, json, state, given);
}

/** @param existing The model of a stored object, which is filled in place of a new one. */
export function buildModel(
  shape: Shape,
  json: Members,
  state: ReadState,
  existing?: Members,
): object {
  const isJustFilled = shape.properties.isOrdinary && !state.references && !state.dropsNulls;
  return isJustFilled
    ? fill(shape, json, state, existing)
    : buildInSteps(shape, json, state, existing);
}

/** With hooks, defaults, `constructUsing`, extension data, references or the nulls of a patch. */
function buildInSteps(
  shape: Shape,
  json: Members,
  state: ReadState,
  existing: Members | undefined,
): object {
  const { contract, type } = shape.properties;
  const isConstructed = contract.construct && !existing;
  const values = existing ?? ((type && !isConstructed ? new type() : {}) as Members);
  if (!isConstructed) {
    state.references?.created(json, values, contract);
    beginModel(values, contract, state);
  }
  const extensionKeys = extensionKeysIn(shape, json, isConstructed ? undefined : values, state);
  if (shape.extensionKeys.length === 0) fill(shape, json, state, values);
  else {
    const parts = [
      () => fill(shape, json, state, values),
      () => readExtensionData(shape, json, extensionKeys, values, state),
    ];
    each(parts, (read) => read(), state);
  }
  if (!type && state.dropsNulls) {
    for (const { key, member } of shape.slots) {
      if (json[key] === null && !keepsNull(member, values[member.name])) delete values[member.name];
    }
  }
  if (!existing) fillDefaults(shape.properties.defaulted, values);
  let model: object = values;
  if (isConstructed) {
    offerOtherMembers(shape, json, values, state);
    model = construct(contract, values, state);
    state.references?.created(json, model, contract);
    beginModel(model, contract, state);
  }
  endModel(model, contract, state);
  return model;
}

/** In a patch, null deletes a plain object's key, unless it was read as a value that its type allows. */
export function keepsNull({ isExact, type }: Member, read: unknown): boolean {
  return read === null && (isExact || infoOf(type).isNullable === true);
}

/**
 * A constructor that needs arguments may not show its fields. So `values.name` finds an unknown or a
 * computed member too, but it is not enumerable, and spreading `values` does not let it in.
 */
export function offerOtherMembers(
  shape: Shape,
  json: Members,
  values: Members,
  state: ReadState,
): void {
  for (const slot of shape.offered) {
    const { member, place } = slot;
    const refusal = !place.type && !member.deserialize && shape.properties.refusalOfUntyped(member);
    if (refusal) {
      const get = (): never => {
        throw refusal();
      };
      Object.defineProperty(values, member.name, { get, configurable: true });
      continue;
    }
    const value = at(slot.path, () => slot.read(json, undefined, state));
    if (value !== unread) defineOwn(values, member.name, value, false);
  }
}

export function construct(contract: Contract, values: Members, state: ReadState): object {
  const model = settled(contract.construct!(values, state.context));
  if (isObject(model))
    return ofSubclass(model, contract.identity.type, contract.constructs!, 'constructUsing');
  throw new Fault(
    'callback_failed',
    `constructUsing must return the ${contract.typeName}, but gave ${kindOf(model)}`,
  );
}

export function beginModel(model: object, contract: Contract, state: ReadState): void {
  for (const hook of contract.onDeserializing) settled(hook(model, state.context));
}

export function endModel(model: object, contract: Contract, state: ReadState): void {
  if (contract.schemas.length > 0)
    each(contract.schemas, (schema) => validate(schema, model, contract, state), state);
  for (const hook of contract.onDeserialized) settled(hook(model, state.context));
}
