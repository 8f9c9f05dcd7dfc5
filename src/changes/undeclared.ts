import { siblingsIn, Suggestion } from '../guesses/suggested-types.js';
import type { Place } from '../read/reader.js';
import { screening } from '../read/screen.js';
import type { ReadState } from '../read/state.js';
import { isObject } from '../support/objects.js';

export type Screened = ReturnType<typeof screening>;

export function isDeclared({ info }: Place): boolean {
  return info.form !== 'undeclared' && info.form !== 'json';
}

/** Where nothing is declared, the present value suggests the type, as the initial one does. */
export function placeFor(
  current: unknown,
  place: Place,
  isInRecord: boolean,
  state: ReadState,
): Place {
  if (place.info.form !== 'undeclared' && (place.info.form !== 'set' || place.type !== Set))
    return place;
  // An explicit `Object` takes whatever comes, under `strict` too.
  if (place.type === Object && state.settings.strict) return place;
  const type = new Suggestion(state.scope, isInRecord, 'present').typeOf(current);
  return type ? place.placeOf(type) : place;
}

/** A new entry of an undeclared dictionary has the restrictions of those that it holds already. */
export function siblingScreen(target: object, element: Place): Screened {
  let screened: Screened | undefined;
  return (json, state) =>
    isObject(json) && !isDeclared(element)
      ? (screened ??= screening({ types: [], present: siblingsIn(target) }))(json, state)
      : json;
}
