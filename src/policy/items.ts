import { PolicyError } from '../errors.js';
import { aFunction, aString, ensure, isSurplus, type Check } from '../support/checks.js';
import { kindOf } from '../support/fault.js';
import { isObject } from '../support/objects.js';
import { localType } from '../support/realms.js';
import { aTarget, nameOf } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget, ValueOf } from '../types/type.js';
import type { AsConst, ModifiedProperty, PolicyBuilder, Present } from './builder-types.js';
import { Builder } from './builder.js';
import type { Callback } from './callbacks.js';
import { conversionOf } from './property-builder.js';
import { RecordedPolicy } from './recorded-policy.js';
import { aConversion, Recorder } from './recorder.js';

/** An item of `policies`: a policy, converter, modifier or set whose callbacks need a context `C`. */
export interface Policy<C = unknown> {
  readonly kind: `json-policy/${'policy' | 'converter' | 'modifier' | 'everywhere' | 'factory' | 'set-of-policies'}`;
  /** For the compiler only. */
  readonly contextType?: (context: C) => void;
}

/** A list of items, whatever contexts they need. */
export type Policies = readonly Policy<never>[];

/** The context that satisfies all of the given items. */
export type ContextOf<Items extends Policies> = [Items[number]] extends [never]
  ? unknown
  : NonNullable<Items[number]['contextType']> extends (context: infer C) => void
    ? [C] extends [never]
      ? unknown
      : C
    : unknown;

function isItem(value: unknown): boolean {
  const kind = isObject(value) && value.kind;
  return (
    kind === 'json-policy/policy' ||
    kind === 'json-policy/converter' ||
    kind === 'json-policy/modifier' ||
    kind === 'json-policy/everywhere' ||
    kind === 'json-policy/factory' ||
    kind === 'json-policy/set-of-policies'
  );
}

export const aListOfItems: Check = (items) => {
  if (!Array.isArray(items)) return `expected an array, not ${kindOf(items)}.`;
  const index = items.findIndex((item) => !isItem(item));
  if (index < 0) return undefined;
  return `item ${index} is ${kindOf(items[index])}. Give results of policy(), converter(), modifier(), everywhere().ignore(), policyFactory() or policySet(), and check for a circular import.`;
};

/**
 * Rules for a class and its subclasses, or for a token. Chained calls and statements both record;
 * return the builder to have its context type inferred.
 *
 * @example
 * ```ts
 * class User { email = ''; passwordHash = '' }
 * const users = policy(User, (p) => {
 *   const rules = p.withContext<{ role: string }>();
 *   rules.property('passwordHash').ignore().lock();
 *   rules.property('email').ignoreIf((_email, _user, viewer) => viewer.role !== 'admin');
 *   return rules;
 * });
 * ```
 */
export function policy<D extends PolicyTarget, C = unknown>(
  type: D,
  define: (builder: PolicyBuilder<ValueOf<D>>) => { contextType?: (context: C) => void } | void,
): Policy<C> {
  // eslint-disable-next-line prefer-rest-params -- the signature has no place for it
  if (isSurplus(arguments[2]))
    throw new PolicyError('policy() takes one callback. List a second policy beside it.');
  ensure(aTarget, type, 'policy()');
  ensure(aFunction, define, 'policy()');
  const recorder = new Recorder(type);
  const rules = recorder.record(define as Callback, new Builder(recorder));
  return Object.freeze(new RecordedPolicy(localType(type), rules));
}

/**
 * Converts every value of a type: a primitive's constructor, `Date`, a class or a token. `via` is
 * the type on the wire, which reading checks and builds before it converts.
 *
 * @example
 * ```ts
 * const patterns = converter(RegExp, {
 *   via: String,
 *   serialize: (pattern) => pattern.source,
 *   deserialize: (source) => new RegExp(source),
 * });
 * ```
 */
export function converter<
  D extends PolicyTarget,
  Wire extends JsonType,
  const Written extends AsConst<ValueOf<Wire>> | undefined,
  C = unknown,
>(
  type: D,
  conversion: {
    via: Wire;
    serialize?: (value: ValueOf<D>, context: C) => Written | PromiseLike<Written>;
    deserialize?: (wire: Present<ValueOf<Wire>>, context: C) => ValueOf<D>;
  },
): Policy<C>;
/** The same, where the `json` that is read is unchecked. */
export function converter<D extends PolicyTarget, Json, C = unknown>(
  type: D,
  conversion: {
    via?: never;
    serialize?: (value: ValueOf<D>, context: C) => Json;
    deserialize?: (json: Present<Json>, context: C) => ValueOf<D>;
  },
): Policy<C>;
export function converter(type: PolicyTarget, conversion: object): Policy {
  ensure(aTarget, type, 'converter()');
  const functions = isObject(conversion) ? conversionOf(conversion) : conversion;
  ensure(aConversion, functions, `converter(${nameOf(type)})`);
  return Object.freeze({ kind: 'json-policy/converter', type: localType(type), ...functions });
}

/**
 * A convention across types. It is asked about each property of each type, and its answers are
 * cached, so they must depend on the property alone.
 *
 * @example
 * ```ts
 * const hideInternals = modifier((property) => {
 *   if (property.name.startsWith('_')) property.ignore();
 * });
 * ```
 */
export function modifier<C = unknown>(modify: (property: ModifiedProperty<C>) => void): Policy<C> {
  ensure(aFunction, modify, 'modifier()');
  return Object.freeze({ kind: 'json-policy/modifier', modify });
}

/**
 * A named bundle for a library to export. Sets nest, and an item that is reached twice applies once.
 *
 * @example
 * ```ts
 * export const billingPolicies = policySet('billing', [converter(Date, converters.dateOnly)]);
 * ```
 */
export function policySet<const Items extends Policies>(
  name: string,
  items: Items,
): Policy<ContextOf<Items>> {
  ensure(aString, name, 'policySet()');
  ensure(aListOfItems, items, `policySet('${name}')`);
  const copy = Object.freeze([...items]);
  return Object.freeze({ kind: 'json-policy/set-of-policies', name, items: copy });
}
