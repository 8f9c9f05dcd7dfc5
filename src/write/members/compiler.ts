import { assignment, callback } from '../../codegen/snippets.js';
import { FunctionBuilder, js, literalKey, type Source } from '../../codegen/source.js';
import type { Member } from '../../model/member.js';
import { tagOf } from '../../model/subtype-tree.js';
import { locate } from '../../support/fault.js';
import { memberOf, type Members } from '../../support/objects.js';
import { markOf } from '../async/later.js';
import type { WriteState } from '../state.js';
import { passesSource } from '../values/scalars.js';
import { awaitable, isKeptBack } from './decisions.js';
import { finishModel } from './finish.js';
import type { Plan } from './plan.js';
import type { Slot } from './slot.js';
import { undecided } from './steps.js';

export type CompiledPlan = (data: Members, owner: Members, state: WriteState) => unknown;

/** Generates the function that `interpretPlan` would be for this one plan, outside of graphs. */
export function compilePlan(plan: Plan): CompiledPlan {
  const code = new FunctionBuilder();
  const { contract, labels } = plan;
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
  return code.build<CompiledPlan>(js`
    function withoutUndefined(owner, ${written.map((one) => js`${one},`)}) {
      const output = { ${tag} };
      ${assignments}
      return output;
    }
    return function members(data, owner, state) {
      let at = 0, value, answer ${written.map((one) => js`, ${one}`)};
      const waits = state.waits !== undefined ${plan.isFinished ? js`` : js`, mark = ${code.ref(markOf)}(state)`};
      try {
        ${[...plan.slots].map((slot, at) => js`at = ${at}; ${writeSlot(slot, written[at]!, code)}`)}
      } catch (thrown) {
        throw ${code.ref(locate)}(thrown, ...${code.ref(labels)}[at].wirePath);
      }
      const output = state.isText
        ? { ${tag} ${names.map((name, at) => js`${literalKey(name)}: ${written[at]!},`)} }
        : withoutUndefined(owner, ${written.map((one) => js`${one},`)});
      return ${!plan.isFinished ? js`${code.ref(finishModel)}(output, mark, ${code.ref(plan)}, data, owner, state)` : js`output`};
    };`);
}

/** The statements that do what `Slot.write` does, and leave the result in `written`. */
function writeSlot(slot: Slot, written: Source, code: FunctionBuilder): Source {
  const { member, place, steps, isGated, adjust } = slot;
  const finish = (result: Source): Source => js`{ ${written} = ${result}; break member; }`;
  const { wireName } = member;
  const emitted = steps.map(
    ({ run, emit }) =>
      emit?.(code, finish) ??
      js`if ((answer = ${code.ref(run)}(value, owner, state)) !== ${code.ref(undecided)}) ${finish(js`answer`)}`,
  );
  return js`member: {
    ${isGated ? js`if (${code.ref(isKeptBack)}(${code.ref(member)}, owner, state)) break member;` : js``}
    ${loading(member, code)}
    if (waits && typeof value === 'object' && value !== null && 'then' in value) ${finish(js`${code.ref(slot)}.writeLoaded(value, owner, state)`)}
    ${adjust ? js`value = ${code.ref(adjust)}(value, owner, state); if (value instanceof Promise) ${finish(js`${code.ref(slot)}.writeAdjusted(value, owner, state)`)}` : js``}
    ${emitted}
    if (${passesSource(js`value`, place.passing)}) ${finish(js`value`)}
    ${written} = ${code.ref(place)}.write(value, ${wireName}, state);
  }`;
}

/** The statements that do what `valueOfMember` does, and leave the result in `value`. */
function loading({ compute, access, name }: Member, code: FunctionBuilder): Source {
  if (compute) {
    return js`value = ${callback(compute, code)}(owner, state.context);
      if (typeof value?.then === 'function') value = ${code.ref(awaitable)}(value, state);`;
  }
  const field =
    name in Object.prototype ? js`${code.ref(memberOf)}(data, ${name})` : js`data[${name}]`;
  if (!access.get) return js`value = ${field};`;
  return js`value = data === owner ? ${code.ref(access.get)}(owner) : ${field};`;
}
