import { assertNotReached } from '../../contract/rule-names.js';
import { isFlattened } from '../../contract/flattening.js';
import { tagOf } from '../../contract/subtype-tree.js';
import { locate } from '../../support/fault.js';
import { defineOwn, isIntegerLike, setOwn, type Members } from '../../support/objects.js';
import type { View, WriteState } from '../state.js';
import { withKeysFirst } from '../stringify.js';
import type { Overrides } from '../callbacks.js';
import { isJsonScalar } from '../scalars.js';
import { writeExtensionData } from './extension-data.js';
import { layOut } from './layout.js';
import type { Shape } from './shape.js';

export function interpretShape(
  shape: Shape,
  data: Members,
  owner: Members,
  state: WriteState,
  node?: { source: object; view: View },
  overrides?: Overrides,
): Members {
  const { contract, slots } = shape;
  const { graph, isText } = state;
  const output = isText && shape.heat ? newOutput(shape) : {};
  if (node) graph!.open(node.source, node.view, output);
  for (const tag of contract.tags)
    setOwn(output, tag.level.discriminator, tagOf(tag, contract, owner));
  let index = 0;
  try {
    if (isText && !graph && !overrides && shape.heat) {
      // Within for-in, V8 loads a property without a look-up. The loop below takes what is left.
      for (const name in data) {
        const slot = slots.kept[index];
        if (slot === undefined) break;
        if (slot.name !== name || !slot.isField) continue;
        const value = data[name];
        output[slot.wireName] =
          slot.passesScalars && isJsonScalar(value) ? value : slot.writeValue(value, owner, state);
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
    throw locate(thrown, ...shape.labels[index]!.wirePath);
  }
  if (!graph && shape.isFinished) return output;
  const finished = finishModel(output, shape, data, owner, state);
  state.observer?.wroteModel(finished, shape, data, owner);
  return finished;
}

/**
 * V8 turns an object that gets many keys by assignment into a hash table, which `JSON.stringify`
 * writes slowly, unless an object with those keys exists. Hence the template, and hence the text's
 * outputs hold their omitted members as undefined.
 */
function newOutput(shape: Shape): Members {
  if (shape.Output) return new shape.Output();
  if (shape.Output === undefined) {
    shape.Output = null;
    return {};
  }
  function Output(): void {}
  Output.prototype = Object.prototype;
  const { contract, labels } = shape;
  shape.Output = Output as unknown as new () => Members;
  Output.template = new shape.Output();
  for (const { level } of contract.tags) defineOwn(Output.template, level.discriminator, '');
  for (const { wireName } of labels) defineOwn(Output.template, wireName, undefined);
  return new shape.Output();
}

/** The last steps of both back ends. */
export function finishModel(
  output: Members,
  shape: Shape,
  data: Members,
  owner: Members,
  state: WriteState,
): Members {
  const { contract, extension } = shape;
  for (const [{ wireName }, path] of shape.paths)
    assertNotReached(path, output[wireName], contract);
  // A patch is laid out once it is known what is in it.
  if (shape.hasLayout && !state.observer) output = layOut(output, shape.labels, contract);
  if (extension) writeExtensionData(output, shape, data, owner, state);
  if (!state.isText) return output;
  const hasLeadingKeys =
    state.graph !== undefined || (contract.tags.length > 0 && (extension ?? shape.hasLayout));
  const needsForcedOrder =
    shape.needsForcedOrder || (hasLeadingKeys && isIntegerLike(Object.keys(output)[0] ?? ''));
  if (!needsForcedOrder) return output;
  return withKeysFirst(output, [
    ...(state.graph?.reservedNames ?? []),
    ...contract.tags.map(({ level }) => level.discriminator),
    ...shape.labels.flatMap(({ wirePath }) => wirePath.slice(0, 1)),
  ]);
}
