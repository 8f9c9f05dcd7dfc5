/**
 * Policies, types and the serializer. Runs wherever JavaScript does.
 *
 * @module json-policy
 */
export type { Config, CallOptions } from './call-options.js';
export type { Registration } from './resolve/layers/layer-stack.js';
export { webDefaults, type Options } from './model/options.js';
export { PolicyError, SerializationError, type ErrorCode } from './errors.js';
export type { Exposure } from './inspect/exposure.js';
export type { Explanation } from './inspect/explanation.js';
export type { ModifiedProperty, PolicyBuilder, PropertyBuilder } from './policy/builder-types.js';
export { everywhere } from './policy/everywhere.js';
export { policyFactory } from './policy/factory.js';
export { hidden } from './policy/field-types.js';
export { converter, modifier, policy, policySet, type Policy } from './policy/items.js';
export { objectOf } from './policy/object-of.js';
export { createSerializer, Serializer } from './serializer.js';
export type { Naming } from './support/naming.js';
export { converters } from './types/converters.js';
export {
  arrayOf,
  enumOf,
  jsonValue,
  lazy,
  mapOf,
  recordOf,
  setOf,
  typeToken,
} from './types/descriptors.js';
export {
  integer,
  literal,
  nullable,
  numberText,
  optional,
  partialOf,
  tupleOf,
  unionOf,
} from './types/exact-descriptors.js';
export type { JsonType, JsonValue, TypeDescriptor, TypeToken, ValueOf } from './types/type.js';
