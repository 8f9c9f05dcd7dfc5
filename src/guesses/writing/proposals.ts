// The lists that `sealed: 'report'` proposes. They have names and types, and no value.
import type { Scope } from '../../model/scope.js';
import { isIdentifier } from '../../support/naming.js';
import { isObject, isPlainObject, none, type Members } from '../../support/objects.js';
import type { Shape } from '../../write/members/shape.js';
import { typeTextOf } from '../../write/sealed/refusals.js';

const maxProposed = 24;
const maxProposedDepth = 3;

/** The entries of a list that would fit an object. */
export function proposedFields(
  data: Members,
  shape: Shape | undefined,
  scope: Scope,
  depth = 0,
): string {
  const contract = shape?.contract.hasPolicy ? shape.contract : undefined;
  const getters = shape?.allLabels.map(({ name }) => name).filter((name) => name in data) ?? none;
  const names = [...new Set([...Object.keys(data), ...getters])];
  const typeOf = (name: string): string => {
    const member = contract?.member(name);
    if (member && !member.isWritten) return 'hidden';
    if (!member && mayBeSecret(name, scope)) return '/* a secret? */ hidden';
    const own = Object.getOwnPropertyDescriptor(data, name);
    const isAsStored = own && !own.get && !member?.adjust.serialize;
    return isAsStored ? proposedType(own.value, scope, depth) : '…';
  };
  const entries = names
    .slice(0, maxProposed)
    .map((name) => `${isIdentifier(name) ? name : JSON.stringify(name)}: ${typeOf(name)}`);
  return [...entries, ...(names.length > maxProposed ? ['…'] : none)].join(', ');
}

/** Whether some type hides this name, in any spelling, or with the alias that a join puts before it. */
export function mayBeSecret(name: string, { secrets }: Scope): boolean {
  const starts = [...name.matchAll(/^|(?<=[_.])|(?=[A-Z])/g)].map(({ index }) => index);
  return starts.some((start) => secrets.named(name.slice(start)).length > 0);
}

/** The keys that tell one plain object's shape from another's. None if they look like data, which stays out of logs. */
export function shownKeys(data: Members): string[] {
  const keys = Object.keys(data);
  const isData = (key: string): boolean => /^\d|\d{3}|[@/:\s]|.{40}/.test(key);
  return keys.some(isData) ? [] : keys.slice(0, maxProposed);
}

export function isLikeDictionary(data: Members): boolean {
  return shownKeys(data).length === 0 && Object.keys(data).length > 0;
}

function proposedType(value: unknown, scope: Scope, depth: number): string {
  if (value === null || value === undefined) return value === null ? 'nullable(…)' : 'optional(…)';
  if (depth > maxProposedDepth) return '…';
  if (Array.isArray(value) && value.length > 0) {
    const classes = new Set(
      value.filter((one) => isObject(one) && !isPlainObject(one)).map(typeTextOf),
    );
    const element =
      classes.size > 1
        ? `unionOf(${[...classes].join(', ')})`
        : proposedType(value[0], scope, depth + 1);
    return `arrayOf(${element})`;
  }
  if (!isPlainObject(value)) return typeTextOf(value);
  if (!isLikeDictionary(value))
    return `objectOf({ ${proposedFields(value, undefined, scope, depth + 1)} })`;
  const [first] = Object.values(Object.getOwnPropertyDescriptors(value));
  return `recordOf(${proposedType(first!.value, scope, depth + 1)})`;
}
