// What the command needs of a result of `codecs()`. It may come from another installed copy, so the key is a registered symbol.
import type { JsonType, Serializer } from '../index.js';

export const definitionKey = Symbol.for('json-policy.codecs');

export interface Definition {
  readonly serializer: Serializer;
  readonly types: Readonly<Record<string, JsonType>>;
  /** All the types in their order, so that one schema describes them and each model once. */
  readonly tuple: JsonType;
}
