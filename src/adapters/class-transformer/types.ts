import {
  arrayOf,
  mapOf,
  nullable,
  numberText,
  policy,
  setOf,
  typeToken,
  unionOf,
  type JsonType,
  type ModifiedProperty,
  type Policy,
} from '../../index.js';
import {
  cannotHonour,
  toPlain,
  type Model,
  type ModelClass,
  type Storage,
  type TypeDecorator,
} from './insides.js';

/** What one `@Type` comes to. */
export interface Typing {
  readonly apply?: (property: ModifiedProperty) => void;
  /** The policies of the tokens that it declares. */
  readonly tokens?: readonly Policy[];
  /** Runs on the value that was read, before any `@Transform`. */
  readonly afterReading?: ((value: unknown) => void) | undefined;
}

/** For these, `@Type` converts in both directions. Input that would give `NaN` is refused. */
const coercions = new Map<unknown, { coerce: (value: never) => unknown; from: JsonType }>([
  [Number, { coerce: Number, from: unionOf(Number, numberText, Boolean) }],
  [String, { coerce: String, from: unionOf(String, Number, Boolean) }],
  [Boolean, { coerce: Boolean, from: unionOf(Boolean, String, Number) }],
  [
    Date,
    {
      coerce: (value: Date) => (value instanceof Date ? value : new Date(value)),
      from: unionOf(Date, Number),
    },
  ],
]);

export function typingOf(decorator: TypeDecorator, storage: Storage): Typing {
  const { reflectedType, options } = decorator;
  const Class = classOf(decorator);
  if (([Object, Array, Promise] as unknown[]).includes(Class)) return {};
  if (([Set, Map] as unknown[]).includes(Class)) return { apply: (property) => property.as(Class) };

  /** `@Type` names the elements' class too. Only `emitDecoratorMetadata` tells which is meant. */
  const held = (type: JsonType, element = type): JsonType => {
    if (reflectedType === Array) return arrayOf(element);
    if (reflectedType === Set) return setOf(element);
    if (reflectedType === Map) return mapOf(String, element);
    const isUntold = ([undefined, Object, Promise] as unknown[]).includes(reflectedType);
    return isUntold ? unionOf(type, arrayOf(element)) : type;
  };

  const coercion = coercions.get(Class);
  if (coercion) {
    const { coerce, from } = coercion;
    const each = (value: unknown): never => mapLeaves(value, coerce) as never;
    return {
      apply: (property) =>
        property
          .convertUsing({ via: held(Class, nullable(Class)), serialize: each })
          .convertUsing({ via: held(from, nullable(from)), deserialize: each }),
    };
  }

  const { property: discriminator, subTypes } = options?.discriminator ?? {};
  if (discriminator && subTypes) {
    if (subTypes.some(({ value }) => typeof value !== 'function'))
      throw cannotHonour(
        decorator,
        'one of the subTypes of its @Type is no class. Check for a circular import.',
      );
    const token = typeToken<Model>(Class.name);
    // Of several names for one class, class-transformer writes the first, and subtypes() the last.
    const pairs = subTypes.map(({ name, value }) => [name, value] as const).reverse();
    const keepTag = (model: Model): Model => {
      const tag = subTypes.find(({ value }) => value === model.constructor)?.name;
      if (tag !== undefined && !(discriminator in model)) model[discriminator] = tag;
      return model;
    };
    return {
      apply: (property) => property.as(held(token)),
      tokens: [policy(token, (p) => p.subtypes(pairs, { discriminator, fallback: Class }))],
      afterReading: options?.keepDiscriminatorProperty
        ? (value) => mapLeaves(value, keepTag)
        : undefined,
    };
  }

  // class-transformer writes an instance of a subclass as the class that is named here, while the
  // subclass does not inherit a class-level @Exclude.
  const exposed =
    storage.getStrategy(Class) === 'excludeAll' &&
    storage.getExposedProperties(Class, toPlain).filter((name) => typeof name === 'string');
  return {
    apply(property) {
      property.as(held(Class));
      if (exposed) property.pick(...exposed);
    },
  };
}

function classOf(decorator: TypeDecorator): ModelClass {
  const perObject = new Proxy(
    {},
    {
      get(): never {
        throw new Error('It looks at the object.');
      },
    },
  );
  let Class: unknown;
  try {
    Class = decorator.typeFunction ? decorator.typeFunction(perObject) : decorator.reflectedType;
  } catch (cause) {
    throw cannotHonour(
      decorator,
      'its @Type threw, or chooses a class for each object. In a generic wrapper, remove it: instances keep their own decorators. Otherwise give it a discriminator, or replace it with subtypes() or unionOf() in a policy.',
      cause,
    );
  }
  if (typeof Class === 'function') return Class as ModelClass;
  throw cannotHonour(decorator, 'its @Type gives no class. Check for a circular import.');
}

function mapLeaves(value: unknown, change: (leaf: never) => unknown): unknown {
  if (typeof value !== 'object') return value === undefined ? value : change(value as never);
  if (value === null) return null;
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  if (value instanceof Set) return new Set([...value].map((item) => mapLeaves(item, change)));
  if (value instanceof Map)
    return new Map([...value].map(([key, item]) => [key, mapLeaves(item, change)]));
  return change(value as never);
}
