import { assertNotReached } from '../../model/dotted-names.js';
import { isIntegerLike, type Members } from '../../support/objects.js';
import { nowOrLater, whenWhole } from '../async/later.js';
import { Hole } from '../async/waits.js';
import type { WriteState } from '../state.js';
import { withKeysFirst } from '../stringify.js';
import { extensionEntries, writeExtensionData } from './extension-data.js';
import { layOut } from './layout.js';
import type { Plan } from './plan.js';

/**
 * The last steps of both back ends, once the slots are written: the layout, extension data, and the order of keys.
 *
 * @param mark Taken before the slots were written.
 */
export function finishModel(
  output: Members,
  mark: number,
  plan: Plan,
  data: Members,
  owner: Members,
  state: WriteState,
): unknown {
  const { contract, labels, paths } = plan;
  if (!plan.hasLayout && paths.length === 0) return withExtension(output, plan, data, owner, state);
  const finished = whenWhole(output, mark, state, () => {
    for (const [{ wireName }, path] of paths) assertNotReached(path, output[wireName], contract);
    // A patch is laid out once it is known what is in it.
    const laidOut = plan.hasLayout && !state.observer ? layOut(output, labels, contract) : output;
    return withExtension(laidOut, plan, data, owner, state);
  });
  if (finished instanceof Hole && finished.value === output)
    finished.pathOf = (key) => labels.find(({ wireName }) => wireName === key)?.wirePath ?? [key];
  return finished;
}

function withExtension(
  output: Members,
  plan: Plan,
  data: Members,
  owner: Members,
  state: WriteState,
): unknown {
  if (!plan.extension) return inOrder(output, plan, state);
  const written = nowOrLater(
    extensionEntries(plan.extension, data, owner, state),
    state,
    (entries) => {
      writeExtensionData(entries, output, plan, owner, state);
      return inOrder(output, plan, state);
    },
  );
  if (written instanceof Hole) written.value = output;
  return written;
}

function inOrder(output: Members, plan: Plan, state: WriteState): Members {
  const { contract, extension } = plan;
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
