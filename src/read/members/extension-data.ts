import { PolicyError } from '../../errors.js';
import { locate } from '../../support/fault.js';
import { isMap, isObject, isPlainObject, setOwn, type Members } from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { readKey } from '../../types/from-text.js';
import { each } from '../issues.js';
import type { ReadState } from '../state.js';
import type { Shape } from './shape.js';

/** The keys of the input that the `extensionData` dictionary may take. */
export function extensionKeysIn(
  shape: Shape,
  json: Members,
  target: object | undefined,
  state: ReadState,
  /** The stored dictionary, if a patch changes it in place. */
  merged?: object,
): readonly string[] {
  if (shape.extensionKeys.length === 0) return shape.extensionKeys;
  const member = shape.properties.extension!;
  return state
    .entryKeysOf(json, shape.extensionKeys, undefined, merged, merged !== undefined)
    .filter((key) => !state.ignoresInput(member, json[key], target));
}

/** Unknown members that went into a model would pass by all of its rules. */
export function assertDictionary(
  present: unknown,
  { contract, properties }: Shape,
  { scope }: ReadState,
): void {
  const { name, type, formerTypes } = properties.extension!;
  const declared = [type, ...formerTypes].flatMap((one) => new Declaration(one).targets);
  const isModel = isObject(present) && !isMap(present);
  const types = isModel ? scope.typesOf(present, declared) : declared;
  if (
    !(isModel && !isPlainObject(present)) &&
    !types.some((one) => scope.contractOf(one).hasHidingRules)
  )
    return;
  throw new PolicyError(
    `${contract.typeName}.${name} takes extensionData, and so must be a Map or a plain dictionary. Declare it with recordOf() or mapOf(), and not as a model.`,
  );
}

/** Gives the model a new dictionary, with its initial entries and the unknown members. */
export function readExtensionData(
  shape: Shape,
  json: Members,
  keys: readonly string[],
  model: Members,
  state: ReadState,
): void {
  const { name } = shape.properties.extension!;
  const initial = model[name];
  assertDictionary(initial, shape, state);
  const { info, element } = shape.extensionPlace!;
  const dictionary =
    isMap(initial) || info.form === 'map'
      ? new Map(isMap(initial) ? initial : undefined)
      : { ...(initial as Members | undefined) };
  const readEntry = (key: string): void => {
    if (state.dropsNulls && json[key] === null) return;
    try {
      const value = element.read(json[key], json, key, state);
      if (!isMap(dictionary)) setOwn(dictionary, key, value);
      else dictionary.set(info.form === 'map' ? readKey(key, info.key) : key, value);
    } catch (thrown) {
      throw locate(thrown, key);
    }
  };
  each(keys, readEntry, state);
  setOwn(model, name, dictionary);
}
