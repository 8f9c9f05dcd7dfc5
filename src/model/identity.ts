import { inheritsFrom, isRootPrototype, prototypeChain } from '../support/objects.js';
import { classOf, keyOf, typeBehind } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';

/** All the types that an object has. Policies are looked up by its keys. */
export class Identity {
  /** The type that stands for the object in messages and before modifiers. */
  readonly type: PolicyTarget;
  /** The types whose policies apply in full. */
  readonly keys: readonly object[];
  /** Those, and the types of which only the hiding rules apply. */
  readonly allKeys: readonly object[];
  /** Those of them whose allow-lists apply, which a rival's does not. */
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

  /** A plain object that is of no type, although former types may hide something of it. */
  get isPlainData(): boolean {
    return this.extra.length === 0 && isRootPrototype(this.prototype);
  }

  /** A plain object that nothing gave a type. In a dictionary's place, it is the dictionary. */
  get isUntyped(): boolean {
    return this.extra.length + this.former.length === 0 && isRootPrototype(this.prototype);
  }
}

/** The keys under which a type's policies and those of its bases are found. */
export function keysOf(target: PolicyTarget): object[] {
  return typeof target === 'function' ? prototypeChain(keyOf(target)) : [target];
}

/** Drops what the prototype says already, so that equal objects share one contract. */
export function beyond(prototype: object, types: readonly PolicyTarget[]): readonly PolicyTarget[] {
  if (types.length === 0) return types;
  return types.filter((type, index) => {
    const key = keyOf(type);
    return key !== prototype && !inheritsFrom(prototype, key) && types.indexOf(type) === index;
  });
}
