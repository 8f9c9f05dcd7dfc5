/**
 * Typed writers and readers, for tRPC, Hono, Next.js and whatever else takes plain data.
 *
 * @module json-policy/codecs
 */
import { PolicyError, tupleOf, type JsonType, type Serializer } from '../index.js';
import type { Codec, CodecCall, Codecs } from './codec-types.js';
import { definitionKey, type Definition } from './definition.js';
import { inputSchema } from './input-schema.js';

export type { Codec } from './codec-types.js';

/**
 * A codec for each of the types. `typed` gives them the forms that the command `json-policy types`
 * has written down for this very module. It changes nothing at run time.
 */
export function codecs<C, const Types extends Readonly<Record<string, JsonType>>>(
  serializer: Serializer<C>,
  types: Types,
): Codecs<Types, C> & { typed<Wire>(): Codecs<Types, C, Wire> } {
  if (typeof serializer?.toPlain !== 'function' || typeof types !== 'object' || types === null)
    throw new PolicyError('Call codecs(serializer, { Name: Type }).');
  if (Object.hasOwn(types, 'typed'))
    throw new PolicyError("codecs() has a method 'typed'. Give that type another name.");
  const definition: Definition = {
    serializer: serializer as Serializer,
    types: { ...types },
    tuple: tupleFor(types),
  };
  const all = Object.fromEntries(
    Object.entries(types).map(([name, type]) => [name, codecOf(definition.serializer, type, {})]),
  );
  Object.defineProperties(all, {
    [definitionKey]: { value: definition },
    typed: { value: () => all },
  });
  return Object.freeze(all) as never;
}

function tupleFor(types: Readonly<Record<string, JsonType>>): JsonType {
  for (const [name, type] of Object.entries(types)) {
    try {
      tupleOf(type);
    } catch (error) {
      throw new PolicyError(
        (error as Error).message.replace('tupleOf()', () => `codecs(), ${name}`),
      );
    }
  }
  return tupleOf(...Object.values(types));
}

type Call = CodecCall<unknown>;

/** @param fixed What `with` has given that belongs to each call, and is no layer. */
function codecOf(
  serializer: Serializer,
  type: JsonType,
  fixed: Pick<Call, 'context' | 'select'>,
): Codec<unknown> {
  const { context } = fixed;
  const writing = (call: Call | undefined): Call & { type: JsonType } => ({
    ...fixed,
    ...call,
    type,
  });
  return Object.freeze({
    write: (value: unknown, call?: Call) => serializer.toPlain(value, writing(call)),
    writeAsync: (value: unknown, call?: Call) => serializer.toPlainAsync(value, writing(call)),
    read: (data: unknown, call?: Call) => serializer.fromPlain(type, data, { context, ...call }),
    with(call: Call) {
      const { context: nextContext = context, select = fixed.select, ...layer } = call;
      const child = Object.keys(layer).length > 0 ? serializer.with(layer) : serializer;
      return codecOf(child, type, { context: nextContext, select });
    },
    input: inputSchema(serializer, type, { context }),
  }) as Codec<unknown>;
}
