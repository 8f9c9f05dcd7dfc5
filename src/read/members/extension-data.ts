import { locate } from '../../support/fault.js';
import { isMap, setOwn, type Members } from '../../support/objects.js';
import { readKey } from '../../types/from-text.js';
import type { ReadState } from '../state.js';
import type { Shape } from './shape.js';
import { isIgnoredInput } from './steps.js';

/** The keys of the input that the `extensionData` dictionary may take. */
export function extensionKeysIn(shape: Shape, json: Members, state: ReadState): string[] {
  const member = shape.properties.extension!;
  return shape.extensionKeys.filter((key) => !isIgnoredInput(member, json[key], state));
}

/** Gives the model a new dictionary, with its initial entries and the unknown members. */
export function readExtensionData(
  shape: Shape,
  json: Members,
  model: Members,
  state: ReadState,
): void {
  const keys = extensionKeysIn(shape, json, state);
  const { name } = shape.properties.extension!;
  const initial = model[name];
  const { info, element } = shape.extensionPlace!;
  const dictionary =
    isMap(initial) || info.form === 'map'
      ? new Map(isMap(initial) ? initial : undefined)
      : { ...(initial as Members | undefined) };
  for (const key of keys) {
    if (state.dropsNulls && json[key] === null) continue;
    try {
      const value = element.read(json[key], json, key, state);
      if (!isMap(dictionary)) setOwn(dictionary, key, value);
      else dictionary.set(info.form === 'map' ? readKey(key, info.key) : key, value);
    } catch (thrown) {
      throw locate(thrown, key);
    }
  }
  setOwn(model, name, dictionary);
}
