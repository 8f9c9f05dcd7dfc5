import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import { locate } from '../../support/fault.js';
import { isSet } from '../../support/objects.js';
import { Hole } from '../async/waits.js';
import { unlessDeadEnd, viewOf } from '../graphs/narrowed-views.js';
import { dropped, entered } from '../state.js';
import { passes, passesSource } from '../values/scalars.js';
import type { Place, Writer } from '../writer.js';

/** Writes an array or a Set. It is a copy that gets checked, so no later callback can slip something in. */
export function listWriter(place: Place, { identity }: Contract): Writer {
  const { declared, narrowing } = place;
  const element = narrowing.goesOn ? withoutDeadEnds(place.element) : place.element;
  const view = viewOf(declared, narrowing);
  const { info } = declared;
  const positions =
    info.form === 'tuple'
      ? info.members.map((_, index) => keepingPosition(place.placeOf(declared.at(index))))
      : undefined;
  const isPlain = identity.prototype === Array.prototype && !positions;

  const write: Writer['write'] = (list, key, state, origin) => {
    const output = copyOf(list);
    let index = 0;
    if (element.passing && !positions && !state.graph && state.depth < state.depthLimit) {
      // Unlike an index, at() does not make V8 box the doubles of arrays that it meets among others.
      while (index < output.length && passes(output.at(index), element.passing)) index++;
      if (index === output.length) return output;
    }
    const source = origin?.source ?? list;
    const substitute = state.enter(source, view, key);
    if (substitute !== entered) return substitute;
    const wrapper = state.graph?.open(source, view, output);
    let kept = index;
    try {
      for (; index < output.length; index++) {
        const written = (positions?.[index] ?? element).write(output[index], index, state);
        if (written !== dropped) output[kept++] = written ?? null;
      }
    } catch (thrown) {
      throw locate(thrown, index);
    }
    if (kept < index) output.length = kept;
    state.leave();
    return wrapper ?? output;
  };

  const emit: Writer['emit'] = (code) => {
    const isFinal = passesSource(js`item`, element.passing);
    return js`const size = value.length;
      const output = size === 0 ? [] : Array.prototype.slice.call(value);
      let index = 0;
      for (; index < output.length; index++) {
        const item = output[index];
        if (!(${isFinal})) break;
      }
      if (${element.passing ? js`index === size && state.depth < state.depthLimit` : js`false`}) return output;
      const substitute = state.enter(value, ${code.ref(view)}, key);
      if (substitute !== ${code.ref(entered)}) return substitute;
      let kept = index;
      try {
        for (; index < output.length; index++) {
          const written = ${code.ref(element)}.write(output[index], index, state);
          if (written !== ${code.ref(dropped)}) output[kept++] = written ?? null;
        }
      } catch (thrown) {
        throw ${code.ref(locate)}(thrown, index);
      }
      if (kept < index) output.length = kept;
      state.leave();
      return output;`;
  };

  return { write, emit: isPlain ? emit : undefined };
}

/** An item of a tuple that `truncateDepth` or `cycles` leaves out becomes null, so that the later ones keep their positions. */
function keepingPosition(position: Place): Pick<Place, 'write'> {
  const orNull = (written: unknown): unknown => (written === dropped ? null : written);
  return {
    write(value, key, state) {
      const written = position.write(value, key, state);
      if (written instanceof Hole) written.filter = orNull;
      return orNull(written);
    },
  };
}

function withoutDeadEnds(element: Place): Pick<Place, 'passing' | 'write'> {
  return {
    passing: undefined,
    write: (value, key, state) => unlessDeadEnd(element.write(value, key, state), dropped),
  };
}

/**
 * `slice` would call the constructor of a subclass. A literal such as `[x, y]` is quicker at first,
 * but V8 may see its results outlive a collection, and then puts all later ones in the old space.
 */
function copyOf(list: object): unknown[] {
  if (!Array.isArray(list) && isSet(list)) return [...list];
  const items = list as unknown[];
  if (items.length === 0) return [];
  if (items.constructor === Array) return Array.prototype.slice.call(items);
  const copy: unknown[] = [];
  for (let index = 0; index < items.length; index++) copy.push(items[index]);
  return copy;
}
