import { PolicyError } from '../../errors.js';
import { warnOfShadowedMembers } from '../../model/shadowed-members.js';
import { contradicts } from '../../model/unions.js';
import { Fault, kindOf, pathOf, toFault, type PathSegment } from '../../support/fault.js';
import { addToList, isObject } from '../../support/objects.js';
import { isListForm, rivalsIn } from '../../types/declaration.js';
import {
  infoOf,
  isToken,
  mayTakeNull,
  partsOf,
  sameType,
  type LiteralValue,
} from '../../types/runtime-type.js';
import { typeText } from '../../types/type-text.js';
import type { JsonType } from '../../types/type.js';
import { isFatal } from '../issues.js';
import type { Place, Reader } from '../reader.js';
import { screening } from '../screen.js';
import type { Attempt, ReadState } from '../state.js';

/** Reads as the first member that fits. */
export function unionReader(place: Place, members: readonly JsonType[]): Reader {
  warnOfShadowedMembers(members, 'deserialize', place.scope);
  const options = members.map((type) => ({
    inner: place.placeOf(type, place),
    screened: screening({ types: members.filter((other) => other !== type).flatMap(rivalsIn) }),
  }));

  const [one, many] = options.map(({ inner }) => inner);
  // Only one member can fit an object here, so its own failure says more than that none does.
  const isOneOrMany =
    options.length === 2 &&
    one!.info.form === 'model' &&
    many!.info.form === 'array' &&
    sameType(many!.info.element, one!.type) &&
    !one!.conversion?.deserialize;

  function attempt(
    json: unknown,
    holder: object | undefined,
    key: PathSegment,
    state: ReadState,
  ): Attempt['outcome'] {
    const { depth, references } = state;
    const failures: [JsonType | undefined, Fault][] = [];
    for (const { inner, screened } of options) {
      if (!mayFit(json, inner, state)) continue;
      const undo = references?.mark();
      try {
        const input = isObject(json) && !isClosed(inner.type, state) ? screened(json, state) : json;
        return {
          member: inner.type,
          value: (references && json !== null ? inner.reader : inner).read(
            input,
            holder,
            key,
            state,
          ),
        };
      } catch (thrown) {
        const fault = toFault(thrown);
        if (thrown instanceof PolicyError || isFatal(fault) || fault.isFinal) throw thrown;
        failures.push([inner.type, fault]);
        state.depth = depth;
        undo?.();
      }
    }
    return { reason: reasonForNone(members, failures, json) };
  }

  return {
    // Deep input has this frame and that of `attempt` on the stack for each level, so a third would lower the depth that can be read.
    read(json, holder, key, state) {
      if (isOneOrMany && isObject(json) && !state.references && !state.dropsNulls)
        return (Array.isArray(json) ? many! : one!).read(json, holder, key, state);
      const { type, isExact, bypassed } = place;
      // An outer union's next member would read this value again, and so on at each level.
      let outcome = (isObject(json) ? state.attempts?.get(json) : undefined)?.find(
        (one) => one.type === type && one.isExact === isExact && one.bypassed === bypassed,
      )?.outcome;
      const { attempts, isPatch } = state;
      if (!outcome) {
        if (isObject(json)) state.attempts ??= new Map();
        // A patch's value is whole here, and what it lacks tells the members apart.
        state.isPatch = false;
        try {
          outcome = attempt(json, holder, key, state);
        } finally {
          endAttempts(state, attempts, isPatch);
        }
        if (attempts && isObject(json))
          addToList(attempts, json, { type, isExact, bypassed, outcome });
      }
      if ('value' in outcome) return outcome.value;
      throw new Fault('type_mismatch', outcome.reason);
    },
    memberFor(json, state) {
      const { attempts, isPatch } = state;
      const undo = state.references?.mark();
      state.attempts ??= new Map();
      state.isPatch = false;
      try {
        const outcome = attempt(json, undefined, '', state);
        return 'value' in outcome ? outcome.member : undefined;
      } finally {
        undo?.();
        endAttempts(state, attempts, isPatch);
      }
    },
  };
}

function endAttempts(state: ReadState, outer: ReadState['attempts'], isPatch: boolean): void {
  state.attempts = outer;
  if (!outer) state.screened = undefined;
  state.isPatch = isPatch;
}

function reasonForNone(
  members: readonly JsonType[],
  failures: readonly [JsonType | undefined, Fault][],
  json: unknown,
): string {
  const reason = `Expected one of ${members.map((member) => typeText(member)).join(', ')}, but found ${kindOf(json)} that is none of them`;
  if (failures.length !== 1 || !isObject(json)) return reason;
  const [type, fault] = failures[0]!;
  return `${reason}. As ${typeText(type)}, it has a ${fault.code} at ${pathOf(fault).slice(0, 200)} within it`;
}

/** Rules out a member without the cost of a failure. */
function mayFit(json: unknown, { info, conversion }: Place, { scope, parsed }: ReadState): boolean {
  if (json === null) return mayTakeNull(info);
  if (conversion?.deserialize) return true;
  if (isListForm(info)) return Array.isArray(json);
  switch (info.form) {
    case 'model':
      return (
        isObject(json) && !Array.isArray(json) && !contradicts(scope.contractOf(info.target), json)
      );
    case 'record':
    case 'map':
      return isObject(json) && !Array.isArray(json);
    case 'literal':
      return info.values.includes(json as LiteralValue);
    case 'scalar':
      return info.name === 'String' ? typeof json === 'string' : !isObject(json) || !parsed;
    default:
      return true;
  }
}

/** Whether a type sets nothing but its own properties. Any other is no way around another member's restrictions. */
function isClosed(type: JsonType | undefined, state: ReadState, depth = 0): boolean {
  const info = infoOf(type);
  if (info.form === 'model')
    return !isToken(info.target) || state.scope.contractOf(info.target).hasAllowList;
  if (
    info.form === 'json' ||
    info.form === 'undeclared' ||
    info.form === 'schema' ||
    info.form === 'record' ||
    info.form === 'map'
  )
    return false;
  return depth > 2 || partsOf(info).every((part) => isClosed(part, state, depth + 1));
}
