import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import { memoized } from '../../support/memo.js';
import {
  inheritsFrom,
  isInstance,
  isMap,
  isObject,
  isPlainObject,
  isRootPrototype,
  prototypeChain,
  prototypeOf,
  setOwn,
  type Members,
} from '../../support/objects.js';
import { arrayOf, mapOf, setOf, typeToken } from '../../types/descriptors.js';
import { classOf, infoOf, keyOf, sameType } from '../../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../../types/type.js';
import { factsOf, factsOfClass } from './class-facts.js';

const primitiveTypes: Record<string, PolicyTarget> = {
  string: String,
  number: Number,
  boolean: Boolean,
};

const tokens = new WeakMap<object, PolicyTarget>();
const samples = new WeakMap<PolicyTarget, Members>();

/** The plain object after which `strict` made a token. Its keys are the token's properties. */
export function sampleOf(type: PolicyTarget): Members | undefined {
  return samples.get(type);
}

/** Tells the type of an undeclared property from its initial value, or in a patch from its present one. */
export class Suggestion {
  /** @param isInRecord A record's setters cast plain data to the ORM's own classes. */
  constructor(
    readonly scope: Scope,
    readonly isInRecord: boolean,
    readonly source: 'initial' | 'present',
  ) {}

  typeOf(value: unknown, depth = 0): JsonType | undefined {
    const { scope } = this;
    const { strict } = scope.settings;
    if (typeof value === 'bigint') return BigInt;
    const primitive = primitiveTypes[typeof value];
    if (primitive)
      return strict || scope.conversionOf(primitive).deserialize ? primitive : undefined;
    if (!isObject(value) || depth > 8) return undefined;
    if (isPlainObject(value)) return strict ? tokenLike(value) : undefined;
    const type = classOf(prototypeOf(value)) as PolicyTarget;
    if (type !== Array && type !== Set && type !== Map) {
      return this.isInRecord && infoOf(type).form === 'model' ? undefined : type;
    }
    const items = [...(value as unknown as Set<unknown>).values()];
    const looksInside = strict || (this.source === 'present' && type !== Map);
    const element = looksInside ? this.commonType(items, depth + 1) : undefined;
    if (!element) return strict || type === Array ? undefined : type;
    return type === Array
      ? arrayOf(element)
      : type === Set
        ? setOf(element)
        : mapOf(keyTypeOf(value), element);
  }

  /** The type that all of the values have, or else their nearest common class that has a policy. */
  commonType(values: readonly unknown[], depth = 0): JsonType | undefined {
    const present = values.filter((value) => value !== null && value !== undefined);
    if (present.length > 1 && present.every(isPlainObject))
      return this.#commonToken(present, depth);
    const types = [...new Set(present.map((value) => this.typeOf(value, depth)))];
    const [first] = types;
    if (!first || types.includes(undefined)) return undefined;
    if (types.every((type) => sameType(type, first))) return first;
    if (typeof first !== 'function' || !present.every(isObject)) return undefined;
    const common = prototypeChain(keyOf(first)).find((link) =>
      present.every((one) => inheritsFrom(one, link)),
    );
    const base = common && classOf(common);
    return base !== Object && base && this.scope.contractOf(base).hasPolicy ? base : undefined;
  }

  /** One token with the keys of all rows. An empty row may be a dictionary, and then nothing is known. */
  #commonToken(rows: readonly Members[], depth: number): JsonType | undefined {
    const isEmpty = (row: Members): boolean => Object.keys(row).length === 0;
    if (!this.scope.settings.strict || depth > 8 || rows.some(isEmpty)) return undefined;
    const all: Members = {};
    for (const row of rows) for (const key of Object.keys(row)) setOwn(all, key, row[key]);
    return tokenLike(all);
  }
}

function tokenLike(sample: Members): PolicyTarget | undefined {
  if (Object.keys(sample).length === 0) return undefined;
  let token = tokens.get(sample);
  if (!token) {
    tokens.set(sample, (token = typeToken('Object')));
    samples.set(token, sample);
  }
  return token;
}

function keyTypeOf(map: object): PolicyTarget {
  const [key] = (map as Map<unknown, unknown>).keys();
  return typeof key === 'number' ? Number : typeof key === 'bigint' ? BigInt : String;
}

/** What a new entry would stand among: the values of a Map, or of a plain object that holds only instances. */
export function siblingsIn(object: object): unknown[] {
  if (isMap(object)) return [...object.values()];
  if (!isPlainObject(object)) return [];
  for (const key in object) if (!isObject(object[key]) || isPlainObject(object[key])) return [];
  return Object.values(object).filter((value) => !isInstance(value, Date));
}

/** What a fresh instance tells about a class, or the sample about a token that was made after one. */
export const factsOfContract = memoized(({ identity: { prototype, type } }: Contract) =>
  isRootPrototype(prototype)
    ? factsOf(prototype, sampleOf(type))
    : factsOfClass(classOf(prototype)),
);
