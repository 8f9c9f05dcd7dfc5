import type { Contract } from '../model/contract.js';
import type { Converters } from '../model/type-rules.js';
import { Fault, locate } from '../support/fault.js';
import { inheritsFrom, isObject, isPlainObject, type Members } from '../support/objects.js';
import { infoOf, keyOf, sameType } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';

/** As much of a place as decides what a `$ref` may put there. */
interface Place {
  readonly type: JsonType | undefined;
  readonly conversion: Converters | undefined;
}

interface Depth {
  enter(json: object): void;
  leave(): void;
}

/** What an input object with an `$id` was read as. */
interface Reading {
  readonly place: Place;
  /** Absent while a converter or `constructUsing` still waits for its input. */
  result?: { value: unknown; contract: Contract | undefined };
}

function broken(reason: string): Fault {
  return new Fault('invalid_reference', reason);
}

/**
 * Reads the `$id`, `$ref` and `$values` form of .NET. Ids are collected first, because a `$ref` can
 * come before its `$id`: `JSON.parse` moves integer-like keys ahead, and an ignored member is not read.
 */
export class References {
  readonly #nodes = new Map<string, Members>();
  readonly #readings = new Map<unknown, Reading>();
  readonly #begun: unknown[] = [];
  readonly #visits = new Map<object, Set<unknown>>();

  constructor(root: unknown, depth: Depth) {
    this.#collect(root, depth);
  }

  /** Follows a `$ref` and opens `$values`. Each `$id` is read once, by `read`. */
  resolve(json: Members, place: Place, read: (content: unknown) => unknown): unknown {
    const node = Object.hasOwn(json, '$ref') ? this.#nodes.get(json.$ref as string) : json;
    if (!node) throw broken('A $ref names no $id of this document');
    const content = contentOf(node);
    if (!Object.hasOwn(node, '$id')) return read(content);
    const earlier = this.#readings.get(content);
    if (earlier) return valueFor(place, earlier);
    const reading: Reading = { place };
    this.#begin(content, reading);
    const value = read(content);
    reading.result = { value, contract: reading.result?.contract };
    return value;
  }

  /** What a `$ref` names, unless this visitor has asked for it before. */
  nodeOnce(reference: Members, visitor: object): Members | undefined {
    const seen = this.#visits.get(visitor) ?? new Set<unknown>();
    if (seen.has(reference.$ref)) return undefined;
    this.#visits.set(visitor, seen.add(reference.$ref));
    return this.#nodes.get(reference.$ref as string);
  }

  /** Lets a rearranged copy of an input object stand for it. */
  copied(original: object, copy: object): void {
    const reading = this.#readings.get(original);
    if (reading) this.#begin(copy, reading);
  }

  /** Returns what forgets all that is read from now on, for an attempt that fails. */
  mark(): () => void {
    const { length } = this.#begun;
    return () => this.#begun.splice(length).forEach((content) => this.#readings.delete(content));
  }

  #begin(content: unknown, reading: Reading): void {
    this.#readings.set(content, reading);
    this.#begun.push(content);
  }

  /** Makes a still empty value known, so that what is inside it can refer to it. */
  created(content: unknown, value: unknown, contract?: Contract): void {
    const reading = this.#readings.get(content);
    if (reading && !reading.place.conversion?.deserialize) reading.result = { value, contract };
  }

  /** Makes an object that a patch is merged into known under the patch's `$id`. */
  merged(json: Members, place: Place, value: object, contract?: Contract): void {
    this.#readings.set(json, { place, result: { value, contract } });
  }

  #collect(json: unknown, depth: Depth): void {
    if (!Array.isArray(json) && !isPlainObject(json)) return;
    if (!Array.isArray(json)) {
      checkForm(json);
      if (Object.hasOwn(json, '$ref')) return;
      if (this.#nodes.has(json.$id as string)) throw broken('An $id is used twice');
      if (Object.hasOwn(json, '$id')) this.#nodes.set(json.$id as string, json);
    }
    const content = contentOf(json as Members) as Members;
    depth.enter(json);
    for (const key of Array.isArray(content) ? content.keys() : Object.keys(content)) {
      try {
        this.#collect(content[key], depth);
      } catch (thrown) {
        throw locate(thrown, key);
      }
    }
    depth.leave();
  }
}

function contentOf(node: Members): unknown {
  return Object.hasOwn(node, '$values') ? node.$values : node;
}

function checkForm(node: Members): void {
  const keys = Object.keys(node);
  if (['$id', '$ref'].some((key) => keys.includes(key) && typeof node[key] !== 'string')) {
    throw broken('An $id or $ref must be a string');
  }
  if (keys.includes('$ref') && keys.length > 1) throw broken('A $ref must stand alone');
  const isWrapper =
    Array.isArray(node.$values) && keys.every((key) => ['$id', '$type', '$values'].includes(key));
  if (keys.includes('$values') && !isWrapper) {
    throw broken('$values must be an array, with no members beside it but $id');
  }
}

function valueFor(place: Place, { place: origin, result }: Reading): unknown {
  if (!result) {
    throw broken('A $ref points into a value that a converter or constructUsing has yet to build');
  }
  const mayFit = !infoOf(place.type).isPartial && !infoOf(origin.type).isPartial;
  if (sameType(place.type, origin.type) || (mayFit && fits(result, place.type)))
    return result.value;
  throw broken('A $ref points to a value of another type than its place declares');
}

/** A value fits only if it was read by the rules of the declared type: a `$ref` bypasses none. */
function fits(result: NonNullable<Reading['result']>, type: JsonType | undefined): boolean {
  const { value, contract } = result;
  const info = infoOf(type);
  if (info.form === 'union')
    return info.members.some((member) => infoOf(member).form === 'model' && fits(result, member));
  if (info.form === 'undeclared' || info.form === 'json') return true;
  if (info.form !== 'model' || !isObject(value)) return false;
  const key = keyOf(info.target);
  return inheritsFrom(value, key) || (contract?.identity.keys.includes(key) ?? false);
}
