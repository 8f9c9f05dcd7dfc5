import { setImmediate } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply, preSerializationHookHandler } from 'fastify';
import { catching, chain, type Eventual } from '../../internals.js';
import type { Exchange } from '../shared/exchange.js';
import { overriding } from '../shared/overriding.js';
import { asRefusal, jsonContentType, staleHeaders, whenPassed } from '../shared/refusal.js';
import type { Written } from '../shared/written.js';
import { filteredError, type ErrorWriter } from './errors.js';
import { ownFilter, type Filter } from './filters.js';
import { configOf, isPastErrorHandlers, replySerializer, type Serialize } from './insides.js';

export type Writer = Pick<Exchange, 'write' | 'writeNow' | 'attempt' | 'isAsync'> & ErrorWriter;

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
export function addReplyHooks(
  app: FastifyInstance,
  cover?: (reply: FastifyReply, payload?: unknown) => void,
): void {
  app.addHook('preSerialization', (_request, reply, payload, done) => {
    cover?.(reply, payload);
    covers.get(reply)?.takeSerializer();
    done(null, payload);
  });
  app.addHook('onError', (_request, reply, _error, done) => {
    cover?.(reply);
    covers.get(reply)?.onError();
    done();
  });
}

const waitsItself = Symbol('json-policy waits in the last hook of this route');

/**
 * A reply's serializer cannot wait, so the text is made in the last `preSerialization` hook. That
 * is one of the route's own or, for a route that is older than this call, one of the instance's.
 */
export function addWaitingHooks(app: FastifyInstance): void {
  const prepare: preSerializationHookHandler = (_request, reply, payload, done) => {
    whenPassed(
      () => covers.get(reply)?.prepare(payload),
      () => done(null, payload),
      (thrown) => done(thrown as Error),
    );
  };
  app.addHook('onRoute', (route) => {
    route.config = { ...route.config, [waitsItself]: true } as typeof route.config & {};
    const others = [route.preSerialization ?? []].flat().filter((hook) => hook !== prepare);
    route.preSerialization = [...others, prepare] as preSerializationHookHandler[];
  });
  app.addHook('preSerialization', function (request, reply, payload, done) {
    if (waitsItself in configOf(request)) done(null, payload);
    else prepare.call(this, request, reply, payload, done);
  });
}

class Cover {
  readonly #setSerializer: (serialize: Serialize | null) => unknown;
  /** While ours stands in its place: the serializer that the application gave this reply. */
  #displaced: { serialize: Serialize | null } | undefined;
  #isFiltering = false;
  #prepared: { payload: unknown; text: unknown } | undefined;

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
      this.#isFiltering
        ? serialize.call(reply, payload)
        : (this.#textOf(payload, 'writeNow') as string);
  }

  /** A reply's serializer runs after all `preSerialization` hooks, whenever they were added. */
  takeSerializer(): void {
    if (this.#displaced) return;
    this.#displaced = { serialize: replySerializer(this.reply) };
    this.#setSerializer((payload) => {
      const prepared = this.#prepared;
      this.#giveSerializerBack();
      return prepared && prepared.payload === payload
        ? prepared.text
        : this.#textOf(payload, 'writeNow');
    });
  }

  /** Makes the text ahead of the reply's serializer. */
  prepare(payload: unknown): Eventual<void> {
    if (!this.exchange.isAsync) return;
    const keep = (text: unknown): void => void (this.#prepared = { payload, text });
    const text = this.#textOf(payload, 'write');
    if (!(text instanceof Promise)) return keep(text);
    // Fastify asks `sent` whether to go on to the handler, and may do so some ticks from now.
    const release = overriding(this.reply, { sent: true });
    return text.then(keep).finally(() => setImmediate().then(release));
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
    this.#displaced = this.#prepared = undefined;
  }

  #textOf(payload: unknown, method: 'write' | 'writeNow'): Eventual<unknown> {
    const { reply, exchange } = this;
    return catching(
      () => {
        const filter = ownFilter(reply, this.#displaced?.serialize);
        const written = exchange[method](payload, reply.statusCode, filter?.isSchema);
        return chain(written, (whole) =>
          exchange.attempt(() => (filter ? this.#filtered(filter, whole) : whole.text())),
        );
      },
      (thrown) => refuse(reply, thrown),
    );
  }

  /** The application's serializer may call `reply.serialize` with what the policies have left. */
  #filtered(filter: Filter, written: Written): unknown {
    this.#isFiltering = true;
    try {
      return filter.apply(written);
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
