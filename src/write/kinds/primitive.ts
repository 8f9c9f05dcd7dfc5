import type { Scope } from '../../model/scope.js';
import { isFreeForm } from '../../model/unions.js';
import { settled, type PathSegment } from '../../support/fault.js';
import { prototypeOf, type Members } from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { infoOf } from '../../types/runtime-type.js';
import type { WriteState } from '../state.js';
import { isRepeat, tokenConverter, writeConverted } from '../values/conversion.js';
import { formatNumberText, formatScalar, type Passing } from '../values/scalars.js';
import type { Place } from '../writer.js';

export function passingAt(declared: Declaration, scope: Scope): Passing {
  if (!keepsPrimitives(declared, scope)) return undefined;
  if (!scope.settings.sealed) return 'any';
  const info = declared.info.form === 'union' ? infoOf(declared.info.members[0]) : declared.info;
  if (isFreeForm(info)) return 'any';
  if (info.form !== 'scalar') return undefined;
  const type = info.isWhole ? 'integer' : info.name.toLowerCase();
  return (['string', 'boolean', 'number', 'integer'] as const).find((one) => one === type);
}

/** Whether no rule or option changes a string, a boolean or a finite number at a place. */
function keepsPrimitives(declared: Declaration, scope: Scope): boolean {
  const { info } = declared;
  if (info.form === 'union') {
    // A schema takes every primitive that the members before it do not.
    const end = info.members.findIndex((member) => infoOf(member).form === 'schema');
    const reachable = end < 0 ? info.members : info.members.slice(0, end + 1);
    return reachable.every((member) => keepsPrimitives(new Declaration(member), scope));
  }
  return (
    info.form !== 'enum' &&
    info.form !== 'digits' &&
    !tokenConverter(declared, scope) &&
    !scope.settings.numbersAsStrings &&
    scope.primitiveConverters.size === 0
  );
}

/** Writes anything but an object. */
export function writePrimitive(
  value: unknown,
  place: Place,
  key: PathSegment,
  state: WriteState,
): unknown {
  if (value === null || value === undefined) return value;
  if (place.passing || typeof value === 'function') return writeFinal(value, place, key, state);
  const { declared, scope } = place;
  if (declared.info.form === 'enum') return declared.info.names.write(value);
  if (declared.info.form === 'digits') return formatNumberText(value, state);
  const { serialize: convert, writesVia: via } =
    tokenConverter(declared, scope) ?? scope.primitiveConverters.get(typeof value) ?? {};
  if (!convert || isRepeat(convert, value, place, state)) return formatScalar(value, state);
  const result = convert(value, state.context);
  return writeConverted(
    result,
    { convert, source: value, via },
    via ? place.via(via) : place.converted,
    key,
    state,
  );
}

/** The same, once no converter is left to ask. */
export function writeFinal(
  value: unknown,
  place: Place,
  key: PathSegment,
  state: WriteState,
): unknown {
  if (typeof value !== 'function') return formatScalar(value, state);
  if (state.keepsInstances && state.scope.contract(prototypeOf(value)).passesThrough) {
    return key === 'toJSON' ? undefined : value;
  }
  const { toJSON } = value as unknown as Members;
  if (typeof toJSON !== 'function') return undefined;
  return place.write(settled(toJSON.call(value, String(key))), key, state);
}
