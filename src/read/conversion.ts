import { isObject } from '../support/objects.js';
import { jsonValue } from '../types/descriptors.js';
import type { Place } from './reader.js';
import type { ReadState } from './state.js';

/**
 * Gives what a converter gets: data of its own, within `maxDepth`, and with references resolved. A
 * type's converter stands behind its place's look at a `$ref`, and a property's before it.
 */
export function converterInput(
  place: Place,
  references: 'resolved' | 'unresolved',
): (json: unknown, state: ReadState) => unknown {
  let freeForm: Place | undefined;
  const copy = (json: object, state: ReadState): unknown => {
    freeForm ??= place.placeOf(jsonValue);
    const { dropsNulls } = state;
    state.dropsNulls = false;
    const data = (references === 'resolved' ? freeForm.reader : freeForm).read(
      json,
      undefined,
      '',
      state,
    );
    state.dropsNulls = dropsNulls;
    return data;
  };
  return (json, state) => (isObject(json) ? copy(json, state) : json);
}
