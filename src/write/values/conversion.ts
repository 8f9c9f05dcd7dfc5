import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import type { Converters } from '../../model/type-rules.js';
import type { Callback } from '../../policy/callbacks.js';
import type { PathSegment } from '../../support/fault.js';
import {
  isBytes,
  isContainer,
  isDate,
  isList,
  isObject,
  isPlainObject,
  none,
} from '../../support/objects.js';
import { isThenable } from '../../support/promises.js';
import type { Declaration } from '../../types/declaration.js';
import { isToken } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import { later } from '../async/later.js';
import type { ActiveConversion, WriteState } from '../state.js';
import type { Given, Mode, Place } from '../writer.js';
import { isJsonScalar } from './scalars.js';

/** The converter of a declared token, which may stand for a primitive. */
export function tokenConverter({ info }: Declaration, scope: Scope): Converters | undefined {
  const converters =
    info.form === 'model' && isToken(info.target) ? scope.conversionOf(info.target) : undefined;
  return converters?.serialize && converters;
}

/** True if the value comes from this converter's own result, and so is not converted again. `cycle` if the data leads back to it. */
export function isRepeat(
  convert: Callback,
  value: unknown,
  { narrowing, mode }: Place,
  state: WriteState,
): boolean | 'cycle' {
  if (state.conversions === undefined) return false;
  for (const active of state.conversions) {
    if (active.convert !== convert) continue;
    if (active.depth === state.depth || isLeaf(active.source)) return true;
    if (active.source !== value) continue;
    if (isEnvelope(active, mode, state)) return true;
    if (!narrowing.isNamed || narrowing === active.narrowing) return 'cycle';
  }
  return false;
}

/** A leaf holds no other value of its type, so any in its result is the converter's own work. */
function isLeaf(source: unknown): boolean {
  return source !== undefined && (!isObject(source) || isDate(source) || isBytes(source));
}

/**
 * Tells `(user) => ({ data: user })` from a cycle in the data. The difference matters: only the
 * former may be written unconverted, since a converter can be what hides a type's fields.
 */
function isEnvelope(active: ActiveConversion, mode: Mode, state: WriteState): boolean {
  return (
    active === state.conversions?.at(-1) &&
    state.ancestorsFrom(active.depth).every(isContainer) &&
    !mode.holdsItself?.(active.source as object, state)
  );
}

/** What a converter was given, and the contract of that. */
interface Input extends Partial<Pick<ActiveConversion, 'convert' | 'source'>> {
  readonly value?: unknown;
  readonly contract?: Contract | undefined;
  /** What was declared for the value, where the result's place no longer says so. */
  readonly declared?: Declaration;
  /** The type that its result has. Without one, a primitive is final. */
  readonly via?: JsonType | undefined;
  /** What else the converter was given. */
  readonly others?: readonly Given[];
}

/** Writes a converter's result. `numbersAsStrings` leaves its number bare, since its other half expects one. */
export function writeConverted(
  result: unknown,
  input: Input,
  place: Place,
  key: PathSegment,
  state: WriteState,
): unknown {
  if (isThenable(result))
    return later(result, state, (known) => writeConverted(known, input, place, key, state));
  const { convert, source, value, contract, via, declared = place.declared, others = none } = input;
  if (!isObject(result) && !via)
    return isJsonScalar(result) ? result : place.writeResult(result, key, state);
  // A plain result made from a type with secrets may be a copy, which `requirePolicy` must catch.
  const isCovered =
    state.settings.requirePolicy && isPlainObject(result) && !contract?.hasHidingRules;
  // The value is never entered, yet its result lies within it.
  if (isObject(value) && isObject(result) && value !== result) state.count(value);
  const conversions = (state.conversions ??= []);
  conversions.push({
    convert,
    source,
    depth: state.depth,
    narrowing: place.narrowing,
    covered: isCovered ? result : undefined,
  });
  const type = contract && !isList(value) && !declared.typesItsValues ? contract : declared;
  const write = (): unknown => place.write(result, key, state);
  const written = isObject(result)
    ? place.mode.withinResult(result, [{ value, type }, ...others], state, write)
    : write();
  conversions.pop();
  state.observer?.converted(written);
  return written;
}
