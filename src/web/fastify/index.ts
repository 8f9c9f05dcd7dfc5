/**
 * Sends Fastify responses through the policies, and reads bodies by them.
 *
 * @module json-policy/fastify
 */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { PolicyError } from '../../index.js';
import type { Eventual } from '../../internals.js';
import { Exchange } from '../shared/exchange.js';
import {
  checkRoute,
  setUp,
  type HttpOptions,
  type RouteOptions,
  type SerializerSource,
  type Setup,
} from '../shared/options.js';
import { isStockError, whenPassed } from '../shared/refusal.js';
import { addBodyHooks } from './body.js';
import { assertKnownFastify, configOf } from './insides.js';
import { addReplyHooks, addWaitingHooks, coverReply, refuse } from './reply.js';

export type { HttpOptions, RouteOptions };

declare module 'fastify' {
  interface FastifyContextConfig {
    /** This route's own layer, and the type of its body. */
    jsonPolicy?: RouteOptions;
  }
}

/** The plug-in's options. */
export interface PluginOptions extends HttpOptions<FastifyRequest, unknown> {
  /** A serializer, or a function that picks one for each request. */
  serializer: SerializerSource<FastifyRequest, unknown>;
}

class FastifyExchange extends Exchange<FastifyRequest> {
  protected override isStockAnswer(body: unknown): boolean {
    return this.request.is404 && isStockError(body);
  }

  protected override under(setup: Setup<FastifyRequest>): FastifyExchange {
    return new FastifyExchange(setup, this.request, this.route);
  }
}

/** That of the innermost scope, where the plug-in is registered in several. */
const exchanges = new WeakMap<FastifyRequest, FastifyExchange>();
const readsBody = Symbol('json-policy reads the body');

/**
 * The plug-in. A route adds its own layer under `config.jsonPolicy`.
 *
 * @example
 * ```ts
 * import fastify from 'fastify';
 * import { jsonPolicy } from 'json-policy/fastify';
 *
 * class User { name = '' }
 * const app = fastify();
 * await app.register(jsonPolicy, { serializer: createSerializer() });
 * app.post('/users', { config: { jsonPolicy: { body: User } } }, async (request) => request.body);
 * ```
 */
export async function jsonPolicy(app: FastifyInstance, options: PluginOptions): Promise<void> {
  const { serializer, ...rest } = options;
  const setup = setUp(serializer, rest);
  assertKnownFastify(app);

  const cover = (reply: FastifyReply): void => {
    const { request } = reply;
    const exchange = new FastifyExchange(setup, request, configOf(request).jsonPolicy);
    exchanges.set(request, exchange);
    coverReply(reply, exchange);
  };
  app.addHook('onRequest', (_request, reply, done) => {
    cover(reply);
    done();
  });
  addReplyHooks(app, cover);
  if (setup.options.async) addWaitingHooks(app);

  app.addHook('onRoute', (route) => {
    const own = route.config?.jsonPolicy;
    if (own) checkRoute(own);
    if (!own?.body || readsBody in route.config!) return;
    route.config = { ...route.config, [readsBody]: true } as typeof route.config & {};
    addBodyHooks(route, (request) => exchanges.get(request)!);
  });

  app.addHook('preValidation', (request, reply, done) => {
    const exchange = exchanges.get(request)!;
    const check = (): Eventual<void> => {
      if (exchange.route.body && !(readsBody in configOf(request))) {
        throw exchange.failure(
          new PolicyError('Await app.register(jsonPolicy) before adding a route with a body type.'),
        );
      }
      return exchange.checkSelection();
    };
    whenPassed(check, done, (thrown) => reply.send(refuse(reply, thrown)));
  });
}

// Makes the hooks hold for the registering instance, and not for a scope of their own.
Object.assign(jsonPolicy, { [Symbol.for('skip-override')]: true });
