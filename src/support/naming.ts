import { PolicyError } from '../errors.js';

/** How property names become wire names: a built-in convention, or your own function. */
export type Naming =
  | 'camelCase'
  | 'PascalCase'
  | 'snake_case'
  | 'SNAKE_CASE'
  | 'kebab-case'
  | 'KEBAB-CASE'
  | ((name: string) => string);

const identifier = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const wordBoundary = /_+|(?<=[\p{Ll}\p{Nd}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u;
/** `URL` of `URLValue` and of `URL`, and `P` of `Person`. */
const leadingCapitals = /^\p{Lu}+(?!\p{Ll})|^\p{Lu}/u;

const lowerStart = (part: string): string =>
  part.replace(leadingCapitals, (capitals) => capitals.toLowerCase());
const upperStart = (part: string): string => part.replace(/^./u, (first) => first.toUpperCase());
const separate = (name: string, separator: string): string =>
  name.split(wordBoundary).join(separator);
const camel = (name: string): string =>
  name
    .split('_')
    .map((part, index) => (index === 0 ? lowerStart(part) : upperStart(lowerStart(part))))
    .join('');

const conventions: Record<Extract<Naming, string>, (name: string) => string> = {
  camelCase: camel,
  PascalCase: (name) => upperStart(name.includes('_') ? camel(name) : name),
  snake_case: (name) => separate(name, '_').toLowerCase(),
  SNAKE_CASE: (name) => separate(name, '_').toUpperCase(),
  'kebab-case': (name) => separate(name, '-').toLowerCase(),
  'KEBAB-CASE': (name) => separate(name, '-').toUpperCase(),
};

export const namingConventions: readonly string[] = Object.keys(conventions);

export function isIdentifier(name: string): boolean {
  return identifier.test(name);
}

/** Keys that are no identifiers are data and stay, as do a leading `_` or `$` and a trailing `_`. */
export function applyNaming(naming: Naming | undefined, name: string): string {
  if (naming === undefined || !isIdentifier(name)) return name;
  if (typeof naming === 'function') {
    const result: unknown = naming(name);
    if (typeof result === 'string') return result;
    throw new PolicyError('A naming function must return a string for every name.');
  }
  const start = name.search(/[^_$]/);
  if (start < 0) return name;
  let end = name.length;
  while (name[end - 1] === '_') end--;
  return name.slice(0, start) + conventions[naming](name.slice(start, end)) + name.slice(end);
}

/** The camelCase name that a key may have come from. Callers check that it leads back. */
export function camelCaseOf(key: string): string {
  return applyNaming('camelCase', key.replaceAll('-', '_'));
}

/** Equal for all spellings of one name: `isAdmin`, `is_admin`, `IS-ADMIN`. */
export function spellingKey(name: string): string {
  return name.replace(/[-_ ]/g, '').toLowerCase();
}

/** The same for secrets, where `$` does not count either, and a dotted key counts by its last part. */
export function anySpelling(name: string): string {
  const last = name.slice(name.lastIndexOf('.') + 1);
  return spellingKey(last).replaceAll('$', '') || name;
}
