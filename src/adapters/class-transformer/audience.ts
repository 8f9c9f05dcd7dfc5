import { PolicyError } from '../../index.js';
import type { Audience } from './insides.js';

interface Request {
  readonly groups?: readonly string[];
  readonly version?: number;
}

export function isLimited({ groups, since, until }: Audience = {}): boolean {
  return Boolean(groups ?? (since || until));
}

/** Whether a decorator holds for the `groups` and `version` of a call's context. */
export function reaches({ groups, since, until }: Audience = {}, context: unknown): boolean {
  const { groups: given, version } = (context ?? {}) as Request;
  if (version !== undefined && ((since && !(version >= since)) || (until && !(version < until))))
    return false;
  if (!groups) return true;
  if (given === undefined || given === null || (Array.isArray(given) && given.length === 0))
    return groups.length === 0;
  if (!Array.isArray(given))
    throw new PolicyError("The context's groups must be an array of names.");
  return given.some((group: string) => groups.includes(group));
}

/** The `options` that a `@Transform` gets. */
export function transformOptions(context: unknown): Request {
  const { groups, version } = (context ?? {}) as Request;
  return { groups, version };
}
