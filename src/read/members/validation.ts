import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import type { PathSegment } from '../../support/fault.js';
import { isMap, isObject, none, prototypeOf, type Members } from '../../support/objects.js';
import { infoOf } from '../../types/runtime-type.js';
import type { JsonType, StandardSchema } from '../../types/type.js';
import { refuse } from '../issues.js';
import { faultsOf, runSchema } from '../standard-schema.js';
import type { ReadState } from '../state.js';

export function validate(
  schema: StandardSchema,
  model: object,
  contract: Contract,
  state: ReadState,
): void {
  const { issues } = runSchema(schema, model);
  if (!issues) return;
  const { scope, settings } = state;
  const faults = faultsOf(issues, contract.typeName, settings.allErrors, (keys) =>
    wirePath(keys, model, contract, scope),
  );
  refuse(faults, state);
}

function wirePath(keys: unknown[], model: object, root: Contract, scope: Scope): PathSegment[] {
  let value: unknown = model;
  let type: JsonType | undefined;
  return keys.flatMap((key, index): PathSegment | readonly string[] => {
    const holder = value;
    const info = infoOf(type);
    value = isMap(holder) ? holder.get(key) : (holder as Members | undefined)?.[key as string];
    const hasProperties = index === 0 || info.form === 'model' || info.form === 'undeclared';
    if (!hasProperties || !isObject(holder) || isMap(holder) || typeof key !== 'string') {
      if ('element' in info) type = info.element;
      return typeof key === 'number' ? key : String(key);
    }
    const declared = info.form === 'model' ? [info.target] : none;
    const member = (index === 0 ? root : scope.contract(prototypeOf(holder), declared)).member(key);
    type = member.type;
    return member.wirePath;
  });
}
