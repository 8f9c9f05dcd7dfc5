/**
 * Sends Express responses through the policies, and reads bodies by them.
 *
 * @module json-policy/express
 */
import type { Request, RequestHandler } from 'express';
import { PolicyError } from '../errors.js';
import { isJsonRequest, isUnread, readBody, receive } from './http/bodies.js';
import { Exchange } from './http/exchange.js';
import { coverResponse, refuse } from './http/express-response.js';
import { Scopes } from './http/express-scopes.js';
import {
  checkRoute,
  setUp,
  type HttpOptions,
  type RouteOptions,
  type SerializerSource,
} from './http/options.js';
import { Refusal } from './http/refusal.js';

export type { HttpOptions, RouteOptions };

const scopesByRequest = new WeakMap<Request, Scopes>();

function exchangeOf(request: Request): Exchange<Request> {
  const { setup, route } = scopesByRequest.get(request)!.current;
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
    const scopes = scopesByRequest.get(request);
    if (scopes) scopes.enter(setup);
    else scopesByRequest.set(request, new Scopes(request, setup));
    coverResponse(response, () => exchangeOf(request));
    try {
      exchangeOf(request).checkSelection();
    } catch (thrown) {
      return void refuse(response, thrown);
    }
    next();
  };
}

/**
 * Middleware that adds a layer for one route or router, and reads `req.body` as `body`. Put it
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
export function routePolicy(options: RouteOptions): RequestHandler {
  checkRoute(options);
  return async (request, response, next) => {
    const scopes = scopesByRequest.get(request);
    // Express 4 does not hear of a rejection.
    if (!scopes) return next(new PolicyError('Mount jsonPolicy() before routePolicy().'));
    scopes.addRoute(options);
    const exchange = exchangeOf(request);
    // A route's policies may restrict a body that its router has read already.
    if (exchange.route.body && (options.body || options.policies?.length)) {
      try {
        const { bodyLimit } = exchange.setup.options;
        const received =
          isUnread(request) && (await receive(request, isJsonRequest(request), bodyLimit));
        readBody(request, exchange, () => received || request.body);
      } catch (thrown) {
        return thrown instanceof Refusal ? void refuse(response, thrown) : next(thrown);
      }
    }
    next();
  };
}
