import 'reflect-metadata';
import { Expose, instanceToPlain, plainToInstance, Transform, Type } from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import fastJson from 'fast-json-stringify';
import { arrayOf, createSerializer, nullable, optional, policy, recordOf } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import * as serializr from 'serializr';
import { z } from 'zod';
import { handWrittenMapper, mapValues } from './mapper.js';
import { typiaCheck } from './typia.js';
import { holdsModels } from './workloads.js';

/** Declares every property's type, so that reading checks all values. */
export function configFor({ models }, { withFields = false } = {}) {
  const primitives = { string: String, number: Number, boolean: Boolean };
  const declared = ({ array, record, model, primitive }) =>
    array
      ? arrayOf(declared(array))
      : record
        ? recordOf(declared(record))
        : (primitives[primitive] ?? models[model].Class);
  const policies = Object.values(models).map(({ Class, fields }) =>
    policy(Class, (p) => {
      const listed = ({ name, type, isNullable }) => [
        name,
        isNullable ? optional(nullable(declared(type))) : declared(type),
      ];
      if (withFields) p.fields(Object.fromEntries(fields.map(listed)));
      for (const { name, wire, type } of fields) {
        const property = p.property(name).rename(wire);
        if (!withFields) property.as(declared(type));
      }
    }),
  );
  return { ignoreNull: true, policies };
}

function jsonPolicy(workload, { withFields, ...options } = {}) {
  const serializer = createSerializer({ ...configFor(workload, { withFields }), ...options });
  const Root = workload.models[workload.root].Class;
  return {
    write: (value) => serializer.serialize(value),
    read: (text) => serializer.deserialize(Root, text),
  };
}

function baseline(workload) {
  const { toWire, fromWire } = handWrittenMapper(workload);
  return {
    write: (value) => JSON.stringify(toWire(value)),
    read: (text) => fromWire(JSON.parse(text)),
  };
}

function withFastJsonStringify(workload) {
  const schemaOf = ({ array, record, model, primitive }) =>
    array
      ? { type: 'array', items: schemaOf(array) }
      : record
        ? { type: 'object', additionalProperties: schemaOf(record) }
        : model
          ? { $ref: `#/definitions/${model}` }
          : { type: primitive };
  const definitions = mapValues(workload.models, ({ fields }) => ({
    type: 'object',
    properties: Object.fromEntries(fields.map(({ wire, type }) => [wire, schemaOf(type)])),
  }));
  const stringify = fastJson({ definitions, ...definitions[workload.root] });
  const { toWire } = handWrittenMapper(workload);
  return { write: (value) => stringify(toWire(value)) };
}

function classTransformer({ models, root }) {
  const options = { exposeDefaultValues: true };
  for (const { Class, fields } of Object.values(models)) {
    for (const { name, wire, type, isNullable } of fields) {
      const decorate = (decorator) => decorator(Class.prototype, name);
      const Inner = models[(type.array ?? type.record ?? type).model]?.Class;
      if (name !== wire) decorate(Expose({ name: wire }));
      if (isNullable) decorate(Transform(({ value }) => value ?? undefined, { toPlainOnly: true }));
      if (Inner && !type.record) {
        decorate(Reflect.metadata('design:type', type.array ? Array : Inner));
        decorate(Type(() => Inner));
      }
      if (Inner && type.record) {
        const toInstances = ({ obj }) =>
          mapValues(obj[wire], (item) => plainToInstance(Inner, item, options));
        decorate(Transform(toInstances, { toClassOnly: true }));
      }
    }
  }
  return {
    write: (value) => JSON.stringify(instanceToPlain(value)),
    read: (text) => plainToInstance(models[root].Class, JSON.parse(text), options),
  };
}

/** It goes by the decorators that `classTransformer` has applied. */
function withDecorators({ models, root }) {
  const serializer = createSerializer({ policies: [decoratorPolicies(defaultMetadataStorage)] });
  return {
    write: (value) => serializer.serialize(value),
    read: (text) => serializer.deserialize(models[root].Class, text),
  };
}

function withSerializr({ models, root }) {
  const { alias, createModelSchema, list, map, object, primitive, raw, SKIP } = serializr;
  const schemas = mapValues(models, ({ Class }) => createModelSchema(Class, {}));
  const schemaOf = (type) => {
    if (!holdsModels(type)) return type.primitive ? primitive() : raw();
    if (type.model) return object(schemas[type.model]);
    return type.array ? list(schemaOf(type.array)) : map(schemaOf(type.record));
  };
  const omittingNull = (schema) => ({
    ...schema,
    serializer: (value, ...rest) => (value === null ? SKIP : schema.serializer(value, ...rest)),
  });
  for (const [model, { fields }] of Object.entries(models)) {
    for (const { name, wire, type, isNullable } of fields) {
      schemas[model].props[name] = alias(
        wire,
        isNullable ? omittingNull(schemaOf(type)) : schemaOf(type),
      );
    }
  }
  return {
    write: (value) => JSON.stringify(serializr.serialize(schemas[root], value)),
    read: (text) => serializr.deserialize(schemas[root], JSON.parse(text)),
  };
}

/** It checks the wire data and gives it back as it is, with no classes and no renaming. */
function withZod({ models, root }) {
  const schemaOf = ({ array, record, model, primitive }) =>
    array
      ? z.array(schemaOf(array))
      : record
        ? z.record(z.string(), schemaOf(record))
        : model
          ? schemas[model]
          : z[primitive]();
  const schemas = mapValues(models, ({ fields }) => {
    const shape = {};
    for (const { wire, type, isNullable } of fields) {
      const get = () => (isNullable ? schemaOf(type).nullish() : schemaOf(type));
      Object.defineProperty(shape, wire, { get, enumerable: true, configurable: true });
    }
    return z.object(shape);
  });
  return { check: (text) => schemas[root].parse(JSON.parse(text)) };
}

function zodThenMapper(workload) {
  const { check } = withZod(workload);
  const { fromWire } = handWrittenMapper(workload);
  return { read: (text) => fromWire(check(text)) };
}

function typiaThenMapper(workload, direction) {
  if (direction === 'serialize') return {};
  const check = typiaCheck(workload);
  const { fromWire } = handWrittenMapper(workload);
  return { read: (text) => fromWire(check(JSON.parse(text))) };
}

export const contenders = {
  baseline,
  'json-policy': (workload) => jsonPolicy(workload),
  'json-policy, fields': (workload) => jsonPolicy(workload, { withFields: true }),
  'json-policy, sealed': (workload) => jsonPolicy(workload, { withFields: true, sealed: true }),
  "json-policy, compile: 'never'": (workload) => jsonPolicy(workload, { compile: 'never' }),
  'mapper + fast-json-stringify': withFastJsonStringify,
  serializr: withSerializr,
  'class-transformer': classTransformer,
  'json-policy, the same decorators': withDecorators,
  'zod alone': withZod,
  'zod + mapper': zodThenMapper,
  'typia + mapper': typiaThenMapper,
};
