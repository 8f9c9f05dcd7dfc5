import { assertNotReached } from '../../contract/dotted-names.js';
import { isFlattened } from '../../contract/flattening.js';
import { tagOf } from '../../contract/subtype-tree.js';
import { locate } from '../../support/fault.js';
import { defineOwn, isIntegerLike, setOwn, type Members } from '../../support/objects.js';
import { passes } from '../scalars.js';
import type { View, WriteState } from '../state.js';
import { withKeysFirst } from '../stringify.js';
import { writeExtensionData } from './extension-data.js';
import { layOut } from './layout.js';
import type { Plan } from './plan.js';

/** An object within a graph, and the view under which it is written. */
export interface GraphNode {
  readonly source: object;
  readonly view: View;
}

/** What is written in place of some members, by name: a mask, or `undefined` for nothing. */
export type Overrides = Map<string, string | undefined>;

/** Writes the tags, and then each slot in turn. */
export function interpretPlan(
  plan: Plan,
  data: Members,
  owner: Members,
  state: WriteState,
  node?: GraphNode,
  overrides?: Overrides,
): Members {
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
          : slot.writeValue(value, owner, state);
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
        ? overrides.get(slot.name)
        : slot.write(data, owner, state);
      state.inlinesNext = false;
      if (written !== undefined || isText) setOwn(output, slot.wireName, written);
    }
  } catch (thrown) {
    throw locate(thrown, ...plan.labels[index]!.wirePath);
  }
  if (!graph && plan.isFinished) return output;
  const finished = finishModel(output, plan, data, owner, state);
  state.observer?.wroteModel(finished, plan, data, owner);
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

/** The last steps of both back ends. */
export function finishModel(
  output: Members,
  plan: Plan,
  data: Members,
  owner: Members,
  state: WriteState,
): Members {
  const { contract, extension } = plan;
  for (const [{ wireName }, path] of plan.paths) assertNotReached(path, output[wireName], contract);
  // A patch is laid out once it is known what is in it.
  if (plan.hasLayout && !state.observer) output = layOut(output, plan.labels, contract);
  if (extension) writeExtensionData(output, plan, data, owner, state);
  if (!state.isText) return output;
  const hasLeadingKeys =
    state.graph !== undefined || (contract.tags.length > 0 && (extension ?? plan.hasLayout));
  const needsForcedOrder =
    plan.needsForcedOrder || (hasLeadingKeys && isIntegerLike(Object.keys(output)[0] ?? ''));
  if (!needsForcedOrder) return output;
  return withKeysFirst(output, [
    ...(state.graph?.reservedNames ?? []),
    ...contract.tags.map(({ level }) => level.discriminator),
    ...plan.labels.flatMap(({ wirePath }) => wirePath.slice(0, 1)),
  ]);
}
