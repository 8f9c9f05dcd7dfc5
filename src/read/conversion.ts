import type { Callback } from '../policy/rules.js';
import { settled } from '../support/fault.js';
import { isObject } from '../support/objects.js';
import { jsonValue } from '../types/descriptors.js';
import type { Place } from './reader.js';
import { screening, type Expected } from './screen.js';
import type { ReadState } from './state.js';

/**
 * Calls converters with data of their own: within `maxDepth`, with references resolved, and without
 * what the expected types do not read. A type's converter stands behind its place's look at a
 * `$ref`, and a property's before it.
 */
export function converting(
  place: Place,
  expected: Expected,
): (convert: Callback, json: unknown, state: ReadState) => unknown {
  const screened = screening(expected);
  let freeForm: Place | undefined;
  const copy = (json: object, state: ReadState): unknown => {
    freeForm ??= place.placeOf(jsonValue);
    const { dropsNulls } = state;
    state.dropsNulls = false;
    const data = (expected.isOwnConverter ? freeForm.reader : freeForm).read(
      screened(json, state),
      undefined,
      '',
      state,
    );
    state.dropsNulls = dropsNulls;
    return data;
  };
  return (convert, json, state) =>
    settled(convert(isObject(json) ? copy(json, state) : json, state.context));
}
