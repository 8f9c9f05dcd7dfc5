import { inheritsFrom } from '../support/objects.js';
import { isLiteralValue, keyOf, type LiteralValue } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';

/** One level of a polymorphic type: the listed types, and the member that tells them apart. */
export interface Subtypes {
  readonly discriminator: string;
  readonly isDiscriminatorChosen: boolean;
  readonly byTag: ReadonlyMap<LiteralValue, PolicyTarget>;
  /** The type whose policy listed each tag. The tag's type may stand in its place. */
  readonly listedBy: ReadonlyMap<LiteralValue, PolicyTarget>;
  readonly owners: readonly PolicyTarget[];
  readonly fallback: { readonly type: PolicyTarget; readonly owner: PolicyTarget } | undefined;
}

/** The tag that a contract's objects have at one level. */
export interface Tag {
  readonly level: Subtypes;
  readonly value: LiteralValue;
  /** Whether an object's own property may hold another tag that fits it as well. */
  readonly mayVary: boolean;
}

export function isSameOrSubclass(type: PolicyTarget, base: PolicyTarget): boolean {
  return type === base || inheritsFrom(keyOf(type), keyOf(base));
}

/** The listed tag that a value is, or else that it spells: the keys of `{ 1: Login }` are strings. */
export function listedTag({ byTag }: Subtypes, value: unknown): LiteralValue | undefined {
  if (!isLiteralValue(value)) return undefined;
  return byTag.has(value) ? value : [...byTag.keys()].find((tag) => String(tag) === String(value));
}
