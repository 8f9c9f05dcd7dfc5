import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Exchange } from '../shared/exchange.js';
import { asRefusal, jsonContentType, staleHeaders } from '../shared/refusal.js';
import type { Written } from '../shared/written.js';
import { filteredError, type ErrorWriter } from './errors.js';
import {
  isPastErrorHandlers,
  replySerializer,
  scopeSerializer,
  type Serialize,
} from './insides.js';

export type Writer = Pick<Exchange, 'write' | 'attempt'> & ErrorWriter;

const covers = new WeakMap<FastifyReply, Cover>();

export function isCovered(reply: object): boolean {
  return covers.has(reply as FastifyReply);
}

/** Makes the reply write objects by the policies. A later call takes over, unless this one `isFinal`. */
export function coverReply(reply: FastifyReply, exchange: Writer, isFinal = false): void {
  const known = covers.get(reply);
  if (!known) covers.set(reply, new Cover(reply, exchange, isFinal));
  else if (!known.isFinal) Object.assign(known, { exchange, isFinal });
}

/** @param cover Runs first in each hook, for replies that an earlier hook sends. */
export function addReplyHooks(app: FastifyInstance, cover?: (reply: FastifyReply) => void): void {
  app.addHook('preSerialization', (_request, reply, payload, done) => {
    cover?.(reply);
    covers.get(reply)?.takeSerializer();
    done(null, payload);
  });
  app.addHook('onError', (_request, reply, _error, done) => {
    cover?.(reply);
    covers.get(reply)?.onError();
    done();
  });
}

class Cover {
  readonly #setSerializer: (serialize: Serialize | null) => unknown;
  /** While ours stands in its place: the serializer that the application gave this reply. */
  #displaced: { serialize: Serialize | null } | undefined;
  #isFiltering = false;

  constructor(
    readonly reply: FastifyReply,
    public exchange: Writer,
    public isFinal: boolean,
  ) {
    const { serializer, serialize } = reply;
    this.#setSerializer = (given) => serializer.call(reply, given as never);
    reply.serializer = (given) => {
      if (this.#displaced) this.#displaced.serialize = given;
      else this.#setSerializer(given);
      return reply;
    };
    // Plug-ins such as @fastify/compress make the text by this, and no hook runs for it.
    reply.serialize = (payload) =>
      this.#isFiltering ? serialize.call(reply, payload) : (this.#textOf(payload) as string);
  }

  /** A reply's serializer runs after all `preSerialization` hooks, whenever they were added. */
  takeSerializer(): void {
    if (this.#displaced) return;
    this.#displaced = { serialize: replySerializer(this.reply) };
    this.#setSerializer((payload) => {
      this.#giveSerializerBack();
      return this.#textOf(payload);
    });
  }

  onError(): void {
    const { reply } = this;
    const { send } = reply;
    this.#giveSerializerBack();
    reply.send = (payload) => {
      const goesToSchema = payload instanceof Error && isPastErrorHandlers(reply);
      return send.call(reply, goesToSchema ? filteredError(payload, this.exchange) : payload);
    };
  }

  #giveSerializerBack(): void {
    if (this.#displaced) this.#setSerializer(this.#displaced.serialize);
    this.#displaced = undefined;
  }

  #textOf(payload: unknown): unknown {
    const { reply, exchange } = this;
    this.#isFiltering = true;
    try {
      const filter = ownFilter(reply, this.#displaced?.serialize);
      const written = exchange.write(payload, reply.statusCode, filter?.isSchema);
      return exchange.attempt(() => (filter ? filter.apply(written) : written.text()));
    } catch (thrown) {
      return refuse(reply, thrown);
    } finally {
      this.#isFiltering = false;
    }
  }
}

export function refuse(reply: FastifyReply, thrown: unknown): string {
  const { status, body } = asRefusal(thrown);
  for (const header of staleHeaders) reply.removeHeader(header);
  reply.code(status).type(jsonContentType);
  return JSON.stringify(body);
}

/** The serializer or response schema that Fastify would use. It may hide fields too, and so gets its turn. */
export function ownFilter(
  reply: FastifyReply,
  ofReply = replySerializer(reply),
): { isSchema: boolean; apply(written: Written): unknown } | undefined {
  const mediaType = String(reply.getHeader('content-type') ?? 'application/json')
    .replace(/\s*;.*/, '')
    .toLowerCase();
  const custom = ofReply ?? scopeSerializer(reply);
  const serialize = custom ?? schemaSerializer(reply, mediaType);
  if (!serialize) return undefined;
  const isJson = mediaType.includes('json') && (!ofReply || reply.hasHeader('content-type'));
  // A schema takes a bigint for an integer. Of other formats than JSON, nothing is known.
  const inexact = !custom ? bigIntOrText : isJson ? undefined : String;
  const run = (written: Written): unknown => {
    const result = serialize(written.data(inexact), reply.statusCode);
    return typeof result === 'string' && isJson
      ? written.withEscapes(written.withDigits(result))
      : result;
  };
  const apply = (written: Written): unknown => {
    try {
      return run(written);
    } catch (error) {
      if (custom || !written.isSelected) throw error;
      // The schema requires a member that is not selected, so it judges the whole in the selection's place.
      return written.textWithin(JSON.parse(run(written.whole()) as string));
    }
  };
  return { isSchema: !custom, apply };
}

function bigIntOrText(digits: string): unknown {
  return /^-?\d+$/.test(digits) ? BigInt(digits) : digits;
}

function schemaSerializer(reply: FastifyReply, mediaType: string): Serialize | undefined {
  const status = String(reply.statusCode);
  const found = (reply.getSerializationFunction(status) ??
    reply.getSerializationFunction(`${status[0]}xx`) ??
    reply.getSerializationFunction('default')) as Serialize | Record<string, Serialize> | undefined;
  return typeof found === 'object' ? (found[mediaType] ?? found['*/*']) : found;
}
