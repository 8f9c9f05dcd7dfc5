import { inheritsFrom, isRootPrototype, prototypeChain } from '../support/objects.js';
import { classOf, keyOf, typeBehind } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';

/** All the types that an object has. Policies are looked up by its keys. */
export class Identity {
  /** The type that messages name, and that a modifier gets as `ownerType`. */
  readonly type: PolicyTarget;
  /** The types whose policies apply in full. */
  readonly keys: readonly object[];
  /** `keys`, and the keys of the former types, of which only the hiding rules apply. */
  readonly allKeys: readonly object[];
  /** The keys of the types whose `only` and `fields` apply. That is `allKeys` without the rivals: see `rivalOf`. */
  readonly listKeys: readonly object[];

  /**
   * @param extra Types that were declared or matched.
   * @param former Types that a later `as` or a converter displaced, and whose secrets stay hidden.
   */
  constructor(
    readonly prototype: object,
    readonly extra: readonly PolicyTarget[],
    readonly former: readonly PolicyTarget[],
  ) {
    const ownClass = classOf(prototype);
    this.type = ownClass === Object ? (extra[0] ?? ownClass) : ownClass;
    this.keys = [...new Set([...prototypeChain(prototype), ...extra.flatMap(keysOf)])];
    this.allKeys = [...new Set([...this.keys, ...former.map(typeBehind).flatMap(keysOf)])];
    this.listKeys = [...this.keys, ...former.flatMap(keysOf)];
  }

  /** Whether it is a plain object with no type. A former type may still hide some of its keys. */
  get isPlainData(): boolean {
    return this.extra.length === 0 && isRootPrototype(this.prototype);
  }

  /** Whether it is a plain object with no type and no former type. */
  get isUntyped(): boolean {
    return this.extra.length + this.former.length === 0 && isRootPrototype(this.prototype);
  }
}

/** The keys under which a type's policies and those of its bases are found. */
export function keysOf(target: PolicyTarget): object[] {
  return typeof target === 'function' ? prototypeChain(keyOf(target)) : [target];
}

/** Leaves out repeats, and the classes that the prototype has anyway, so that equal objects share one contract. */
export function withoutImplied(
  prototype: object,
  types: readonly PolicyTarget[],
): readonly PolicyTarget[] {
  if (types.length === 0) return types;
  return types.filter((type, index) => {
    const key = keyOf(type);
    return key !== prototype && !inheritsFrom(prototype, key) && types.indexOf(type) === index;
  });
}
