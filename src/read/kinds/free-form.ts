import { refuseOrWarn } from '../../model/warnings.js';
import { unawaited } from '../../support/fault.js';
import { isInstance, isObject, isPlainObject } from '../../support/objects.js';
import type { Place, Reader } from '../reader.js';
import { undeclaredInput } from '../sealed/refusals.js';

/** An undeclared object has no class, but naming and modifiers apply to it as they do on writing. */
export function freeFormReader(
  place: Place,
  as: Record<'array' | 'record' | 'model', Reader>,
): Reader {
  const isJson = place.info.form === 'json';
  return {
    read(json, holder, key, state) {
      if (!isObject(json)) return json;
      // Under 'report', a member with no type has been told of already.
      const isUntold =
        state.settings.sealed === true || place.type !== undefined || typeof key === 'number';
      if (state.settings.sealed && !isJson && isUntold && !Array.isArray(json))
        refuseOrWarn(undeclaredInput(state), state);
      const isData =
        isJson || state.mode.propertiesOf(state.scope.contractOf(Object)).changesNothing;
      if (isData && state.canShareInput && !place.scope.dataKeys) {
        state.checkDepth(json);
        return json;
      }
      if (Array.isArray(json)) return as.array.read(json, holder, key, state);
      if (isInstance(json, Promise)) throw unawaited();
      return isPlainObject(json)
        ? (isData ? as.record : as.model).read(json, holder, key, state)
        : json;
    },
  };
}
