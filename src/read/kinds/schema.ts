import type { Scope } from '../../model/scope.js';
import { mismatch } from '../../support/fault.js';
import { jsonValue } from '../../types/descriptors.js';
import type { StandardSchema } from '../../types/type.js';
import { refuse } from '../issues.js';
import type { Place, Reader } from '../reader.js';
import { absenceUnder, faultsOf, runSchema } from '../standard-schema.js';

/** Checks the JSON value with a Standard Schema, whose output is the result. */
export function schemaReader(place: Place, schema: StandardSchema): Reader {
  const freeForm = place.placeOf(jsonValue);
  let checkedUnder: Scope | undefined;
  return {
    read(json, holder, key, state) {
      if (checkedUnder !== state.scope) state.scope.assertNoBypass(schema);
      checkedUnder = state.scope;
      const data =
        json === null ? null : state.asWhole(() => freeForm.reader.read(json, holder, key, state));
      const { value, issues } = runSchema(schema, data);
      // A schema that coerces would turn null into a zero, or into 1970.
      if (json === null && (issues || (value !== null && value !== undefined))) {
        if (state.dropsNulls && absenceUnder(schema)) return undefined;
        throw mismatch('a value', null);
      }
      if (!issues) return value;
      return refuse(faultsOf(issues, 'The value', true), state);
    },
  };
}
