import { js } from '../../codegen/source.js';
import { locate, mismatch } from '../../support/fault.js';
import type { Constructor } from '../../types/runtime-type.js';
import { allPass, needsReading, passes } from '../json.js';
import type { Place, Reader } from '../reader.js';
import type { ReadState } from '../state.js';

export function arrayReader({ element }: Place, subclass?: Constructor): Reader {
  const read: Reader['read'] = (json, _holder, _key, state) => {
    if (state.canShareInput && !subclass) {
      const isFinal =
        Array.isArray(json) && allPass(json, element) && state.depth < state.depthLimit;
      return isFinal ? json : readElements(json, undefined, element, state);
    }
    const output = subclass ? (new subclass() as unknown[]) : [];
    state.references?.created(json, output);
    return readElements(json, output, element, state);
  };

  const emit: Reader['emit'] = (code) => js`if (Array.isArray(json)) {
    state.enter();
    let output = json, index = 0;
    try {
      for (; index < json.length; index++) {
        const value = json[index];
        if (!${needsReading(element)}) continue;
        const result = ${code.ref(element)}.read(value, json, index, state);
        if (result === value) continue;
        if (output === json) output = json.slice();
        output[index] = result;
      }
    } catch (thrown) {
      throw ${code.ref(locate)}(thrown, index);
    }
    state.leave();
    return output;
  }`;

  return { read, emit: subclass ? undefined : emit };
}

export function setReader({ element }: Place, subclass?: Constructor): Reader {
  return {
    read(json, _holder, _key, state) {
      const output = new (subclass ?? Set)() as Set<unknown>;
      state.references?.created(json, output);
      for (const item of readElements(json, [], element, state)) output.add(item);
      return output;
    },
  };
}

/** Without an array to fill, the parsed one serves as the result until an element differs. */
function readElements(
  json: unknown,
  into: unknown[] | undefined,
  element: Place,
  state: ReadState,
): unknown[] {
  if (!Array.isArray(json)) throw mismatch('an array', json);
  let output: unknown[] = into ?? json;
  const { dropsNulls } = state;
  state.dropsNulls = false;
  state.enter();
  let index = 0;
  try {
    for (; index < json.length; index++) {
      const item: unknown = json.at(index);
      const value = passes(item, element) ? item : element.read(item, json, index, state);
      if (output === json) {
        if (value === item) continue;
        output = json.slice();
      }
      output[index] = value;
    }
  } catch (thrown) {
    throw locate(thrown, index);
  }
  state.leave();
  state.dropsNulls = dropsNulls;
  return output;
}
