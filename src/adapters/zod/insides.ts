// What the adapter needs of zod's schemas. zod offers `_zod` to the authors of libraries, and not to its users.
import * as core from 'zod/v4/core';

export type Schema = core.$ZodType;

/** The definition of any kind of schema. Each kind has some of these members. */
export interface Definition {
  readonly type: string;
  readonly format?: string;
  readonly coerce?: boolean;
  readonly checks?: readonly Schema[];
  readonly shape?: Readonly<Record<string, Schema>>;
  readonly catchall?: Schema;
  readonly innerType?: Schema;
  readonly element?: Schema;
  readonly keyType?: Schema;
  readonly valueType?: Schema;
  readonly options?: readonly Schema[];
  readonly items?: readonly Schema[];
  readonly rest?: Schema | null;
  readonly left?: Schema;
  readonly right?: Schema;
  readonly in?: Schema;
  readonly out?: Schema;
  readonly reverseTransform?: unknown;
  readonly getter?: () => Schema;
}

export function isSchema(value: unknown): value is Schema {
  return typeof (value as Schema | undefined)?._zod?.def?.type === 'string';
}

export const definitionOf = (schema: Schema): Definition => schema._zod.def as Definition;

/** The values of an enum or a literal. */
export const valuesOf = (schema: Schema): unknown[] => [...(schema._zod.values ?? [])];

/** What a `z.lazy` stands for. zod asks its callback once, and so gives the same schema each time. */
export const lazyTargetOf = (schema: Schema): Schema => (schema as core.$ZodLazy)._zod.innerType;

/** The same schema with some parts replaced. It keeps its checks. */
export function withParts(schema: Schema, parts: Partial<Definition>): Schema {
  // The copy keeps getters, such as the one that makes a fresh default.
  const descriptors = {
    ...Object.getOwnPropertyDescriptors(schema._zod.def),
    ...Object.getOwnPropertyDescriptors(parts),
  };
  const definition = Object.defineProperties({}, descriptors) as Schema['_zod']['def'];
  if (parts.getter)
    return new core.$ZodLazy({ type: 'lazy', getter: parts.getter, checks: definition.checks });
  // A discriminated union would ask its members for their tags.
  if (parts.options)
    return new core.$ZodUnion({ type: 'union', options: parts.options, checks: definition.checks });
  return core.clone(schema, definition);
}

/** Takes any object that is no array, as it is, and runs the given checks on it. */
export function anyObject(checks: readonly Schema[] = []): Schema {
  const fn = (value: unknown): boolean =>
    typeof value === 'object' && value !== null && !Array.isArray(value);
  return new core.$ZodCustom({
    type: 'custom',
    check: 'custom',
    fn,
    abort: true,
    checks: checks as never,
  });
}

export const encode = (schema: Schema, value: unknown): unknown => core.encode(schema, value);

/** The schema that `describe` or `meta` made this one from. Later versions of zod note it for `min` and its kin too. */
export const parentOf = (schema: Schema): Schema | undefined => schema._zod.parent;
