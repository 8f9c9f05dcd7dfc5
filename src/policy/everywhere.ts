import { ensure, expecting } from '../support/checks.js';
import { anySpelling } from '../support/naming.js';
import type { Direction } from './builder-types.js';
import type { Policy } from './items.js';
import { argumentChecks } from './recorder.js';
import type { EverywhereData, Rule } from './rules.js';

/** Says what becomes of the chosen names. */
export interface EverywhereBuilder {
  /** Keeps them from being written and read, or from just one of the two. */
  ignore(direction?: Direction): Policy;
  /** Writes a mask, `'***'` by default, in place of the value. */
  redact(mask?: string | ((value: unknown) => string)): Policy;
}

const isPattern = (value: unknown): value is RegExp =>
  Object.prototype.toString.call(value) === '[object RegExp]';

const aName = expecting(
  'one or more names or regular expressions',
  (name) => (typeof name === 'string' && name !== '') || isPattern(name),
);

/**
 * Hides a name in every object, Map and dictionary, whatever its type. A name counts in any
 * spelling, and a pattern is tested against the key as it stands.
 *
 * @example
 * ```ts
 * const logs = createSerializer({ policies: [everywhere('authorization', /token$/i).redact()] });
 * logs.serialize({ headers: { Authorization: 'Bearer x' } }); // {"headers":{"Authorization":"***"}}
 * ```
 */
export function everywhere(...names: (string | RegExp)[]): EverywhereBuilder {
  for (const name of names.length > 0 ? names : [undefined]) ensure(aName, name, 'everywhere()');
  const spellings = Object.freeze(
    names.filter((name) => typeof name === 'string').map(anySpelling),
  );
  // With these flags, a pattern would go on from its last match.
  const patterns = Object.freeze(
    names
      .filter(isPattern)
      .map(({ source, flags }) => new RegExp(source, flags.replace(/[gy]/g, ''))),
  );
  const item = (kind: 'ignore' | 'redact', value: unknown): Policy => {
    ensure(argumentChecks[kind], value, `everywhere().${kind}()`);
    const rule = Object.freeze({ kind, selection: 'all', value }) as Rule;
    return Object.freeze({
      kind: 'json-policy/everywhere',
      spellings,
      patterns,
      rule,
    } satisfies EverywhereData);
  };
  return {
    ignore: (direction) => item('ignore', direction),
    redact: (mask = '***') => item('redact', Object.freeze({ when: undefined, mask })),
  };
}

export function coversKey({ spellings, patterns }: EverywhereData, key: string): boolean {
  return spellings.includes(anySpelling(key)) || patterns.some((pattern) => pattern.test(key));
}
