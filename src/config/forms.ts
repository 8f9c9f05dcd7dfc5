// A form reads one part of a document and gives its JSON Schema, so that the two cannot drift apart.
import { PolicyError } from '../index.js';
import {
  didYouMean,
  Fault,
  isObject,
  isPlainObject,
  kindOf,
  locate,
  oneOf,
  pathOf,
  type PathSegment,
} from '../internals.js';
import type { Vocabulary } from './vocabulary.js';

type Schema = Record<string, unknown>;

const maxDepth = 256;
const maxPlaces = 1_000_000;

/** Where a value stands in the document. */
export class Place {
  constructor(
    readonly vocabulary: Vocabulary,
    readonly path: readonly PathSegment[] = [],
    readonly count = { places: 0 },
  ) {}

  at(key: PathSegment): Place {
    if (this.path.length >= maxDepth)
      throw this.error('this is nested too deep. The document may contain itself.');
    if (++this.count.places > maxPlaces)
      throw this.error('the document is too large. It may hold one part many times over.');
    return new Place(this.vocabulary, [...this.path, key], this.count);
  }

  error(problem: string, cause?: unknown): PolicyError {
    const path = pathOf(locate(new Fault('type_mismatch', problem), ...this.path) as Fault);
    return new PolicyError(
      `Policy document, at ${path}: ${problem}`,
      cause === undefined ? undefined : { cause },
    );
  }

  unknown(what: string, name: string, valid: readonly string[], cure = ''): PolicyError {
    return this.error(
      [`unknown ${what} '${name}'.`, valid.length > 0 && didYouMean(name, valid), cure]
        .filter(Boolean)
        .join(' '),
    );
  }

  /** Gives this place to what the builder or the serializer has refused. */
  placed(thrown: unknown): unknown {
    const isUnplaced =
      thrown instanceof PolicyError && !thrown.message.startsWith('Policy document');
    return isUnplaced ? this.error(thrown.message, thrown) : thrown;
  }

  within<Result>(job: () => Result): Result {
    try {
      return job();
    } catch (thrown) {
      throw this.placed(thrown);
    }
  }
}

export interface Form<Result> {
  readonly schema: Schema;
  /** For a message: what it takes. */
  readonly expected: string;
  /** Whether a value is of its kind, if not yet right. */
  fits(value: unknown): boolean;
  /** It meets only values that fit. */
  convert(value: never, place: Place): Result;
}

export type ResultOf<F> = F extends Form<infer Result> ? Result : never;

export function read<Result>(form: Form<Result>, value: unknown, place: Place): Result {
  if (form.fits(value)) return form.convert(value as never, place);
  const isInstance = isObject(value) && !Array.isArray(value) && !isPlainObject(value);
  throw place.error(
    `expected ${form.expected}, not ${isInstance ? 'an instance of a class' : kindOf(value)}.`,
  );
}

function plain<Result>(schema: Schema, expected: string, fits: Form<Result>['fits']): Form<Result> {
  return { schema, expected, fits, convert: (value) => value };
}

export const flag = plain<boolean>(
  { type: 'boolean' },
  'true or false',
  (value) => typeof value === 'boolean',
);
export const text = plain<string>(
  { type: 'string' },
  'a string',
  (value) => typeof value === 'string',
);
export const number = plain<number>({ type: 'number' }, 'a number', Number.isFinite);
export const limit = plain<number>(
  { type: 'integer', minimum: 1 },
  'a whole number of at least 1',
  (value) => value === Infinity || (Number.isInteger(value) && (value as number) > 0),
);
export const anything: Form<unknown> = {
  ...plain({}, 'a value', () => true),
  convert: (value) => structuredClone(value),
};

export function mapped<Given, Result>(
  form: Form<Given>,
  change: (given: Given, place: Place) => Result,
): Form<Result> {
  return {
    ...form,
    convert: (value, place) => place.within(() => change(form.convert(value, place), place)),
  };
}

/** A string in which `pattern` finds nothing wrong. */
export function textWithout(pattern: RegExp, problem: string): Form<string> {
  return mapped(
    { ...text, schema: { type: 'string', not: { pattern: pattern.source } } },
    (given, place) => {
      if (pattern.test(given)) throw place.error(problem);
      return given;
    },
  );
}

export function choice<const Choice extends string>(...choices: readonly Choice[]): Form<Choice> {
  return {
    ...text,
    schema: { enum: choices },
    expected: `'${choices.join("', '")}'`,
    convert(value, place): Choice {
      const problem = oneOf(...choices)(value);
      if (problem) throw place.error(problem);
      return value;
    },
  };
}

/** The first of these that a value fits. */
export function either<const Forms extends readonly Form<unknown>[]>(
  ...forms: Forms
): Form<ResultOf<Forms[number]>> {
  return {
    schema: { anyOf: forms.map(({ schema }) => schema) },
    expected: [...new Set(forms.map(({ expected }) => expected))].join(', or '),
    fits: (value) => forms.some((form) => form.fits(value)),
    convert: (value, place) =>
      forms.find((form) => form.fits(value))!.convert(value, place) as never,
  };
}

export function list<Item>(item: Form<Item>, minItems = 1): Form<Item[]> {
  return {
    schema: { type: 'array', items: item.schema, minItems },
    expected: 'a list',
    fits: Array.isArray,
    convert(items: unknown[], place): Item[] {
      if (items.length < minItems) throw place.error('the list is empty.');
      return Array.from(items, (one, index) => read(item, one, place.at(index)));
    },
  };
}

export function pair<First, Second>(
  first: Form<First>,
  second: Form<Second>,
): Form<[First, Second]> {
  return {
    schema: { type: 'array', items: [first.schema, second.schema], minItems: 2, maxItems: 2 },
    expected: 'a list of two',
    fits: (value) => Array.isArray(value) && value.length === 2,
    convert: ([a, b]: unknown[], place) => [
      read(first, a, place.at(0)),
      read(second, b, place.at(1)),
    ],
  };
}

/** One member of an object, as it was read. */
export interface Entry<Value> {
  readonly key: string;
  readonly value: Value;
  readonly place: Place;
}

function entries<Value>(
  schema: Schema,
  formOf: (key: string, place: Place) => Form<Value>,
): Form<Entry<Value>[]> {
  return {
    schema: { type: 'object', ...schema },
    expected: 'an object',
    fits: isPlainObject,
    convert: (members: object, outer) =>
      Object.entries(members).map(([key, value]) => {
        const place = outer.at(key);
        return { key, value: read(formOf(key, place), value, place), place };
      }),
  };
}

/** An object with keys of the author's choice. */
export function dictionary<Value>(form: Form<Value>): Form<Entry<Value>[]> {
  return entries({ additionalProperties: form.schema }, () => form);
}

/** An object with some of the given keys, in the author's order. */
export function keyed<Value>(forms: Record<string, Form<Value>>): Form<Entry<Value>[]> {
  const properties = Object.fromEntries(
    Object.entries(forms).map(([key, { schema }]) => [key, schema]),
  );
  return entries({ properties, additionalProperties: false }, (key, place) => {
    if (Object.hasOwn(forms, key)) return forms[key]!;
    throw place.unknown('key', key, Object.keys(forms));
  });
}

/** The same as an object of results. */
export function record<
  Forms extends Record<string, Form<unknown>>,
  Required extends keyof Forms & string = never,
>(
  forms: Forms,
  ...required: Required[]
): Form<
  { [Key in keyof Forms]?: ResultOf<Forms[Key]> } & { [Key in Required]: ResultOf<Forms[Key]> }
> {
  const form = mapped(keyed(forms), (given, place) => {
    const lacking = required.find((name) => !given.some(({ key }) => key === name));
    if (lacking) throw place.error(`'${lacking}' is missing.`);
    return Object.fromEntries(given.map(({ key, value }) => [key, value])) as never;
  });
  return required.length > 0 ? { ...form, schema: { ...form.schema, required } } : form;
}

/** Refuses an object with fewer or more members than these. */
export function counted<Value>(
  form: Form<Entry<Value>[]>,
  minProperties: number,
  maxProperties?: number,
): Form<Entry<Value>[]> {
  const schema = { ...form.schema, minProperties, ...(maxProperties && { maxProperties }) };
  return mapped({ ...form, schema }, (given, place) => {
    if (given.length >= minProperties && given.length <= (maxProperties ?? Infinity)) return given;
    throw place.error(`expected ${maxProperties ? 'exactly' : 'at least'} ${minProperties} key.`);
  });
}
