// A link is a model that stands for a stored row, and has only what the input gave it.
import type { Model, Property } from './declare.js';

const links = new WeakSet<object>();

export function asLink<Link extends object>(model: Link): Link {
  links.add(model);
  return model;
}

/**
 * For a relation whose foreign key refers to other columns than the primary key. Only a query could
 * find those from the key, so a link that lacks one is refused.
 *
 * @param referenced How to get each of those columns from the related model, by its name.
 */
export function demandReferenced(
  relation: Property,
  referenced: ReadonlyMap<string, (related: Model) => unknown>,
): void {
  if (referenced.size === 0) return;
  const issuesOf = (related: unknown, path: readonly number[]): object[] => {
    if (Array.isArray(related)) return related.flatMap((one, index) => issuesOf(one, [index]));
    if (!links.has(related as object)) return [];
    return [...referenced]
      .filter(([, valueOn]) => (valueOn(related as Model) ?? undefined) === undefined)
      .map(([name]) => ({
        code: 'required',
        message: 'Required for a link',
        path: [...path, name],
      }));
  };
  const validate = (value: unknown): object => {
    const issues = issuesOf(value, []);
    return issues.length > 0 ? { issues } : { value };
  };
  relation.parseWith({ '~standard': { version: 1, vendor: 'json-policy', validate } } as never);
}

/** A key may be bytes or a Date, and a driver may give a number as text. */
export function isSameKey(one: unknown, other: unknown): boolean {
  const textOf = (key: unknown): string =>
    typeof key === 'object' ? JSON.stringify(key) : JSON.stringify(String(key));
  return textOf(one) === textOf(other);
}
