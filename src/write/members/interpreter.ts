import { isFlattened } from '../../model/flattening.js';
import { tagOf } from '../../model/subtype-tree.js';
import { locate } from '../../support/fault.js';
import { defineOwn, setOwn, type Members } from '../../support/objects.js';
import type { Eventual } from '../../support/promises.js';
import { markOf, writeJudged } from '../async/later.js';
import type { View, WriteState } from '../state.js';
import { passes } from '../values/scalars.js';
import type { Verdict } from '../values/verdicts.js';
import { finishModel } from './finish.js';
import type { Plan } from './plan.js';

/** An object within a graph, and the view under which it is written. */
export interface GraphNode {
  readonly source: object;
  readonly view: View;
}

/** Verdicts on some members, by name, which come before their own rules. */
export type Overrides = Map<string, Eventual<Verdict>>;

/** Writes the tags, and then each slot in turn. */
export function interpretPlan(
  plan: Plan,
  data: Members,
  owner: Members,
  state: WriteState,
  node?: GraphNode,
  overrides?: Overrides,
): unknown {
  const mark = markOf(state);
  const { contract, slots } = plan;
  const { graph, isText } = state;
  const output = isText && plan.heat ? newOutput(plan) : {};
  if (node) graph!.open(node.source, node.view, output);
  for (const tag of contract.tags)
    setOwn(output, tag.level.discriminator, tagOf(tag, contract, owner));
  let index = 0;
  try {
    if (isText && !graph && !overrides && plan.heat) {
      // Within for-in, V8 loads a property without a look-up. The loop below takes what is left.
      for (const name in data) {
        const slot = slots.kept[index];
        if (slot === undefined) break;
        if (slot.name !== name || !slot.isField) continue;
        const value = data[name];
        output[slot.wireName] = passes(value, slot.passing)
          ? value
          : slot.writeLoaded(value, owner, state);
        index++;
      }
    }
    for (; index < slots.length; index++) {
      const slot = slots.at(index);
      if (graph && !state.observer) {
        for (const key of slot.member.wirePath) state.assertNotReserved(key);
        state.inlinesNext = isFlattened(slot.member);
      }
      const written = overrides?.has(slot.name)
        ? writeJudged(overrides.get(slot.name), state, () => slot.write(data, owner, state))
        : slot.write(data, owner, state);
      state.inlinesNext = false;
      if (written !== undefined || isText) setOwn(output, slot.wireName, written);
    }
  } catch (thrown) {
    throw locate(thrown, ...plan.labels[index]!.wirePath);
  }
  if (!graph && plan.isFinished) return output;
  const finished = finishModel(output, mark, plan, data, owner, state);
  state.observer?.wroteModel(finished as Members, plan, data, owner);
  return finished;
}

/**
 * V8 turns an object that gets many keys by assignment into a hash table, which `JSON.stringify`
 * writes slowly, unless an object with those keys exists. Hence the template, and hence the text's
 * outputs hold their omitted members as undefined.
 */
function newOutput(plan: Plan): Members {
  if (plan.Output) return new plan.Output();
  if (plan.Output === undefined) {
    plan.Output = null;
    return {};
  }
  function Output(): void {}
  Output.prototype = Object.prototype;
  const { contract, labels } = plan;
  plan.Output = Output as unknown as new () => Members;
  Output.template = new plan.Output();
  for (const { level } of contract.tags) defineOwn(Output.template, level.discriminator, '');
  for (const { wireName } of labels) defineOwn(Output.template, wireName, undefined);
  return new plan.Output();
}
