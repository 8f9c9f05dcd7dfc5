import { Fault, locate, type PathSegment } from '../support/fault.js';
import { isInstance, isObject } from '../support/objects.js';
import { jsonSchemaOf } from '../types/described-schemas.js';
import type { StandardSchema } from '../types/type.js';

export interface SchemaIssue {
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
  /** What zod and arktype call the kind of issue. */
  readonly code?: unknown;
  /** What valibot calls it. */
  readonly type?: unknown;
}

export function runSchema(
  schema: StandardSchema,
  value: unknown,
): { value?: unknown; issues?: readonly SchemaIssue[] } {
  const result = schema['~standard'].validate(value);
  if (!isInstance(result, Promise)) return result as object;
  result.catch(() => undefined);
  throw new Fault(
    'unsupported_value',
    "The schema answered with a promise, as zod's does when a check is async or throws, and Yup's always do. Use a synchronous schema, or validate after reading",
  );
}

function keysOf({ path = [] }: SchemaIssue): PathSegment[] {
  const keys = Array.from(path, (segment) => (isObject(segment) ? segment.key : segment));
  return keys.map((key) => (typeof key === 'number' ? key : String(key)));
}

/** Makes a fault for each issue, and one for a failure that lists none. */
export function faultsOf(
  issues: readonly SchemaIssue[],
  subject: string,
  hasCause: boolean,
  pathOf: (keys: PathSegment[]) => PathSegment[] = (keys) => keys,
): (() => Error)[] {
  return (issues.length > 0 ? issues : [{}]).map(
    (issue) => () => faultOf(issue, subject, pathOf(keysOf(issue)), issues.length, hasCause),
  );
}

/** Gives an issue's place and kind. Its message is left out, since it may quote the value. */
function faultOf(
  issue: SchemaIssue,
  subject: string,
  path: PathSegment[],
  count: number,
  hasCause: boolean,
): Error {
  const kind = issue.code ?? issue.type;
  const check = typeof kind === 'string' ? `the check '${kind}' of its schema` : 'its schema';
  const more = count > 1 ? `, with ${count} issues in all` : '';
  return locate(
    new Fault(
      'validation_failed',
      `${subject} fails ${check}${more}`,
      hasCause ? { cause: issue } : {},
    ),
    ...path,
  );
}

const coercions = new WeakMap<StandardSchema, boolean>();

/** What a schema makes of an absent member, if it allows that: nothing, or its default. */
export function absenceUnder(schema: StandardSchema): { value: unknown } | undefined {
  const { value, issues } = runSchema(schema, undefined);
  if (issues) return undefined;
  if (value !== undefined && !coercions.has(schema)) {
    // One that coerces would give the text "undefined".
    const described = jsonSchemaOf(schema, 'input');
    coercions.set(schema, described !== undefined && !('default' in described));
  }
  return value !== undefined && coercions.get(schema) ? undefined : { value };
}
