// A helper such as `pageOf(User)` builds a new type for each call. Resolving and compiling it each
// time would cost far more than the call itself, so an equal type that came earlier stands in for it.
import { isObject } from '../support/objects.js';
import { sameItems } from '../support/shape-cache.js';
import { ObjectType } from '../types/object-type.js';
import { isObjectOf, type Descriptor } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import type { Scope } from './scope.js';

const maxRecent = 32;

/** What is prepared for each root type, under one scope. */
export class RootTypes<Prepared> {
  readonly #byType = new WeakMap<JsonType, Prepared>();
  readonly #recent: JsonType[] = [];

  constructor(
    readonly scope: Scope,
    readonly prepare: (type: JsonType) => Prepared,
  ) {}

  get(type: JsonType): Prepared {
    return this.#byType.get(type) ?? this.#findOrPrepare(type);
  }

  #findOrPrepare(type: JsonType): Prepared {
    for (const earlier of this.#recent)
      if (this.#isEqual(type, earlier)) return this.#byType.get(earlier)!;
    const prepared = this.prepare(type);
    this.#byType.set(type, prepared);
    const isBuiltOfParts = isObjectOf(type as PolicyTarget) || partsIn(type) !== undefined;
    if (isBuiltOfParts && this.#recent.push(type) > maxRecent) this.#recent.shift();
    return prepared;
  }

  #isEqual(a: unknown, b: unknown): boolean {
    if (a === b) return true;
    if (!isObject(a) || !isObject(b) || a.kind !== b.kind) return false;
    if (a instanceof ObjectType && b instanceof ObjectType) {
      // Types go by reference, so one that has a policy of its own equals no other.
      return (
        sameItems(a.names, b.names) &&
        a.types.every((type, at) => this.#isEqual(type, b.types[at])) &&
        this.scope.hasNothingFor(a as never) &&
        this.scope.hasNothingFor(b as never)
      );
    }
    const [own, other] = [partsIn(a), partsIn(b)];
    return (
      own !== undefined &&
      own.length === other?.length &&
      own.every((part, at) => this.#isEqual(part, other[at]))
    );
  }
}

/** All that a descriptor such as `arrayOf(User)` was made from. Undefined for a type that is only equal to itself. */
function partsIn(type: unknown): readonly unknown[] | undefined {
  const descriptor = type as Descriptor;
  switch (descriptor.kind) {
    case 'json-policy/array':
    case 'json-policy/set':
    case 'json-policy/record':
      return [descriptor.element];
    case 'json-policy/map':
      return [descriptor.key, descriptor.element];
    case 'json-policy/union':
    case 'json-policy/tuple':
      return descriptor.members;
    case 'json-policy/literal':
      return descriptor.values;
    case 'json-policy/nullable':
    case 'json-policy/optional':
    case 'json-policy/partial':
      return [descriptor.type];
    default:
      return undefined;
  }
}
