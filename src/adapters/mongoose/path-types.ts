import type { SchemaType } from 'mongoose';
import { integer, jsonValue, mapOf, unionOf, type JsonType } from '../../index.js';
import { decimalText, listOf, objectIdText, oneOf, uuidText } from '../shared/columns.js';
import type { Model } from '../shared/declare.js';
import {
  bytesOfBinary,
  elementOf,
  enumValuesOf,
  isBuiltIn,
  isLong,
  subdocumentClassOf,
  unionMembersOf,
} from './insides.js';

/** For each of Mongoose's types: what it is declared as, and its kind in JSON. */
const typesByInstance: Record<string, readonly [JsonType, string]> = {
  String: [String, 'string'],
  Number: [Number, 'number'],
  Boolean: [Boolean, 'boolean'],
  Date: [Date, 'string'],
  Buffer: [Buffer, 'string'],
  BigInt: [BigInt, 'string'],
  Int32: [integer, 'number'],
  Double: [Number, 'number'],
  Decimal128: [decimalText, 'string'],
  ObjectId: [objectIdText, 'string'],
  UUID: [uuidText, 'string'],
  Mixed: [jsonValue, 'any'],
};

/** @param related What a reference holds in place of an id, once it is populated. */
export function typeOf(path: SchemaType, related?: JsonType): JsonType | undefined {
  const { instance } = path;
  const Subdocument = subdocumentClassOf(path);
  const element = elementOf(path);
  if (instance === 'Array') return listOf(Subdocument ?? (element && typeOf(element, related)));
  if (instance === 'Map') return mapOf(String, (element && typeOf(element, related)) ?? jsonValue);
  const own =
    Subdocument ?? oneOf(enumValuesOf(path)) ?? typesByInstance[instance]?.[0] ?? unionAt(path);
  return related && own ? unionOf(related, own) : own;
}

/** Nothing if JSON does not tell the members apart, since a value could come back as another type. */
function unionAt(path: SchemaType): JsonType | undefined {
  const members = unionMembersOf(path);
  if (!members) return undefined;
  const kinds = members.map(({ instance }) =>
    instance === 'Array' ? 'array' : (typesByInstance[instance]?.[1] ?? 'object'),
  );
  const types = members.map((member) => typeOf(member));
  const isClear =
    new Set(kinds).size === kinds.length && !kinds.includes('any') && !types.includes(undefined);
  return isClear ? unionOf(...(types as JsonType[])) : undefined;
}

/** The path of the values within all arrays and Maps. */
export function leafOf(path: SchemaType): SchemaType {
  const element = subdocumentClassOf(path) ? undefined : elementOf(path);
  return element ? leafOf(element) : path;
}

/** A type that the application has written is its own to declare, and so does not count. */
export function isUnknown(path: SchemaType): boolean {
  const leaf = leafOf(path);
  return isBuiltIn(leaf) && typeOf(leaf) === undefined;
}

export function isHidden(path: SchemaType): boolean {
  const element = elementOf(path);
  return path.options?.select === false || (element !== undefined && isHidden(element));
}

/** Also true for the plain objects of another realm. */
export function isPlain(value: unknown): value is Model {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Changes each value within a path's arrays and Maps. What holds no changed value stays the same object. */
export function mapLeaves(
  path: SchemaType,
  value: unknown,
  change: (leaf: unknown) => unknown,
): unknown {
  const element = elementOf(path);
  if (!element) return change(value);
  if (typeof value !== 'object' || value === null) return value;
  const entries =
    value instanceof Map ? [...value] : Object.entries(Array.isArray(value) ? [...value] : value);
  const changed = entries.map(([key, item]) => [key, mapLeaves(element, item, change)] as const);
  if (changed.every(([, item], index) => item === entries[index]![1])) return value;
  return Array.isArray(value) ? changed.map(([, item]) => item) : new Map(changed);
}

/** `toJSON` gives bytes in the form that Node.js has for them, and a lean row as BSON's `Binary`. */
export function asBytes(value: unknown): unknown {
  const { type, data } = Object(value) as Model;
  return type === 'Buffer' && Array.isArray(data)
    ? Uint8Array.from(data)
    : (bytesOfBinary(value) ?? value);
}

/** A lean row has a 64-bit integer as a number where that holds it, and else as BSON's `Long`. */
export function asBigInt(value: unknown): unknown {
  const isInteger = Number.isSafeInteger(value) || isLong(value);
  return isInteger ? BigInt(String(value)) : value;
}

/** Before Mongoose 9, `toJSON` may give a UUID as its bytes. */
export function asUuid(value: unknown): unknown {
  const bytes = isPlain(value) ? asBytes(value) : undefined;
  if (!(bytes instanceof Uint8Array)) return value;
  const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
