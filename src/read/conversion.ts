import { PolicyError } from '../errors.js';
import { isSameOrSubclass } from '../model/subtypes.js';
import type { Converters } from '../model/type-rules.js';
import { isFreeForm } from '../model/unions.js';
import { refuseOrWarn } from '../model/warnings.js';
import type { Callback } from '../policy/callbacks.js';
import { Fault, settled, type PathSegment } from '../support/fault.js';
import {
  inheritsFrom,
  isObject,
  isPlainObject,
  kindOfInstances,
  prototypeOf,
  type Members,
} from '../support/objects.js';
import { formsWithin, rivalsIn, typesWithin } from '../types/declaration.js';
import { jsonValue } from '../types/descriptors.js';
import { infoOf, isToken, keyOf, nameOf, type TypeInfo } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import type { Place, Read } from './reader.js';
import { screening } from './screen.js';
import { objectForConverter } from './sealed/refusals.js';
import type { ReadState } from './state.js';

type Convert = (
  convert: Callback,
  json: unknown,
  holder: object | undefined,
  key: PathSegment,
  state: ReadState,
) => unknown;

/**
 * Calls converters with data of their own: within `maxDepth`, with references resolved, without what
 * the `types` do not read, and built as `via` if there is one.
 *
 * @param own A type's converter. It stands behind its place's look at a `$ref`, and a property's before it.
 */
export function converting(
  place: Place,
  types: readonly JsonType[],
  via: JsonType | undefined,
  own?: Callback,
): Convert {
  // A `via` type that says which keys there are takes over from the model's list. Free-form data does not say.
  const saysKeys = via !== undefined && !formsWithin(via).some(({ form }) => form === 'json');
  const screened = screening({
    types: saysKeys ? types.flatMap(rivalsIn) : types,
    takesOtherKeys: own !== undefined || via !== undefined,
  });
  let wire: Place | undefined;
  const takesValues = via !== undefined && holdsNoObjects(via);
  const inputFor: Read = (given, holder, key, state) => {
    const json = takesValues && !state.parsed ? inWrittenForm(given, state) : given;
    wire ??= via
      ? place.placeOf(via, { isExact: true, bypassed: own ? [...place.bypassed, own] : [] })
      : place.placeOf(jsonValue);
    const { read } = own && state.references ? wire.reader : wire;
    return isObject(json)
      ? state.asWhole(() => read(screened(json, state), holder, key, state))
      : read(json, holder, key, state);
  };
  const takesDigits = place.info.form === 'scalar' && place.info.name === 'BigInt';
  return (convert, json, holder, key, state) => {
    if (!via && isObject(json) && state.settings.sealed)
      refuseOrWarn(
        objectForConverter(json, state, own ? undefined : key),
        state,
        own ? undefined : key,
      );
    if (via || isObject(json))
      return settled(convert(inputFor(json, holder, key, state), state.context));
    if (!Number.isInteger(json) || Number.isSafeInteger(json))
      return settled(convert(json, state.context));
    const literal = state.exactNumbers?.integerLiteral(json as number, holder, key) ?? '';
    const digits = /^-?\d+$/.test(literal) ? literal : undefined;
    const isExact = digits !== undefined && BigInt(digits) === BigInt(json as number);
    const result = settled(
      convert(takesDigits && !isExact ? (digits ?? json) : json, state.context),
    );
    if (typeof result !== 'bigint' || isExact || (takesDigits && digits)) return result;
    throw new Fault(
      'type_mismatch',
      'Expected an exact integer, but the converter got a rounded one. Give it via: BigInt',
    );
  };
}

/** Whether a type is made of primitives and lists alone. */
function holdsNoObjects(type: JsonType): boolean {
  const holdsObjects = (info: TypeInfo): boolean =>
    isFreeForm(info) || info.form === 'model' || info.form === 'record' || info.form === 'map';
  return !typesWithin(type).some((one) => holdsObjects(infoOf(one)));
}

/** `fromPlain` may be given a finished value, such as a decimal or an id. It is read from what it is written as. */
function inWrittenForm(given: unknown, state: ReadState): unknown {
  if (Array.isArray(given)) {
    state.enter(given);
    const items = given.map((item) => inWrittenForm(item, state));
    state.leave();
    return items;
  }
  if (!isObject(given) || isPlainObject(given) || kindOfInstances(given) !== 'model') return given;
  const { serialize } = state.scope.contract(prototypeOf(given)).conversion;
  if (serialize) return settled(serialize(given, state.context));
  const { toJSON } = given as Members;
  return typeof toJSON === 'function' ? settled(toJSON.call(given)) : given;
}

/** Reads by a type's converter, which it may have from a base class. */
export function convertedRead(
  place: Place,
  type: JsonType,
  { deserialize, readsVia, reads }: Converters,
): Read {
  const apply = converting(place, [type], readsVia, deserialize);
  const info = infoOf(type);
  const isInherited = info.form === 'model' && place.info.form === 'model' && reads !== info.target;
  if (!isInherited)
    return (json, holder, key, state) => apply(deserialize!, json, holder, key, state);
  return (json, holder, key, state) =>
    ofSubclass(apply(deserialize!, json, holder, key, state), info.target, reads!, 'converter');
}

/** What a base class's rule builds is of no use in a subclass's place, unless it is of the subclass. */
export function ofSubclass<Result>(
  result: Result,
  type: PolicyTarget,
  base: PolicyTarget,
  rule: string,
): Result {
  const isInherited = type !== base && !isToken(type) && isSameOrSubclass(type, base);
  if (!isInherited || !isObject(result) || inheritsFrom(result, keyOf(type))) return result;
  throw new PolicyError(
    `${nameOf(type)} cannot be read: the ${rule} of ${nameOf(base)} does not build one. Give ${nameOf(type)} its own.`,
  );
}
