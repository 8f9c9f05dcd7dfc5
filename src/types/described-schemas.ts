// What a Standard Schema tells about itself.
import type { StandardSchema } from './type.js';

/** The Standard JSON Schema that a schema offers, if it can make one. */
export function jsonSchemaOf(
  schema: StandardSchema,
  side: 'input' | 'output',
  target = 'draft-2020-12',
): Record<string, unknown> | undefined {
  const { jsonSchema } = schema['~standard'] as {
    jsonSchema?: Record<typeof side, (options: object) => Record<string, unknown>>;
  };
  try {
    return jsonSchema?.[side]({ target });
  } catch {
    return undefined;
  }
}

const textSchemas = new WeakMap<StandardSchema, boolean>();

/** Whether a schema says that it takes and gives nothing but strings. */
export function isTextSchema(schema: StandardSchema): boolean {
  if (!textSchemas.has(schema)) {
    const sides = [jsonSchemaOf(schema, 'input'), jsonSchemaOf(schema, 'output')];
    textSchemas.set(
      schema,
      sides.every((side) => side?.type === 'string'),
    );
  }
  return textSchemas.get(schema)!;
}
