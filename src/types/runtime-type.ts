import { PolicyError } from '../errors.js';
import { ensure, expecting, type Check } from '../support/checks.js';
import { kindOf } from '../support/fault.js';
import { inheritsFrom, isObject, isRootPrototype, prototypeChain } from '../support/objects.js';
import { localType } from '../support/realms.js';
import type { EnumNames } from './enum-names.js';
import type { JsonType, PolicyTarget, StandardSchema, TypeToken } from './type.js';

/** Descriptors are told apart by `kind` alone, so those of another installed copy work. */
export type Descriptor =
  | TypeToken
  | { kind: 'json-policy/array' | 'json-policy/set' | 'json-policy/record'; element?: JsonType }
  | { kind: 'json-policy/map'; key: JsonType; element?: JsonType }
  | { kind: 'json-policy/enum'; names: EnumNames }
  | { kind: 'json-policy/lazy'; get: () => JsonType }
  | { kind: 'json-policy/literal'; values: readonly LiteralValue[] }
  | { kind: 'json-policy/union' | 'json-policy/tuple'; members: readonly JsonType[] }
  | {
      kind: 'json-policy/nullable' | 'json-policy/optional' | 'json-policy/partial';
      type: JsonType;
    }
  | { kind: 'json-policy/json' | 'json-policy/digits' | 'json-policy/integer' };

export type LiteralValue = string | number | boolean;

export function isLiteralValue(value: unknown): value is LiteralValue {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

export type Constructor = { new (): object; prototype: object; name: string };

/** What a declared type means. A missing `element` is undeclared. */
export type TypeInfo = Form & { isNullable?: boolean; isOptional?: boolean; isPartial?: boolean };

type Form =
  | { form: 'undeclared' | 'json' | 'digits' }
  | { form: 'literal'; values: readonly LiteralValue[] }
  | { form: 'union' | 'tuple'; members: readonly JsonType[] }
  | { form: 'schema'; schema: StandardSchema }
  | { form: 'scalar'; target: PolicyTarget; name: ScalarName; isWhole?: true }
  | { form: 'model'; target: PolicyTarget }
  | { form: 'array' | 'set' | 'record'; element?: JsonType }
  | { form: 'map'; key: JsonType; element?: JsonType }
  | { form: 'enum'; names: EnumNames };

const scalars = { String, Number, Boolean, BigInt, Date, URL, Uint8Array };
export type ScalarName = keyof typeof scalars;

const builtIns = new Map<unknown, TypeInfo>([
  [undefined, { form: 'undeclared' }],
  [Object, { form: 'undeclared' }],
  [Array, { form: 'array' }],
  [Set, { form: 'set' }],
  [Map, { form: 'map', key: String }],
  ...Object.entries(scalars).map(([name, target]): [unknown, TypeInfo] => [
    target,
    { form: 'scalar', target, name: name as ScalarName },
  ]),
]);

const descriptorKind =
  /^json-policy\/(token|object|array|set|map|record|enum|lazy|json|literal|union|tuple|nullable|optional|partial|digits|integer)$/;
const tokenKinds: readonly unknown[] = ['json-policy/token', 'json-policy/object'];
const lateImportCure =
  'If it comes from a circular import, use lazy(() => Type) or mend the cycle.';

function isClass(value: unknown): value is Constructor {
  return typeof value === 'function' && Object(value.prototype) === value.prototype;
}

export function isToken(value: unknown): value is TypeToken {
  return isObject(value) && tokenKinds.includes(value.kind);
}

/** Whether a type comes from `objectOf`, and so has no name of the application's. */
export function isObjectOf(type: PolicyTarget): boolean {
  return isToken(type) && (type.kind as string) === 'json-policy/object';
}

/** Tells a token from a prototype, whose `kind` may be a getter that needs an instance. */
export function isTokenKey(key: object): key is TypeToken {
  return tokenKinds.includes(Object.getOwnPropertyDescriptor(key, 'kind')?.value);
}

export function isSchema(value: unknown): value is StandardSchema {
  return isObject((value as Partial<StandardSchema> | undefined)?.['~standard']);
}

export const aType: Check = (value) => {
  if (isClass(value) || isSchema(value)) return undefined;
  const kind = isObject(value) ? String(value.kind) : '';
  if (descriptorKind.test(kind)) return undefined;
  if (kind === 'json-policy/hidden')
    return 'expected a class, a token or a type such as arrayOf(T), not hidden. To give a hidden property a type, add p.property(name).as(optional(T)).';
  return `expected a class, a token or a type such as arrayOf(T), not ${kindOf(value)}. ${lateImportCure}`;
};

export const aTarget: Check = (value) => {
  if (isClass(value) || isToken(value)) return undefined;
  const expected = 'expected a class or a token, not';
  if (isSchema(value))
    return `${expected} a schema. Give the rules to a typeToken(), and the schema to its validateWith().`;
  if (!aType(value)) return `${expected} a type such as arrayOf(T). Give the rules to T.`;
  return `${expected} ${kindOf(value)}. Check for a circular import.`;
};

export const aKeyType: Check = expecting(
  'String, Number, BigInt or enumOf(...) as the key type',
  (value) =>
    ([String, Number, BigInt] as unknown[]).includes(localType(value)) ||
    (isObject(value) && value.kind === 'json-policy/enum'),
);

function isLazy(type: unknown): type is { kind: 'json-policy/lazy'; get: () => JsonType } {
  return isObject(type) && type.kind === 'json-policy/lazy';
}

const lazyResults = new WeakMap<object, JsonType>();

/** The type behind any `lazy()`. */
export function unwrap(type: JsonType): JsonType {
  const passed: JsonType[] = [];
  let current = type;
  while (isLazy(current)) {
    if (passed.includes(current)) throw new PolicyError('lazy() must return a type, not itself.');
    passed.push(current);
    const next: JsonType = lazyResults.get(current) ?? current.get();
    ensure(aType, next, 'The result of lazy()');
    lazyResults.set(current, next);
    current = next;
  }
  return current;
}

const infos = new WeakMap<JsonType, TypeInfo>();

export function infoOf(declared: JsonType | undefined, depth = 0): TypeInfo {
  const known = builtIns.get(declared) ?? infos.get(declared!);
  if (known) return known;
  const type = localType(unwrap(declared!));
  const info = builtIns.get(type) ?? describe(type, depth);
  infos.set(declared!, info);
  return info;
}

function describe(type: JsonType, depth: number): TypeInfo {
  if (isClass(type) || isToken(type)) return { form: 'model', target: type };
  if (isSchema(type)) return { form: 'schema', schema: type };
  if (depth > 64)
    throw new PolicyError('A type is its own member. Put an array or a model between the two.');
  const descriptor = type as Descriptor;
  if (descriptor.kind === 'json-policy/integer')
    return { form: 'scalar', target: Number, name: 'Number', isWhole: true };
  if (descriptor.kind === 'json-policy/partial') {
    const whole = infoOf(descriptor.type, depth + 1);
    if (whole.form === 'model' && !builtInBase(whole.target)) return { ...whole, isPartial: true };
    throw new PolicyError(
      'partialOf() takes a class or a token. For a list, use arrayOf(partialOf(T)).',
    );
  }
  if ('type' in descriptor) {
    const flag = descriptor.kind === 'json-policy/nullable' ? 'isNullable' : 'isOptional';
    return { ...infoOf(descriptor.type, depth + 1), [flag]: true };
  }
  if (descriptor.kind === 'json-policy/union') {
    const inner = descriptor.members.map((member) => infoOf(member, depth + 1));
    return {
      form: 'union',
      members: inner.flatMap((info, at) =>
        info.form === 'union' ? info.members : [descriptor.members[at]!],
      ),
      isNullable: inner.some(({ isNullable, form }) => isNullable || form === 'json'),
      isOptional: inner.some(({ isOptional }) => isOptional),
    };
  }
  return { ...descriptor, form: descriptor.kind.slice('json-policy/'.length) } as TypeInfo;
}

/** Where null is refused by default. A schema then has the last word. */
export function mayTakeNull(info: TypeInfo): boolean {
  if (info.isNullable || info.form === 'json' || info.form === 'schema') return true;
  return info.form === 'union' && info.members.some((member) => mayTakeNull(infoOf(member)));
}

/** The types that a type is made of. */
export function partsOf(info: TypeInfo): readonly (JsonType | undefined)[] {
  if ('members' in info) return info.members;
  return ['array', 'set', 'record', 'map'].includes(info.form)
    ? [(info as { element?: JsonType }).element]
    : [];
}

const rivals = new WeakMap<PolicyTarget, PolicyTarget>();

/**
 * Stands for a type that an object may or may not have, among its former types. It brings what that
 * type hides by name, but not its allow-list, which would leave nothing of another type's members.
 */
export function rivalOf(type: PolicyTarget): PolicyTarget {
  if ('standsFor' in type) return type;
  const rival =
    rivals.get(type) ??
    ({ kind: 'json-policy/token', name: nameOf(type), standsFor: type } as TypeToken);
  rivals.set(type, rival);
  return rival;
}

export function typeBehind(type: PolicyTarget): PolicyTarget {
  return 'standsFor' in type ? (type.standsFor as PolicyTarget) : type;
}

/** What identifies a type: a class's prototype, or the token itself. */
export function keyOf(target: PolicyTarget): object {
  return typeof target === 'function' ? (localType(target) as Constructor).prototype : target;
}

/** The nearest class that really owns a link of the chain; `Object` for plain objects. */
export function classOf(prototype: object): Constructor {
  for (const link of prototypeChain(prototype)) {
    const owner: unknown = Object.getOwnPropertyDescriptor(link, 'constructor')?.value;
    if (isClass(owner) && owner.prototype === link && !isRootPrototype(link)) return owner;
  }
  return Object;
}

export function nameOf(target: PolicyTarget): string {
  // Classes that one function generates all have its name, and may say their own beside it.
  const { name, modelName } = target as { name?: string; modelName?: string };
  return String((name === 'model' && modelName) || name || 'an anonymous class');
}

/** Whether two declarations mean the same, although each was written out separately. */
export function sameType(a: JsonType | undefined, b: JsonType | undefined, depth = 0): boolean {
  if (a === b) return true;
  // Two distinct recursive types would never end.
  if (depth > 32) return false;
  const [left, right] = [infoOf(a), infoOf(b)];
  const identity = (info: object): unknown[] =>
    ['form', 'target', 'names', 'schema', 'values', 'isWhole', 'isPartial'].flatMap(
      (name) => (info as Record<string, unknown>)[name],
    );
  const inner = (info: TypeInfo): (JsonType | undefined)[] => [
    ...partsOf(info),
    'key' in info ? info.key : undefined,
  ];
  const alike = <T>(own: T[], other: T[], test: (x: T, y: T) => boolean): boolean =>
    own.length === other.length && own.every((item, index) => test(item, other[index]!));
  return (
    alike(identity(left), identity(right), Object.is) &&
    alike(inner(left), inner(right), (x, y) => sameType(x, y, depth + 1))
  );
}

/** The built-in class that a class extends, if it is one that is not written member by member. */
export function builtInBase(target: PolicyTarget): PolicyTarget | undefined {
  return [Array, Set, Map, Uint8Array, Date].find((base) =>
    inheritsFrom(keyOf(target), base.prototype),
  );
}
