import type { Warning } from '../../model/warnings.js';
import { kindOf, type PathSegment } from '../../support/fault.js';
import { subjectAt } from '../json.js';
import type { ReadState } from '../state.js';

export function undeclaredInput(state: ReadState): Warning {
  const reason =
    'No type is declared for this object. Give its place one, such as objectOf({ … }), recordOf(String) or a class';
  return { code: 'missing_policy', subject: `input at ${subjectAt(state)}`, reason: () => reason };
}

export function objectForConverter(
  json: object,
  state: ReadState,
  key: PathSegment | undefined,
): Warning {
  const reason = `Expected a primitive, but found ${kindOf(json)}. To take that, the converter needs { via: …, deserialize }`;
  return {
    code: 'type_mismatch',
    subject: `converter at ${subjectAt(state)} ${key}`,
    reason: () => reason,
  };
}
