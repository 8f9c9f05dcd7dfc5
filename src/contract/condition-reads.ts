import { none } from '../support/objects.js';
import type { Condition } from './condition.js';

/** What a condition's source text shows of how it uses its second parameter, the owner. */
export interface OwnerReads {
  readonly names: readonly string[];
  /** Whether it does nothing with the owner but read these properties. */
  readonly isComplete: boolean;
}

const unknown: OwnerReads = { names: none, isComplete: false };

/** The start of a function: up to its second parameter, which is a name or a flat pattern, or else to the end of its only one. */
const parameters =
  /^[^(=]*\(\s*[\w$]+\s*(?:,\s*(?:([\w$]+)|\{([\w$\s,:]*)\})\s*[,)]|\))|^[^(=]*\(\)|^(?:async )?[\w$]+\s*=>/;

/** It only decides how closely a condition is watched, and in doubt says that it may read anything. */
export function ownerReadsOf({ ask }: Pick<Condition, 'ask'>): OwnerReads {
  const source = String(ask);
  const match =
    typeof ask === 'function' &&
    !/\barguments\b|\[native code]/.test(source) &&
    parameters.exec(source);
  if (!match) return unknown;
  const [head, owner, pattern] = match;
  if (!owner) return { names: pattern?.match(/(?<=(?:^|,)\s*)[\w$]+/g) ?? none, isComplete: true };
  // Each mention, with the property that follows it and whether that is called.
  const mention = new RegExp(
    `(?<![\\w$]|[^.]\\.)${owner.replaceAll('$', '\\$')}(?![\\w$])(?:\\??\\.([\\w$]+)(\\s*(?:\\?\\.)?\\()?)?`,
    'g',
  );
  const uses = [...source.slice(head.length).matchAll(mention)];
  const names = uses.flatMap(([, name, call]) => (name && !call ? [name] : []));
  return { names: [...new Set(names)], isComplete: names.length === uses.length };
}
