import { assertNotReached } from '../../contract/rule-names.js';
import { locate } from '../../support/fault.js';
import { defineOwn, isIntegerLike, setOwn, type Members } from '../../support/objects.js';
import type { WriteState } from '../state.js';
import { withKeysFirst } from '../stringify.js';
import type { Overrides } from '../callbacks.js';
import { isJsonScalar } from '../scalars.js';
import { writeExtensionData } from './extension-data.js';
import type { Shape } from './shape.js';

export function interpretShape(
  shape: Shape,
  data: Members,
  owner: Members,
  source: object,
  state: WriteState,
  overrides?: Overrides,
): Members {
  const { contract, slots } = shape;
  const { graph, isText } = state;
  const output = isText && shape.heat ? newOutput(shape) : {};
  graph?.open(source, contract, output);
  if (contract.tag !== undefined) setOwn(output, contract.subtypes!.discriminator, contract.tag);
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
      state.assertNotReserved(slot.wireName);
      const written = overrides?.has(slot.name)
        ? overrides.get(slot.name)
        : slot.write(data, owner, state);
      if (written !== undefined || isText) setOwn(output, slot.wireName, written);
    }
  } catch (thrown) {
    throw locate(thrown, shape.labels[index]!.wireName);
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
  if (contract.tag !== undefined) defineOwn(Output.template, contract.subtypes!.discriminator, '');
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
  if (extension) writeExtensionData(output, shape, data, owner, state);
  if (!state.isText) return output;
  const hasLeadingKeys = state.graph !== undefined || (contract.tag !== undefined && extension);
  const needsForcedOrder =
    shape.needsForcedOrder || (hasLeadingKeys && isIntegerLike(Object.keys(output)[0] ?? ''));
  if (!needsForcedOrder) return output;
  return withKeysFirst(output, [
    ...(state.graph?.reservedNames ?? []),
    ...(contract.tag === undefined ? [] : [contract.subtypes!.discriminator]),
    ...shape.labels.map(({ wireName }) => wireName),
  ]);
}
