import { locate, settled } from '../../support/fault.js';
import { setOwn, type Members } from '../../support/objects.js';
import { at, goOn, indexesBetween } from '../issues.js';
import type { ReadState } from '../state.js';
import type { Shape } from './shape.js';
import { unread } from './steps.js';

/** Makes the model, unless it is given one, and sets its properties. */
export function interpretShape(
  shape: Shape,
  json: Members,
  state: ReadState,
  given?: Members,
): Members {
  const { properties, slots } = shape;
  const model = given ?? ((properties.type ? new properties.type() : {}) as Members);
  const target = properties.contract.construct ? undefined : model;
  const { depth } = state;
  const values: unknown[] | undefined = shape.hasConditions ? [] : undefined;
  let index = 0;
  try {
    for (; values && index < slots.length; index++)
      values.push(slots.at(index).read(json, target, state));
    for (index = 0; index < slots.length; index++) {
      const slot = slots.at(index);
      const value = values ? values[index] : slot.read(json, target, state);
      if (value === unread) continue;
      if (slot.isAssignable) model[slot.member.name] = value;
      else if (slot.set) settled(slot.set(model, value));
      else setOwn(model, slot.member.name, value);
    }
  } catch (thrown) {
    throw failureAt(index, thrown, shape, json, target, state, depth);
  }
  return model;
}

/** What both back ends throw when a slot fails. */
export function failureAt(
  index: number,
  thrown: unknown,
  { slots }: Shape,
  json: Members,
  target: Members | undefined,
  state: ReadState,
  depth: number,
): Error {
  const check = (next: number): unknown =>
    at(slots.at(next).path, () => slots.at(next).read(json, target, state));
  return goOn(
    locate(thrown, ...slots.at(index).path),
    indexesBetween(index + 1, slots.length),
    check,
    state,
    depth,
  );
}
