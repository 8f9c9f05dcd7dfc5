// Finds the application's classes behind schemas, by what the libraries that made them have recorded.
import type { Schema } from 'mongoose';
import { PolicyError, type TypeToken } from '../../index.js';
import type { Model, ModelClass } from '../shared/declare.js';
import { donorsOf } from './donors.js';
import {
  isSameOrCopy,
  nestClasses,
  ownSchemaOf,
  startsFromBaseOf,
  typegooseNameOf,
  typegoosePropertiesOf,
  type NestProperty,
} from './insides.js';
import { classesLostInMixed } from './mixed-paths.js';
import { pairedAt, pairsOfSchemas, type MongooseOptions } from './options.js';

type Original = ModelClass | TypeToken;

type Doubt = (type: unknown, isFreeForm: (name: string) => boolean) => string | undefined;

/** In the form that `generated` takes. */
export interface Origin {
  readonly standsFor: readonly Original[];
  readonly mayStandFor?: Doubt;
}

export function originOfSchema(
  Class: ModelClass,
  schema: Schema,
  options: MongooseOptions,
): Origin {
  const whole = pairsOfSchemas(options);
  const pairs = whole.filter(([made]) => made === Class || isSameOrCopy(schema, made));
  const paired = pairs.map(([, type]) => type) as Original[];
  const hasClass = paired.some((type) => typeof type === 'function');
  const typegooseName = typegooseNameOf(schema);
  if (typegooseName !== undefined) {
    if (hasClass) return { standsFor: paired };
    const origin = originInTypegoose(schema, typegooseName, options);
    return { ...origin, standsFor: [...origin.standsFor, ...paired] };
  }
  const { modelName } = Class as { modelName?: string };
  const { certain, possible } = originsInNest(schema.obj);
  // A schema that was put together from others keeps no trace of their classes.
  const namesakes = nestClasses()
    .map(({ target }) => target)
    .filter(({ name }) => certain.length === 0 && name === modelName);
  const suspects = hasClass ? [] : [...possible, ...namesakes];
  const donors = donorsOf(schema, whole);
  const isPossible = (Other: Original): boolean =>
    leadsTo(Other, [...suspects, ...donors]) || isLoadedInto(schema, Other);
  const doubt = doubtAbout(
    modelName ?? 'A subdocument',
    isPossible,
    'Pair the model or schema with each class that it is made from: mongoosePolicies(…, { classes: [[model, Class]] })',
  );
  const standsFor = [...new Set([...certain, ...paired])];
  return { standsFor, mayStandFor: withMixedPaths(doubt, schema.obj, standsFor) };
}

/** @nestjs/mongoose makes a nested path of a class that is given as `@Prop(Address)`. */
export function originOfNestedPath(schema: Schema, path: string, options: MongooseOptions): Origin {
  const definition = path.split('.').reduce((level, name) => Object(level)[name], schema.obj);
  const { certain, possible } = originsInNest(definition);
  const doubt = doubtAbout(
    `The nested path ${path}`,
    (Other) => leadsTo(Other, possible),
    'Give one of its own properties a @Prop({ type: … })',
  );
  const standsFor = [...certain, ...(pairedAt(schema, path, options) as Original[])];
  return { standsFor, mayStandFor: withMixedPaths(doubt, definition, standsFor) };
}

function withMixedPaths(doubt: Doubt, definition: unknown, owners: readonly Original[]): Doubt {
  const lost = classesLostInMixed(Object(definition), owners);
  return (type, isFreeForm) => {
    const [name] = lost.find(([name, Class]) => Class === type && isFreeForm(name)) ?? [];
    if (name === undefined) return doubt(type, isFreeForm);
    const { name: className } = type as Original;
    return `The path ${name} is Mixed, so the rules of ${className} would not hold there. Give ${className} a @Schema() and the path that type, or add p.property('${name}').as(…).`;
  };
}

function doubtAbout(subject: string, isPossible: (type: Original) => boolean, cure: string): Doubt {
  return (type) =>
    isPossible(type as Original)
      ? `${subject} may have been made from ${(type as Original).name}, whose rules would not hold for it. ${cure}.`
      : undefined;
}

function leadsTo(Base: Original, types: readonly unknown[]): boolean {
  const isSubclass = (type: unknown): boolean =>
    typeof Base === 'function' && (type as ModelClass).prototype instanceof Base;
  return types.some((type) => type === Base || isSubclass(type));
}

/** `loadClass` records no class, but keeps its very methods. */
function isLoadedInto({ methods }: Schema, Class: Original): boolean {
  if (typeof Class !== 'function' || ownSchemaOf(Class)) return false;
  const { prototype } = Class;
  return Object.entries(methods).some(
    ([name, method]) => Object.getOwnPropertyDescriptor(prototype, name)?.value === method,
  );
}

function originInTypegoose(schema: Schema, name: string, { getClass }: MongooseOptions): Origin {
  const fits = (Class: ModelClass): boolean =>
    typegoosePropertiesOf(Class).every((key) => schema.pathType(key) !== 'adhocOrUndefined');
  if (!getClass) {
    const isPossible = (Class: Original): boolean =>
      typeof Class === 'function' &&
      (Class.name === name || (typegoosePropertiesOf(Class).length > 0 && fits(Class)));
    const cure = "Pass Typegoose's function: mongoosePolicies(…, { getClass })";
    return { standsFor: [], mayStandFor: doubtAbout(name, isPossible, cure) };
  }
  const Class = getClass(name) as ModelClass | undefined;
  // The definition of a discriminator is merged with that of its base.
  const isMerged = 'discriminatorMapping' in schema && Boolean(schema.discriminatorMapping);
  if (Class && fits(Class) && (isMerged || startsFromBaseOf(schema, Class)))
    return { standsFor: [Class] };
  throw new PolicyError(
    `Typegoose has no class for the schema of ${name}, or another of that name. Give each class a name of its own, or pair the model or schema with its class: mongoosePolicies(…, { classes: [[model, Class]] }).`,
  );
}

/** An array in a definition is made anew, around the same options. */
function innermost(options: unknown): unknown {
  return Array.isArray(options) ? innermost(options[0]) : options;
}

/** The object that a `@Prop()` leaves in a definition. A bare type, as in `@Prop([String])`, leaves none. */
function traceOf({ options }: NestProperty): unknown {
  const trace = innermost(options);
  return typeof trace === 'object' ? trace : undefined;
}

/** A class is certain if the definition holds a trace that no other class has, and possible if nothing speaks against it. */
function originsInNest(definition: unknown): { certain: ModelClass[]; possible: ModelClass[] } {
  const paths = Object(definition) as Model;
  const classes = nestClasses();
  const all = classes.flatMap(({ properties = [] }) => properties);
  const isThere = (property: NestProperty): boolean =>
    Object.hasOwn(paths, property.propertyKey) &&
    (!traceOf(property) || traceOf(property) === innermost(paths[property.propertyKey]));
  const isUnique = (property: NestProperty): boolean =>
    traceOf(property) !== undefined &&
    all.every((other) => other.target === property.target || traceOf(other) !== traceOf(property));
  const certain = classes.filter(({ target, properties = [] }) =>
    properties.some((one) => one.target === target && isThere(one) && isUnique(one)),
  );
  const possible = classes.filter(
    ({ properties = [] }) =>
      properties.length > 0 &&
      properties.every(({ propertyKey }) =>
        isThere(properties.find((first) => first.propertyKey === propertyKey)!),
      ),
  );
  const targets = certain.map(({ target }) => target);
  return {
    certain: targets.filter((Base) => !targets.some((one) => one.prototype instanceof Base)),
    possible: possible.map(({ target }) => target),
  };
}
