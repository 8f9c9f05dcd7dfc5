import type { Contract } from '../../contract/contract.js';
import { Fault, kindOf, locate, settled } from '../../support/fault.js';
import { defineOwn, isObject, setOwn, type Members } from '../../support/objects.js';
import type { ReadState } from '../state.js';
import { compileShape } from './compiler.js';
import { readExtensionData } from './extension-data.js';
import type { Shape } from './shape.js';
import { unread } from './steps.js';
import { validate } from './validation.js';

export function checkSkipped({ skippedKeys }: Shape, json: Members, state: ReadState): void {
  for (const key of skippedKeys) {
    try {
      state.checkDepth(json[key]);
    } catch (thrown) {
      throw locate(thrown, key);
    }
  }
}

function interpretShape(
  { properties, slots }: Shape,
  json: Members,
  state: ReadState,
  target?: Members,
): Members {
  const model = target ?? ((properties.type ? new properties.type() : {}) as Members);
  for (let index = 0; index < slots.length; index++) {
    const slot = slots.at(index);
    try {
      const value = slot.read(json, state);
      if (value === unread) continue;
      if (slot.isAssignable) model[slot.member.name] = value;
      else setOwn(model, slot.member.name, value);
    } catch (thrown) {
      throw locate(thrown, slot.key);
    }
  }
  return model;
}

/** Sets the properties, on the back end that the shape has earned. */
function fill(shape: Shape, json: Members, state: ReadState, target?: Members): Members {
  if (!shape.compiled && shape.heat?.isDue(state.settings.compile)) compileShape(shape);
  return shape.compiled
    ? shape.compiled(json, state, target)
    : interpretShape(shape, json, state, target);
}

export function buildModel(shape: Shape, json: Members, state: ReadState): object {
  const { contract, type, isOrdinary } = shape.properties;
  if (isOrdinary && !state.references && !state.dropsNulls) return fill(shape, json, state);
  const target = (type && !contract.construct ? new type() : {}) as Members;
  if (!contract.construct) {
    state.references?.created(json, target, contract);
    beginModel(target, contract, state);
  }
  fill(shape, json, state, target);
  if (shape.extensionKeys.length > 0) readExtensionData(shape, json, target, state);
  if (!type && state.dropsNulls) {
    for (const { key, member } of shape.slots) if (json[key] === null) delete target[member.name];
  }
  let model: object = target;
  if (contract.construct) {
    offerUnknownMembers(shape, json, target, state);
    model = construct(contract, target, state);
    state.references?.created(json, model, contract);
    beginModel(model, contract, state);
  }
  endModel(model, contract, state);
  return model;
}

/**
 * A constructor that needs arguments may not show its fields. So `values.name` finds any member,
 * but an unknown one is not enumerable, and spreading `values` does not let it in.
 */
function offerUnknownMembers(shape: Shape, json: Members, values: Members, state: ReadState): void {
  for (const slot of shape.offered) {
    try {
      if (state.settings.strict && !slot.place.type) {
        const get = (): never => {
          throw shape.properties.untypedError(slot.member);
        };
        Object.defineProperty(values, slot.member.name, { get, configurable: true });
        continue;
      }
      const value = slot.read(json, state);
      if (value !== unread) defineOwn(values, slot.member.name, value, false);
    } catch (thrown) {
      throw locate(thrown, slot.key);
    }
  }
}

export function construct(contract: Contract, values: Members, state: ReadState): object {
  const model = settled(contract.construct!(values, state.context));
  if (isObject(model)) return model;
  throw new Fault(
    'callback_failed',
    `constructUsing must return the ${contract.typeName}, but gave ${kindOf(model)}`,
  );
}

export function beginModel(model: object, contract: Contract, state: ReadState): void {
  for (const hook of contract.onDeserializing) settled(hook(model, state.context));
}

export function endModel(model: object, contract: Contract, state: ReadState): void {
  for (const schema of contract.schemas) validate(schema, model, contract, state.scope);
  for (const hook of contract.onDeserialized) settled(hook(model, state.context));
}
