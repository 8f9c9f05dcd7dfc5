import { assignment, callback } from '../../codegen/snippets.js';
import { FunctionBuilder, js, literalKey, type Source } from '../../codegen/source.js';
import { tagOf } from '../../contract/subtype-tree.js';
import { locate, settled } from '../../support/fault.js';
import { isJsonScalarSource } from '../scalars.js';
import { isKeptBack } from './decisions.js';
import { finishModel } from './interpreter.js';
import type { CompiledShape, Shape } from './shape.js';
import type { Slot } from './slot.js';
import { undecided } from './steps.js';

/** Generates the function that `interpretShape` would be for this one shape, outside of graphs. */
export function compileShape(shape: Shape): CompiledShape {
  const code = new FunctionBuilder();
  const { contract, labels } = shape;
  const names = labels.map(({ wireName }) => wireName);
  const written = names.map((_, index) => js`written${index}`);
  const tag = contract.tags.map((one) => {
    const value = one.mayVary
      ? js`${code.ref(tagOf)}(${code.ref(one)}, ${code.ref(contract)}, owner)`
      : code.ref(one.value);
    return js`${literalKey(one.level.discriminator)}: ${value},`;
  });
  const assignments = names.map(
    (name, at) =>
      js`if (${written[at]!} !== undefined) ${assignment(js`output`, name, written[at]!, code)}`,
  );
  // JSON.stringify skips what is undefined, so for text one literal serves every mix of omissions.
  return (shape.compiled = code.build<CompiledShape>(js`
    function withoutUndefined(owner, ${written.map((one) => js`${one},`)}) {
      const output = { ${tag} };
      ${assignments}
      return output;
    }
    return function members(data, owner, state) {
      let at = 0, value, answer ${written.map((one) => js`, ${one}`)};
      try {
        ${[...shape.slots].map((slot, at) => js`at = ${at}; ${writeSlot(slot, written[at]!, code)}`)}
      } catch (thrown) {
        throw ${code.ref(locate)}(thrown, ...${code.ref(labels)}[at].wirePath);
      }
      const output = state.isText
        ? { ${tag} ${names.map((name, at) => js`${literalKey(name)}: ${written[at]!},`)} }
        : withoutUndefined(owner, ${written.map((one) => js`${one},`)});
      return ${!shape.isFinished ? js`${code.ref(finishModel)}(output, ${code.ref(shape)}, data, owner, state)` : js`output`};
    };`));
}

/** `Slot.write`. */
function writeSlot(
  { member, place, steps, isGated }: Slot,
  written: Source,
  code: FunctionBuilder,
): Source {
  const finish = (result: Source): Source => js`{ ${written} = ${result}; break member; }`;
  const { access, adjust, compute, name, wireName } = member;
  const emitted = steps.map(
    ({ run, emit }) =>
      emit?.(code, finish) ??
      js`if ((answer = ${code.ref(run)}(value, owner, state)) !== ${code.ref(undecided)}) ${finish(js`answer`)}`,
  );
  return js`member: {
    ${isGated ? js`if (${code.ref(isKeptBack)}(${code.ref(member)}, owner, state)) break member;` : js``}
    ${compute ? js`value = ${callback(compute, code)}(owner, state.context); if (typeof value?.then === 'function') ${code.ref(settled)}(value);` : js`value = ${access.get ? js`data === owner ? ${code.ref(access.get)}(owner) :` : js``} data[${name}];`}
    ${adjust.serialize ? js`value = ${code.ref(settled)}(${code.ref(adjust.serialize)}(value, owner, state.context));` : js``}
    ${emitted}
    ${place.passesScalars ? js`if (${isJsonScalarSource(js`value`)}) ${finish(js`value`)}` : js``}
    ${written} = ${code.ref(place)}.write(value, ${wireName}, state);
  }`;
}
