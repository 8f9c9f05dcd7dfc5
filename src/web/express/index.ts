/**
 * Sends Express responses through the policies, and reads bodies by them.
 *
 * @module json-policy/express
 */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, RequestHandler, Response } from 'express';
import { PolicyError } from '../../index.js';
import { assertNotLost, isUnread, receive } from '../shared/bodies.js';
import { isJsonRequest } from '../shared/content-types.js';
import { Exchange } from '../shared/exchange.js';
import {
  checkRoute,
  setUp,
  type HttpOptions,
  type RouteOptions,
  type SerializerSource,
} from '../shared/options.js';
import { Refusal, whenPassed } from '../shared/refusal.js';
import { readBody } from '../shared/reread.js';
import { Mounts } from './mounts.js';
import { coverResponse, refuse } from './response.js';

export type { HttpOptions, RouteOptions };

const mountsByRequest = new WeakMap<Request, Mounts>();

function exchangeOf(request: Request): Exchange<Request> {
  const { setup, route } = mountsByRequest.get(request)!.current;
  return new Exchange(setup, request, route);
}

/**
 * Middleware after which `res.json`, `res.jsonp` and `res.send` write objects by the policies.
 *
 * @example
 * ```ts
 * import express from 'express';
 * import { jsonPolicy } from 'json-policy/express';
 *
 * const serializer = createSerializer({ naming: 'snake_case' });
 * express().use(jsonPolicy(serializer, { context: (request) => request.res?.locals.viewer }));
 * ```
 */
export function jsonPolicy<C>(
  serializer: SerializerSource<Request, C>,
  options: HttpOptions<Request, C> = {},
): RequestHandler {
  const setup = setUp(serializer, options);
  return (request, response, next) => {
    const mounts = mountsByRequest.get(request);
    if (mounts) mounts.enter(setup);
    else mountsByRequest.set(request, new Mounts(request, setup));
    coverResponse(response, () => exchangeOf(request));
    whenPassed(
      () => exchangeOf(request).checkSelection(),
      next,
      (thrown) => refuse(response, thrown),
    );
  };
}

/**
 * Middleware that adds a layer for the rest of the request, and reads `req.body` as `body`. Put it
 * after authentication.
 *
 * @example
 * ```ts
 * import express from 'express';
 * import { routePolicy } from 'json-policy/express';
 *
 * class User { name = '' }
 * express().post('/users', routePolicy({ body: User, ignoreNull: true }), (request, response) => {
 *   response.json(request.body);
 * });
 * ```
 */
export function routePolicy(
  options: RouteOptions,
): (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void) => void {
  checkRoute(options);
  // With Express's own types, it would take away what a route's handlers know of their parameters.
  return async (incoming, outgoing, next) => {
    const [request, response] = [incoming as Request, outgoing as Response];
    const mounts = mountsByRequest.get(request);
    // Express 4 does not hear of a rejection.
    if (!mounts) return next(new PolicyError('Mount jsonPolicy() before routePolicy().'));
    mounts.addRoute(options);
    const exchange = exchangeOf(request);
    // A route's policies may restrict a body that its router has read already.
    if (exchange.route.body && (options.body || options.policies?.length)) {
      try {
        const { bodyLimit } = exchange.setup.options;
        const received =
          isUnread(request) && (await receive(request, isJsonRequest(request), bodyLimit));
        if (!received) assertNotLost(request, exchange);
        const awaited = exchange.isAsync ? await exchange.awaiting('context') : exchange;
        readBody(request, awaited, () => received || request.body);
      } catch (thrown) {
        return thrown instanceof Refusal ? void refuse(response, thrown) : next(thrown);
      }
    }
    next();
  };
}
