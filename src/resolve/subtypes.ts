import { PolicyError } from '../errors.js';
import { isSameOrSubclass, type Subtypes, type Tag } from '../model/subtypes.js';
import type { RuleValues } from '../policy/rules.js';
import { inheritsFrom } from '../support/objects.js';
import { infoOf, keyOf, nameOf } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../types/type.js';

function liesBelow(type: PolicyTarget, level: Subtypes): boolean {
  return [...level.byTag.values()].some((listed) => isSameOrSubclass(type, listed));
}

/**
 * Lists add up, so that a plug-in can bring a subtype of its own. A listed type that names another
 * discriminator opens a level below its own. The levels stay in order from the top.
 */
export function addSubtypes(
  levels: readonly Subtypes[],
  rule: RuleValues['subtypes'],
  owner: PolicyTarget,
): Subtypes[] {
  const targetOf = (type: JsonType, role: string): PolicyTarget => {
    const info = infoOf(type);
    if (info.form === 'model') return info.target;
    throw new PolicyError(`${nameOf(owner)}: the ${role} must be a class or a token.`);
  };
  const pairs = (rule.pairs ?? Object.entries(rule.types)).map(
    ([tag, type]) => [tag, targetOf(type, `subtype '${tag}'`)] as const,
  );
  const { discriminator } = rule;
  const isAbove = (level: Subtypes): boolean =>
    pairs.some(([, type]) =>
      level.owners.some((one) => one !== owner && isSameOrSubclass(one, type)),
    );
  const earlier =
    levels.find((level) => level.owners.includes(owner) || level.discriminator === discriminator) ??
    levels.findLast((level) =>
      isAbove(level) ? !level.isDiscriminatorChosen : !discriminator || !liesBelow(owner, level),
    );
  const level: Subtypes = {
    discriminator: discriminator ?? earlier?.discriminator ?? '$type',
    isDiscriminatorChosen: discriminator !== undefined || (earlier?.isDiscriminatorChosen ?? false),
    byTag: new Map([...(earlier?.byTag ?? []), ...pairs]),
    listedBy: new Map([
      ...pairs.map(([tag]) => [tag, owner] as const),
      ...(earlier?.listedBy ?? []),
    ]),
    owners: [...(earlier?.owners ?? []), owner],
    fallback: rule.fallback
      ? { type: targetOf(rule.fallback, 'fallback'), owner }
      : earlier?.fallback,
  };
  if (earlier) return levels.map((other) => (other === earlier ? level : other));
  const below = levels.findIndex(isAbove);
  return below < 0 ? [...levels, level] : levels.toSpliced(below, 0, level);
}

/** The tag of the nearest listed type among `keys`. Of several tags for it, the last is written. */
export function tagAmong(level: Subtypes, keys: readonly object[]): Tag | undefined {
  const tags = new Map([...level.byTag].map(([tag, type]) => [keyOf(type), tag]));
  const listed = keys.filter((key) => tags.has(key));
  const nearest = listed.find((key) => !listed.some((other) => inheritsFrom(other, key)));
  if (!nearest) return undefined;
  const value = tags.get(nearest)!;
  const hasOthers = [...level.byTag].some(
    ([tag, type]) => tag !== value && keyOf(type) === nearest,
  );
  const isFallback = level.fallback !== undefined && keys.includes(keyOf(level.fallback.type));
  return {
    level,
    value,
    mayVary: hasOthers || isFallback || /^(-?\d|true$|false$)/.test(String(value)),
  };
}
