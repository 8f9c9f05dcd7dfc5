import type { Contract } from '../../contract/contract.js';
import type { Scope } from '../../contract/scope.js';
import type { StandardSchema } from '../../policy/builder-types.js';
import { Fault, locate, settled, type PathSegment } from '../../support/fault.js';
import { isMap, isObject, none, prototypeOf, type Members } from '../../support/objects.js';
import { infoOf } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';

interface Issue {
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
  /** What zod and arktype call the kind of issue. */
  readonly code?: unknown;
  /** What valibot calls it. */
  readonly type?: unknown;
}

/** Reports the first issue's place and kind. Its message is left out, since it may quote the value. */
export function validate(
  schema: StandardSchema,
  model: object,
  contract: Contract,
  scope: Scope,
): void {
  const { issues } = settled(schema['~standard'].validate(model)) as { issues?: readonly Issue[] };
  if (!issues) return;
  const { code, type, path = [] } = issues[0] ?? {};
  const kind = code ?? type;
  const check = typeof kind === 'string' ? `the check '${kind}' of its schema` : 'its schema';
  const more = issues.length > 1 ? `, with ${issues.length} issues in all` : '';
  const keys = Array.from(path, (segment) => (isObject(segment) ? segment.key : segment));
  throw locate(
    new Fault('validation_failed', `${contract.typeName} fails ${check}${more}`),
    ...wirePath(keys, model, contract, scope),
  );
}

function wirePath(keys: unknown[], model: object, root: Contract, scope: Scope): PathSegment[] {
  let value: unknown = model;
  let type: JsonType | undefined;
  return keys.map((key, index) => {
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
    return member.wireName;
  });
}
