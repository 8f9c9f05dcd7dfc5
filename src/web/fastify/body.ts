import { Readable } from 'node:stream';
import type { FastifyRequest, RouteOptions as Route } from 'fastify';
import { PolicyError, SerializationError } from '../../index.js';
import { chain } from '../../internals.js';
import { bytesUnlessChanged, emptyBody, receive } from '../shared/bodies.js';
import { isJsonRequest } from '../shared/content-types.js';
import type { Exchange } from '../shared/exchange.js';
import { badRequest, whenPassed } from '../shared/refusal.js';
import { readBody } from '../shared/reread.js';
import { isStockParser, replaceParsers, type Parser } from './insides.js';
import { refuse } from './reply.js';

/** What json-policy is to read, once all hooks have seen the body. */
const inputs = new WeakMap<FastifyRequest, () => unknown>();
const isRead = new WeakSet<FastifyRequest>();

/**
 * Keeps the body's bytes from Fastify's parser, which would round large integers and answer bad
 * JSON in its own way. They are read last of all hooks, when the context is known.
 */
export function addBodyHooks(
  route: Route,
  exchangeOf: (request: FastifyRequest) => Exchange<FastifyRequest>,
): void {
  const after = <Hook>(hooks: Hook | Hook[] | undefined, last: Hook): Hook[] =>
    [...[hooks ?? []].flat(), last] as Hook[];

  route.preParsing = after(route.preParsing, (request, reply, payload, done) => {
    if (!isJsonRequest(request)) return done(null, payload);
    replaceParsers(request, (type, find) => parserFor(request, route, type, find));
    // A body schema needs the parsed body.
    if (route.schema?.body) return done(null, payload);
    const { bodyLimit = request.routeOptions.bodyLimit } = exchangeOf(request).setup.options;
    receive(payload, true, bodyLimit)
      .then((bytes) => {
        if (bytes.length === 0) throw emptyBody();
        inputs.set(request, () => bytesUnlessChanged(bytes, request.body));
        const receivedEncodedLength = payload.receivedEncodedLength ?? bytes.length;
        return Object.assign(Readable.from([bytes], { objectMode: false }), {
          receivedEncodedLength,
        });
      })
      .then(
        (again) => done(null, again),
        (thrown: unknown) => reply.send(refuse(reply, thrown)),
      );
  });

  route.preHandler = after(route.preHandler, (request, reply, done) => {
    const read = (exchange: Exchange<FastifyRequest>): void => {
      readBody(request, exchange, inputs.get(request));
      isRead.add(request);
    };
    whenPassed(
      () => chain(exchangeOf(request).awaiting('context'), read),
      done,
      (thrown) => reply.send(refuse(reply, thrown)),
    );
  });

  const { handler } = route;
  route.handler = function (request, reply): unknown {
    if (isRead.has(request)) return handler.call(this, request, reply);
    const error = new PolicyError(
      "An onRoute hook has replaced the route's preHandler, which reads the body. Add to it instead.",
    );
    return refuse(reply, exchangeOf(request).failure(error));
  };
}

function parserFor(
  request: FastifyRequest,
  route: Route,
  type: string,
  find: (type: string) => Parser | undefined,
): Parser | undefined {
  const mediaType = type.replace(/\s*;.*/, '');
  const { content } = (route.schema?.body ?? {}) as { content?: Record<string, unknown> };
  // Fastify validates no content type that such a schema does not list.
  const takesAsJson =
    /^application\/.+\+json$/.test(mediaType) && (!content || mediaType in content);
  const parser = find(type) ?? (takesAsJson ? find('application/json') : undefined);
  if (route.schema?.body || !parser || !isStockParser(request, parser)) return parser;
  const fn: Parser['fn'] = (parsed, bytes, done) => {
    offerParsed(parsed, bytes as Buffer, parser);
    done(null, undefined);
  };
  return { ...parser, asString: false, asBuffer: true, fn };
}

/** Hooks get plain data, or null where it is no strict JSON. It is parsed only if one looks at it. */
function offerParsed(request: FastifyRequest, bytes: Buffer, stock: Parser): void {
  let given: { body: unknown } | undefined;
  let isStrict = true;
  const parse = (): unknown => {
    try {
      return JSON.parse(bytes.toString());
    } catch {
      isStrict = false;
      return null;
    }
  };
  Object.defineProperty(request, 'body', {
    configurable: true,
    enumerable: true,
    get: () => (given ??= { body: parse() }).body,
    // Fastify itself stores the parser's result, which is undefined.
    set: (body: unknown) => void (given = body === undefined ? given : { body }),
  });
  inputs.set(request, () => {
    if (isPoisoned(request, bytes, stock) && parse() !== null)
      throw badRequest(
        400,
        new SerializationError('invalid_json', 'The body has a key that names a prototype'),
      );
    return !given || (!isStrict && given.body === null)
      ? bytes
      : bytesUnlessChanged(bytes, given.body);
  });
}

/** Fastify's `onProtoPoisoning` and `onConstructorPoisoning` are its parser's. */
function isPoisoned(request: FastifyRequest, bytes: Buffer, stock: Parser): boolean {
  if (!['__proto__', 'constructor', '\\u00'].some((text) => bytes.includes(text))) return false;
  let isRefused = false;
  stock.fn(request, bytes.toString(), (error) => (isRefused = error !== null));
  return isRefused;
}
