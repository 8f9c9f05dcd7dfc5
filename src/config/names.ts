// The forms by which a document reaches code: types, conditions and converters.
import {
  arrayOf,
  converters,
  integer,
  jsonValue,
  literal,
  mapOf,
  nullable,
  numberText,
  objectOf,
  optional,
  partialOf,
  recordOf,
  setOf,
  tupleOf,
  unionOf,
  type JsonType,
} from '../index.js';
import { isList, type PolicyTarget } from '../internals.js';
import {
  counted,
  dictionary,
  either,
  flag,
  keyed,
  list,
  mapped,
  number,
  pair,
  record,
  text,
  type Form,
  type Place,
} from './forms.js';

export type Condition = (value: unknown, owner: unknown, context: unknown) => boolean;

export function lookUp<Value>(
  what: string,
  name: string,
  known: Readonly<Record<string, Value>>,
  place: Place,
): Value {
  if (Object.hasOwn(known, name)) return known[name]!;
  const names = Object.keys(known);
  throw place.unknown(what, name, names, names.length > 0 ? '' : `The vocabulary has no ${what}s.`);
}

export const scalar = either(text, number, flag);

const builtInTypes = {
  String,
  Number,
  Boolean,
  BigInt,
  Date,
  URL,
  Uint8Array,
  Object,
  integer,
  numberText,
  jsonValue,
};

export const typeForm: Form<JsonType> = {
  schema: { $ref: '#/definitions/type' },
  expected: 'a type\'s name, or an object such as { "arrayOf": "User" }',
  fits: (value) => typeDefinition.fits(value),
  convert: (value, place) => typeDefinition.convert(value, place),
};

export const typeDefinition: Form<JsonType> = either(
  mapped(text, (name, place) =>
    lookUp<JsonType>('type', name, { ...builtInTypes, ...place.vocabulary.types }, place),
  ),
  mapped(
    counted(
      keyed<JsonType>({
        arrayOf: mapped(typeForm, (type) => arrayOf(type)),
        setOf: mapped(typeForm, (type) => setOf(type)),
        recordOf: mapped(typeForm, (type) => recordOf(type)),
        nullable: mapped(typeForm, (type) => nullable(type)),
        optional: mapped(typeForm, (type) => optional(type)),
        partialOf: mapped(typeForm, (type) => partialOf(type as PolicyTarget)),
        mapOf: mapped(pair(typeForm, typeForm), (types) => mapOf(...types)),
        unionOf: mapped(list(typeForm), (types) => unionOf(...types)),
        tupleOf: mapped(list(typeForm, 0), (types) => tupleOf(...types)),
        objectOf: mapped(dictionary(typeForm), (fields) =>
          objectOf(Object.fromEntries(fields.map(({ key, value }) => [key, value]))),
        ),
        literal: mapped(list(scalar), (values) => literal(...values)),
      }),
      1,
      1,
    ),
    ([only]) => only!.value,
  ),
);

export const namedCondition = mapped(
  text,
  (name, place) => lookUp('condition', name, place.vocabulary.conditions ?? {}, place) as Condition,
);

/** With no key it would never hold, and so hide nothing. */
export const unlessContext = mapped(
  counted(dictionary(either(list(scalar, 0), scalar)), 1),
  (entries): Condition => {
    const allowed = entries.map(
      ({ key, value }) => [key, new Set<unknown>([value].flat())] as const,
    );
    return (_value, _owner, context) =>
      !allowed.every(([key, values]) => {
        const own = (context as Record<string, unknown> | undefined)?.[key];
        return isList(own) ? [...own].some((one) => values.has(one)) : values.has(own);
      });
  },
);

export const condition: Form<Condition> = either(
  namedCondition,
  mapped(record({ unlessContext }, 'unlessContext'), (given) => given.unlessContext),
);

const { localeNumber, ...builtInConverters } = converters;

export const conversion: Form<object> = either(
  mapped(text, (name, place) =>
    lookUp<object>(
      'converter',
      name,
      { ...builtInConverters, ...place.vocabulary.converters },
      place,
    ),
  ),
  mapped(record({ localeNumber: text }, 'localeNumber'), (given) =>
    localeNumber(given.localeNumber),
  ),
);

/** A condition with its arguments in the order of `ignoreInputIf`. */
export function forInput(holds: Condition): Condition {
  return (json, context, target) => holds(json, target, context);
}
