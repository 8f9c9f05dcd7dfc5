import {
  lazy,
  objectOf,
  policy,
  PolicyError,
  typeToken,
  type JsonType,
  type Policy,
  type TypeToken,
} from '../../index.js';
import type { Model, Property, Rules } from '../shared/declare.js';
import { anyObject, definitionOf, encode, isSchema, type Schema } from './insides.js';
import { keysTakenOver } from './lineage.js';
import {
  changesValues,
  holdsObjects,
  objectPartsOf,
  objectsWithin,
  schemasWithin,
  withoutObjects,
  type ObjectParts,
} from './parts.js';
import { assertObjectsAreReached, isUnderstood, ValueTypes, withNothings } from './value-types.js';

type Copies = NonNullable<NonNullable<Parameters<Rules['generated']>[0]>['copies']>;

/** Gives each object schema a token and a policy: the named ones, and all that they lead to. */
export class ObjectTypes {
  readonly named = new Map<Schema, TypeToken<Model>>();
  readonly policies: Policy[] = [];
  readonly #unnamed = new Map<Schema, JsonType>();
  readonly #input = new ValueTypes('input', (object) => this.#tokenOf(object));
  readonly #output = new ValueTypes('output', (object) => this.#tokenOf(object));
  /** The member whose type is being made, for messages. */
  #subject = '';

  constructor(schemas: readonly (readonly [name: string, schema: Schema])[]) {
    for (const [name, schema] of schemas)
      if (!this.named.has(schema)) this.named.set(schema, typeToken(name));
    for (const [schema, token] of this.named) {
      const parts = listedPartsOf(schema, token.name);
      const fields = this.#fieldsOf(parts, token.name);
      this.policies.push(
        policy(token, (p) => {
          p.generated({
            list: 'named',
            copies: this.#copiesIn(schema, parts),
            foundIn: (other) => keysFoundIn(other, parts),
          });
          p.fields(fields as never);
          this.#declareChecks(p, parts);
        }),
      );
    }
  }

  #tokenOf(schema: Schema): JsonType {
    const known = this.named.get(schema) ?? this.#unnamed.get(schema);
    if (known) return known;
    const subject = this.#subject;
    const parts = listedPartsOf(schema, subject);
    this.#unnamed.set(
      schema,
      lazy(() => token),
    );
    const token = objectOf(this.#fieldsOf(parts, subject)) as TypeToken<Model>;
    this.#unnamed.set(schema, token);
    this.policies.push(
      policy(token, (p) =>
        this.#declareChecks(p.generated({ copies: this.#copiesIn(schema, parts) }), parts),
      ),
    );
    this.#subject = subject;
    return token;
  }

  /** One list serves both directions, so it allows the null and the absence that either side allows. */
  #fieldsOf({ shape }: ObjectParts, owner: string): Record<string, JsonType> {
    const entries = Object.entries(shape).map(([key, schema]) => {
      this.#subject = `${owner}.${key}`;
      assertObjectsAreReached(schema, this.#subject);
      const type = isUnderstood(schema) ? this.#output.presentTypeOf(schema) : Object;
      return [key, withNothings(type, schema, ['input', 'output'])] as const;
    });
    return Object.fromEntries(entries);
  }

  #declareChecks(p: Rules, { shape, checks, others }: ObjectParts): void {
    for (const [key, schema] of Object.entries(shape)) {
      const property = p.property(key).parseWith(parserFor(schema));
      if (!isUnderstood(schema)) property.asUnknown();
      else if (changesValues(schema)) this.#declareInput(property, schema);
    }
    if (checks.length > 0) p.validateWith(anyObject(checks));
    if (others === 'reject') p.unknownMembers('reject');
  }

  /** Reads a member by the type that it has before zod changes it. A codec also says how to change it back. */
  #declareInput(property: Property, schema: Schema): void {
    const via = this.#input.presentTypeOf(schema);
    const pipes = schemasWithin(schema)
      .map(definitionOf)
      .filter(({ type }) => type === 'pipe' || type === 'transform');
    const isCodec = pipes.length > 0 && pipes.every(({ reverseTransform }) => reverseTransform);
    const serialize = (value: unknown): unknown => encode(withoutObjects(schema), value);
    property.convertUsing({
      via,
      deserialize: (wire) => wire,
      ...(isCodec && { serialize: serialize as never }),
    });
  }

  /**
   * `extend`, `pick`, `describe` and their like make a new schema, which shares its members' schemas with the original.
   * A schema with no name cannot be given rules, so there the same key is cause enough to suspect a secret.
   */
  #copiesIn(schema: Schema, { shape }: ObjectParts): Copies {
    const keys = Object.keys(shape);
    return [...this.named].flatMap(([original, token]): Copies => {
      const theirs = original === schema ? {} : objectPartsOf(original)!.shape;
      const alike = keys.filter((key) => Object.hasOwn(theirs, key));
      const shared = keysTakenOver(shape, theirs);
      const copies: Copies = [
        { of: token, direction: 'serialize', names: this.named.has(schema) ? shared : alike },
        { of: token, direction: 'deserialize', names: shared },
      ];
      return copies.filter(({ names }) => names.length > 0);
    });
  }
}

/** The keys that any object within a schema has taken over from `parts`. */
function keysFoundIn(schema: unknown, parts: ObjectParts): string[] {
  return isSchema(schema)
    ? objectsWithin(schema).flatMap(({ shape }) => keysTakenOver(shape, parts.shape))
    : [];
}

function listedPartsOf(schema: Schema, subject: string): ObjectParts {
  const parts = objectPartsOf(schema)!;
  if (parts.others !== 'keep') return parts;
  throw new PolicyError(
    `zodTypes(): ${subject} keeps unknown keys, which a list of members would drop. Use z.object(), with a z.record() member for free-form data.`,
  );
}

/** A default is the application's own value, so zod alone fills in the objects within it. */
function parserFor(schema: Schema): Parameters<Property['parseWith']>[0] {
  if (!holdsObjects(schema)) return schema;
  const shallow = withoutObjects(schema);
  const validate = (value: unknown): unknown =>
    (value === undefined ? schema : shallow)['~standard'].validate(value);
  return { '~standard': { validate } };
}
