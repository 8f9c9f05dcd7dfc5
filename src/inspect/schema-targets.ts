import type { Direction } from '../policy/builder-types.js';
import type { Schema } from './value-schemas.js';

/** What a schema describes, and for which tool. */
export interface SchemaOptions {
  /** Default: `'serialize'`. */
  direction?: Direction | undefined;
  /** Default: `'draft-2020-12'`. Fastify takes `'draft-07'`. */
  target?: 'draft-2020-12' | 'draft-07' | 'openapi-3.1' | undefined;
  /**
   * Describes what `toPlain` gives for a value that fits its TypeScript type: a row has all its columns,
   * and a list holds no null unless that is declared. An object with members beyond its properties says so.
   */
  typed?: boolean | undefined;
  /** Describes what a call with this `select` writes. */
  select?: string | readonly string[] | null | undefined;
}

/** A schema for an OpenAPI document, and the components that it refers to. */
export type OpenApiSchema = {
  schema: Record<string, unknown>;
  components: { schemas: Record<string, Record<string, unknown>> };
};

/** How one target spells what the others spell otherwise. */
export interface Dialect {
  readonly draft: 'draft-2020-12' | 'draft-07';
  /** The start of a `$ref` to a definition. */
  readonly definitionsAt: string;
  /** Whether a model at the root stands in the document itself. */
  readonly inlinesRoot: boolean;
  /** The keyword for a tuple's elements. */
  readonly tupleKey: string;
  nameOf(title: string, direction: Direction): string;
  document(root: Schema, definitions: Schema): Schema;
}

function draft(
  name: Dialect['draft'],
  $schema: string,
  definitionsKey: string,
  tupleKey: string,
): Dialect {
  return {
    draft: name,
    definitionsAt: `#/${definitionsKey}/`,
    inlinesRoot: true,
    tupleKey,
    nameOf: (title) => title,
    document: (root, definitions) => ({
      $schema,
      ...root,
      ...(Object.keys(definitions).length > 0 && { [definitionsKey]: definitions }),
    }),
  };
}

export const dialects: Record<SchemaOptions['target'] & string, Dialect> = {
  'draft-2020-12': draft(
    'draft-2020-12',
    'https://json-schema.org/draft/2020-12/schema',
    '$defs',
    'prefixItems',
  ),
  'draft-07': draft('draft-07', 'http://json-schema.org/draft-07/schema#', 'definitions', 'items'),
  'openapi-3.1': {
    draft: 'draft-2020-12',
    definitionsAt: '#/components/schemas/',
    inlinesRoot: false,
    tupleKey: 'prefixItems',
    // The components of both directions end up in one document.
    nameOf: (title, direction) => (direction === 'deserialize' ? `${title}Input` : title),
    document: (schema, schemas) => ({ schema, components: { schemas } }),
  },
};
