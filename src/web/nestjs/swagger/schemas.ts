import { isObject, isPlainObject, type Members } from '../../../internals.js';

export type Schema = Members;

const prefix = '#/components/schemas/';

/** A copy in which each reference to a component leads to the one that `rename` gives. */
export function withReferences<Part>(part: Part, rename: (name: string) => string): Part {
  if (Array.isArray(part)) return part.map((item: unknown) => withReferences(item, rename)) as Part;
  if (typeof part === 'string' && part.startsWith(prefix))
    return (prefix + rename(part.slice(prefix.length))) as Part;
  if (!isPlainObject(part)) return part;
  return Object.fromEntries(
    Object.entries(part).map(([key, value]) => [key, withReferences(value, rename)]),
  ) as Part;
}

export function referencesIn(part: unknown): string[] {
  const names: string[] = [];
  withReferences(part, (name) => (names.push(name), name));
  return names;
}

/** One of our schemas as OpenAPI 3.0 has it, which knows no null type, `const` or tuple. */
export function inOpenApi30(schema: Schema): Schema {
  const {
    type,
    const: constant,
    anyOf,
    properties,
    items,
    prefixItems,
    additionalProperties,
    contentEncoding,
    contentMediaType,
    allOf,
    if: _if,
    then: _then,
    ...rest
  } = schema;
  const types = [type ?? []].flat().filter((one) => one !== 'null');
  const options = ((anyOf ?? []) as Schema[]).filter((one) => one.type !== 'null').map(inOpenApi30);
  const isNullable =
    [type].flat().includes('null') || options.length < ((anyOf ?? []) as Schema[]).length;
  const choices = types.length > 1 ? types.map((one) => ({ type: one })) : options;
  return {
    ...(types.length === 1 && { type: types[0] }),
    ...rest,
    ...(constant !== undefined && { enum: [constant] }),
    ...(choices.length > 0 && { anyOf: choices }),
    ...(Array.isArray(allOf) && { allOf: allOf.map(inOpenApi30) }),
    ...(isObject(properties) && {
      properties: Object.fromEntries(
        Object.entries(properties).map(([key, one]) => [key, inOpenApi30(Object(one))]),
      ),
    }),
    ...((items ?? prefixItems) !== undefined && { items: inOpenApi30(Object(items)) }),
    ...(additionalProperties !== undefined && {
      additionalProperties: isObject(additionalProperties)
        ? inOpenApi30(additionalProperties)
        : additionalProperties,
    }),
    ...(contentEncoding === 'base64' && { format: 'byte' }),
    ...(contentMediaType !== undefined && { format: 'binary' }),
    ...(isNullable && { nullable: true }),
  };
}
