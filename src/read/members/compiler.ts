import { assignment } from '../../codegen/snippets.js';
import { FunctionBuilder, js, type Source } from '../../codegen/source.js';
import { locate } from '../../support/fault.js';
import { needsReading } from '../json.js';
import type { CompiledShape, Shape } from './shape.js';
import type { Slot } from './slot.js';
import { undecided, unread } from './steps.js';

/** Generates the function that `interpretShape` would be for this one shape. */
export function compileShape(shape: Shape): CompiledShape {
  const code = new FunctionBuilder();
  const { type } = shape.properties;
  return (shape.compiled =
    code.build<CompiledShape>(js`return function members(json, state, target) {
    const model = target ?? ${type ? js`new ${code.ref(type)}()` : js`{}`};
    let at = 0, value, answer;
    try {
      ${[...shape.slots].map((slot, index) => js`at = ${index}; ${readSlot(slot, code)}`)}
    } catch (thrown) {
      throw ${code.ref(locate)}(thrown, ${code.ref(shape.slots.keys)}[at]);
    }
    return model;
  };`));
}

/** `Slot.read`, and the assignment. */
function readSlot({ key, member, place, steps }: Slot, code: FunctionBuilder): Source {
  const emitted = steps.map(
    ({ run, emit }) =>
      emit?.(code, js`break member;`) ??
      js`if ((answer = ${code.ref(run)}(value, state)) === ${code.ref(unread)}) break member;
        if (answer !== ${code.ref(undecided)}) { value = answer; break steps; }`,
  );
  return js`member: {
    value = json[${key}];
    steps: {
      ${emitted}
      if ${needsReading(place)} value = ${code.ref(place)}.read(value, json, ${key}, state);
    }
    ${assignment(js`model`, member.name, js`value`, code)}
  }`;
}
