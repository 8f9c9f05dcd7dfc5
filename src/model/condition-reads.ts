import { none } from '../support/objects.js';
import type { Condition } from './condition.js';

/** What a condition's source text shows of how it uses its second parameter, the owner. */
export interface OwnerReads {
  readonly names: readonly string[];
  /** Whether it does nothing with the owner but read these properties. */
  readonly isComplete: boolean;
  /** Each read with the properties that follow it, as in `user.settings.isPrivate`, up to any method. */
  readonly paths: readonly (readonly string[])[];
}

const unknown: OwnerReads = { names: none, isComplete: false, paths: none };

/** A source text that does not show how the parameters are used. */
const opaque = /\barguments\b|\[native code]/;

/** The start of a function: up to its second parameter, which is a name or a flat pattern, or else to the end of its only one. */
const parameters =
  /^[^(=]*\(\s*[\w$]+\s*(?:,\s*(?:([\w$]+)|\{([\w$\s,:]*)\})\s*[,)]|\))|^[^(=]*\(\)|^(?:async )?[\w$]+\s*=>/;

/** It only decides how closely a condition is watched, and in doubt says that it may read anything. */
export function ownerReadsOf({ ask }: Pick<Condition, 'ask'>): OwnerReads {
  const source = String(ask);
  const match = typeof ask === 'function' && !opaque.test(source) && parameters.exec(source);
  if (!match) return unknown;
  const [head, owner, pattern] = match;
  if (!owner) {
    const names: readonly string[] = pattern?.match(/(?<=(?:^|,)\s*)[\w$]+/g) ?? none;
    return { names, isComplete: true, paths: names.map((name) => [name]) };
  }
  // Each mention, with the properties that follow it and whether the last is called.
  const mention = new RegExp(
    `(?<![\\w$]|[^.]\\.)${owner.replaceAll('$', '\\$')}(?![\\w$])((?:\\??\\.[\\w$]+)*)(\\s*(?:\\?\\.)?\\()?`,
    'g',
  );
  const uses = [...source.slice(head.length).matchAll(mention)].map(([, chain, call]) =>
    (chain!.match(/[\w$]+/g) ?? []).slice(0, call ? -1 : undefined),
  );
  const paths = uses.filter((path) => path.length > 0);
  const names = [...new Set(paths.map(([name]) => name!))];
  return { names, isComplete: paths.length === uses.length, paths };
}

/** Whether a condition may use its first parameter, the value. */
export function readsValue({ ask }: Pick<Condition, 'ask'>): boolean {
  const source = String(ask);
  if (opaque.test(source)) return true;
  const [head, name] = /^(?:[^(=]*\(|async )?\s*([\w$]*)\s*(?:[,)]|=>)/.exec(source) ?? [];
  if (head === undefined) return true;
  const words: readonly string[] = source.slice(head.length).match(/[\w$]+/g) ?? none;
  return words.includes(name!);
}
