import { js } from '../../codegen/source.js';
import { Fault, locate, mismatch } from '../../support/fault.js';
import type { Constructor } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import { at, each, goOn, indexesBetween } from '../issues.js';
import { allPass, needsReading, passes } from '../json.js';
import { exactly, type Place, type Reader } from '../reader.js';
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
    state.descend();
    const depth = state.depth;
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
      throw ${code.ref(failureAt)}(index, thrown, json, ${code.ref(element)}, state, depth);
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

export function tupleReader(place: Place, members: readonly JsonType[]): Reader {
  const positions = members.map((member) => place.placeOf(member, exactly));
  return {
    read(json, _holder, _key, state) {
      const expected = `an array of ${members.length} elements`;
      if (!Array.isArray(json)) throw mismatch(expected, json);
      if (json.length !== members.length)
        throw new Fault('type_mismatch', `Expected ${expected}, but found one of ${json.length}`);
      const output: unknown[] = [];
      const readAt = (index: number): unknown =>
        (output[index] = at([index], () =>
          positions[index]!.read(json[index], json, index, state),
        ));
      state.references?.created(json, output);
      state.enter(json);
      state.asWhole(() => each(positions.keys(), readAt, state));
      state.leave();
      return output;
    },
  };
}

/** What both back ends throw when an element fails. */
function failureAt(
  index: number,
  thrown: unknown,
  json: unknown[],
  element: Place,
  state: ReadState,
  depth: number,
): Error {
  const check = (next: number): unknown =>
    at([next], () => element.read(json[next], json, next, state));
  return goOn(locate(thrown, index), indexesBetween(index + 1, json.length), check, state, depth);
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
  state.enter(json);
  const { depth } = state;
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
    throw failureAt(index, thrown, json, element, state, depth);
  } finally {
    state.dropsNulls = dropsNulls;
  }
  state.leave();
  return output;
}
