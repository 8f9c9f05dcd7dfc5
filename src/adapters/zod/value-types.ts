import {
  arrayOf,
  integer,
  jsonValue,
  lazy,
  literal,
  mapOf,
  nullable,
  optional,
  PolicyError,
  recordOf,
  setOf,
  tupleOf,
  unionOf,
  type JsonType,
} from '../../index.js';
import { definitionOf, lazyTargetOf, valuesOf, type Schema } from './insides.js';
import { changesValues, holdsObjects, objectPartsOf, schemasWithin } from './parts.js';

/** Before zod parses a value, or after. */
export type Side = 'input' | 'output';

const leaves: Record<string, JsonType> = {
  string: String,
  template_literal: String,
  boolean: Boolean,
  bigint: BigInt,
  date: Date,
  any: jsonValue,
  unknown: jsonValue,
};
const anyPrimitive = unionOf(String, Number, Boolean);
const understood = new Set(
  `${Object.keys(leaves).join(' ')} number file enum literal null undefined void optional nonoptional nullable default prefault catch
  readonly lazy pipe transform array set map record object tuple union`.split(/\s+/),
);

/** Whether each schema within it is of a kind that has a type here. */
export function isUnderstood(schema: Schema): boolean {
  return schemasWithin(schema).every(
    (one) => objectPartsOf(one) ?? understood.has(definitionOf(one).type),
  );
}

/** Whether a schema allows null, or an absent value. */
function allows(nothing: null | undefined, schema: Schema, side: Side): boolean {
  const { type, innerType, options } = definitionOf(schema);
  const isAbsence = nothing === undefined;
  switch (type) {
    case 'any':
    case 'unknown':
      return true;
    case 'null':
    case 'undefined':
    case 'void':
    case 'literal':
      return type === 'void' ? isAbsence : valuesOf(schema).includes(nothing);
    case 'optional':
    case 'nullable':
      return isAbsence === (type === 'optional') || allows(nothing, innerType!, side);
    case 'nonoptional':
      return !isAbsence && allows(nothing, innerType!, side);
    case 'default':
    case 'prefault':
      return isAbsence ? side === 'input' : allows(nothing, innerType!, side);
    case 'catch':
      return side === 'input' || allows(nothing, innerType!, side);
    case 'readonly':
      return allows(nothing, innerType!, side);
    case 'lazy':
      return allows(nothing, lazyTargetOf(schema), side);
    case 'union':
      return options!.some((option) => allows(nothing, option, side));
    case 'pipe':
      return allows(nothing, endOf(schema, side), side);
    default:
      return false;
  }
}

/** `type` with `nullable` and `optional`, where the schema allows those on any of the sides. */
export function withNothings(type: JsonType, schema: Schema, sides: readonly Side[]): JsonType {
  const isAllowed = (nothing: null | undefined): boolean =>
    sides.some((side) => allows(nothing, schema, side));
  const orNull = isAllowed(null) ? nullable(type) : type;
  return isAllowed(undefined) ? optional(orNull) : orNull;
}

/** The end of a pipe that speaks for one side. What a transform takes or gives is not declared, so there it is the other. */
function endOf(pipe: Schema, side: Side): Schema {
  const { in: first, out: last } = definitionOf(pipe);
  const [own, other] = side === 'input' ? [first!, last!] : [last!, first!];
  return definitionOf(own).type === 'transform' ? other : own;
}

/** Turns the schemas of members into types, for one side. */
export class ValueTypes {
  readonly #ofLazy = new Map<Schema, JsonType>();

  constructor(
    readonly side: Side,
    readonly tokenOf: (object: Schema) => JsonType,
  ) {}

  /** With `nullable` and `optional`, where the schema allows those. */
  typeOf(schema: Schema): JsonType {
    return withNothings(this.presentTypeOf(schema), schema, [this.side]);
  }

  /** The type of the values other than null and undefined. It is `Object` where a transform gives them. */
  presentTypeOf(schema: Schema): JsonType {
    if (objectPartsOf(schema)) return this.tokenOf(schema);
    const definition = definitionOf(schema);
    const { type, innerType } = definition;
    const isInput = this.side === 'input';
    if (isInput && definition.coerce) return anyPrimitive;
    if (isInput && type === 'catch' && !holdsObjects(schema)) return jsonValue;
    if (innerType) return this.presentTypeOf(innerType);
    switch (type) {
      case 'number':
        return [schema, ...(definition.checks ?? [])].some((one) =>
          definitionOf(one).format?.includes('int'),
        )
          ? integer
          : Number;
      case 'file':
        return File;
      case 'enum':
      case 'literal':
        return literalsOf(schema);
      case 'transform':
        return isInput ? jsonValue : Object;
      case 'pipe':
        return this.presentTypeOf(isInput ? definition.in! : definition.out!);
      case 'lazy':
        return this.#lazyTypeOf(schema);
      case 'array':
        return arrayOf(this.typeOf(definition.element!));
      case 'set':
        return setOf(this.typeOf(definition.valueType!));
      case 'map':
        return mapOf(
          definitionOf(definition.keyType!).type === 'number' ? Number : String,
          this.typeOf(definition.valueType!),
        );
      case 'record':
      case 'object':
        return recordOf(this.typeOf((definition.valueType ?? definition.catchall)!));
      case 'tuple':
        return this.#tupleTypeOf(definition.items!, definition.rest);
      case 'union':
        return this.#unionTypeOf(definition.options!);
      default:
        return leaves[type] ?? anyPrimitive;
    }
  }

  #lazyTypeOf(schema: Schema): JsonType {
    if (!this.#ofLazy.has(schema)) {
      this.#ofLazy.set(
        schema,
        lazy(() => type),
      );
      const type = this.presentTypeOf(lazyTargetOf(schema));
    }
    return this.#ofLazy.get(schema)!;
  }

  /** A tuple whose length varies is a list here, and zod checks its positions. */
  #tupleTypeOf(items: readonly Schema[], rest: Schema | null | undefined): JsonType {
    const isFixed = !rest && !items.some((item) => allows(undefined, item, this.side));
    const types = [...items, ...(rest ? [rest] : [])].map((item) => this.typeOf(item));
    return isFixed ? tupleOf(...types) : arrayOf(unionOf(...types));
  }

  #unionTypeOf(options: readonly Schema[]): JsonType {
    const present = options.filter(
      (option) => !['null', 'undefined', 'void'].includes(definitionOf(option).type),
    );
    // A string that zod would keep must not be read as the date or the bigint that it spells.
    const ordered = [...present.filter(takesAnyString), ...present];
    const types = [...new Set(ordered.map((option) => this.presentTypeOf(option)))];
    return types.length > 1 ? unionOf(...types) : (types[0] ?? anyPrimitive);
  }
}

function takesAnyString(schema: Schema): boolean {
  const { type, format, coerce, checks = [] } = definitionOf(schema);
  return type === 'string' && !format && !coerce && checks.length === 0;
}

function literalsOf(schema: Schema): JsonType {
  const values = valuesOf(schema).filter((value) => value !== null && value !== undefined);
  if (values.some((value) => typeof value === 'bigint')) return BigInt;
  return values.length > 0 ? literal(...(values as string[])) : anyPrimitive;
}

/** Throws where zod would parse an object that no token has read, and whose rules would then not hold. */
export function assertObjectsAreReached(schema: Schema, subject: string): void {
  const refuse = (problem: string): never => {
    throw new PolicyError(
      `zodTypes(): ${subject} ${problem}, so its rules could not be applied. Declare the object itself there.`,
    );
  };
  if (!holdsObjects(schema)) return;
  if (!isUnderstood(schema))
    refuse('has an object beside or within a kind of schema that has no JSON type');
  for (const { out, options = [] } of schemasWithin(schema).map(definitionOf)) {
    if (out && holdsObjects(out)) refuse('makes an object in a pipe or a preprocess');
    const rivals = options.filter(holdsObjects);
    if (rivals.length > 1 && rivals.some(changesValues))
      refuse('transforms one of several objects in a union');
  }
}
