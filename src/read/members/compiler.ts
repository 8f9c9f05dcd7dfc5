import { assignment } from '../../codegen/snippets.js';
import { FunctionBuilder, js, type Source } from '../../codegen/source.js';
import { settled } from '../../support/fault.js';
import { needsReading } from '../json.js';
import { failureAt } from './interpreter.js';
import type { CompiledShape, Shape } from './shape.js';
import type { Slot } from './slot.js';
import { undecided, unread } from './steps.js';

/** Generates the function that `interpretShape` would be for this one shape. */
export function compileShape(shape: Shape): CompiledShape {
  const code = new FunctionBuilder();
  const { type, contract } = shape.properties;
  const slots = [...shape.slots];
  const assign = ({ member, set }: Slot, value: Source): Source =>
    set
      ? js`${code.ref(settled)}(${code.ref(set)}(model, ${value}));`
      : assignment(js`model`, member.name, value, code);
  const body = shape.hasConditions
    ? [
        ...slots.map(
          (slot, at) =>
            js`at = ${at}; let value${at} = ${code.ref(unread)}; ${readSlot(slot, js`value${at} = value;`, code)}`,
        ),
        ...slots.map(
          (slot, at) =>
            js`at = ${at}; if (value${at} !== ${code.ref(unread)}) ${assign(slot, js`value${at}`)}`,
        ),
      ]
    : slots.map((slot, at) => js`at = ${at}; ${readSlot(slot, assign(slot, js`value`), code)}`);
  return (shape.compiled =
    code.build<CompiledShape>(js`return function members(json, state, given) {
    const model = given ?? ${type ? js`new ${code.ref(type)}()` : js`{}`};
    const target = ${contract.construct ? js`undefined` : js`model`}, depth = state.depth;
    let at = 0, value, answer;
    try {
      ${body}
    } catch (thrown) {
      throw ${code.ref(failureAt)}(at, thrown, ${code.ref(shape)}, json, target, state, depth);
    }
    return model;
  };`));
}

/** `Slot.read`, and then `keep` unless the member is not read. */
function readSlot({ key, place, steps }: Slot, keep: Source, code: FunctionBuilder): Source {
  const emitted = steps.map(({ run, emit }) => {
    const called = js`{
      if ((answer = ${code.ref(run)}(value, json, ${key}, state, target)) === ${code.ref(unread)}) break member;
      if (answer !== ${code.ref(undecided)}) { value = answer; break steps; }
    }`;
    return emit?.(code, { called, leaveUnread: js`break member;` }) ?? called;
  });
  return js`member: {
    value = json[${key}];
    steps: {
      ${emitted}
      if ${needsReading(place)} value = ${code.ref(place)}.read(value, json, ${key}, state);
    }
    ${keep}
  }`;
}
