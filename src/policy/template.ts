import type { Bindable, Callback } from './callbacks.js';
import { RecordedPolicy } from './recorded-policy.js';
import {
  completeLists,
  type ItemData,
  type PolicyData,
  type Rule,
  type RuleKind,
} from './rules.js';

// A policy that is built anew for each call differs from the last one in its closures at most.
// Its template has parameters in their place, so one resolved and compiled form serves every call,
// and each call brings its own callbacks.

const comparableKinds: readonly RuleKind[] = [
  'only',
  'pick',
  'fields',
  'alias',
  'nest',
  'as',
  'field',
];

/** Only property rules take parameters, and only values that cannot change later can be compared. */
export function hasTemplate(item: ItemData): boolean {
  if (item.kind !== 'json-policy/policy') return false;
  for (let index = 0; index < item.rules.length; index++) {
    const rule = item.rules[index]!;
    const { kind, value } = rule;
    const isPrimitive =
      value === null || (typeof value !== 'object' && typeof value !== 'function');
    if (isPrimitive || comparableKinds.includes(kind)) continue;
    if (!takesCallback(rule) && kind !== 'redact' && kind !== 'convertUsing') return false;
  }
  return true;
}

function takesCallback({ kind }: Rule): boolean {
  return kind === 'ignoreIf' || kind === 'ignoreInputIf' || kind === 'computed';
}

/** The rule with each callback replaced. */
function mapCallbacks(rule: Rule, replace: (callback: Callback) => Bindable): Rule {
  const swap = (value: unknown): unknown =>
    typeof value === 'function' ? replace(value as Callback) : value;
  let value: unknown;
  if (takesCallback(rule)) value = swap(rule.value);
  else if (rule.kind === 'redact')
    value = { when: swap(rule.value.when), mask: swap(rule.value.mask) };
  else if (rule.kind === 'convertUsing') {
    value = {
      via: rule.value.via,
      serialize: swap(rule.value.serialize),
      deserialize: swap(rule.value.deserialize),
    };
  } else return rule;
  return { kind: rule.kind, selection: rule.selection, value } as Rule;
}

/** Appends the policy's callbacks to `callbacks`, and returns it with their indices in their place. */
export function toTemplate({ type, rules }: PolicyData, callbacks: Callback[]): PolicyData {
  const toParameter = (callback: Callback): Bindable => ({
    parameter: callbacks.push(callback) - 1,
  });
  return new RecordedPolicy(
    type,
    rules.map((rule) => mapCallbacks(rule, toParameter)),
  );
}

/** Compares two templates, whose parameters are numbered alike if all else is the same. */
export function isSameTemplate(a: PolicyData, b: PolicyData): boolean {
  return (
    a.type === b.type &&
    a.rules.length === b.rules.length &&
    a.rules.every((rule, index) => isSameRule(rule, b.rules[index]!))
  );
}

function isSameRule(a: Rule, b: Rule): boolean {
  if (a.kind !== b.kind || !isSameList(a.selection, b.selection)) return false;
  if (
    a.kind === 'fields' &&
    b.kind === 'fields' &&
    completeLists.has(a.value) !== completeLists.has(b.value)
  )
    return false;
  if (a.kind === 'redact' && b.kind === 'redact') {
    return isSameArgument(a.value.when, b.value.when) && isSameArgument(a.value.mask, b.value.mask);
  }
  if (a.kind === 'convertUsing' && b.kind === 'convertUsing') {
    return (
      a.value.via === b.value.via &&
      isSameArgument(a.value.serialize, b.value.serialize) &&
      isSameArgument(a.value.deserialize, b.value.deserialize)
    );
  }
  return takesCallback(a) || isSameList(a.value, b.value);
}

function isSameArgument(
  a: Bindable | string | undefined,
  b: Bindable | string | undefined,
): boolean {
  return a === b || (typeof a === 'object' && typeof b === 'object');
}

function isSameList(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((name, index) => name === b[index]);
}
