// Fastify has no public way to ask which serializer, parser or error handler is in force. Its
// symbols are found by their descriptions, since NestJS may bring a copy of Fastify of its own.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { PolicyError } from '../../index.js';
import { prototypeChain } from '../../internals.js';

export type Serialize = (payload: unknown, status?: number) => unknown;

export interface Parser {
  readonly asString: boolean;
  readonly asBuffer: boolean;
  readonly fn: (
    request: FastifyRequest,
    body: string | Buffer,
    done: (error: unknown, body?: unknown) => void,
  ) => void;
}

interface Parsers {
  getParser(contentType: string): Parser | undefined;
}

type Insides = Record<symbol, unknown>;

const symbols = new WeakMap<object, Map<string, symbol>>();

function symbolOf(holder: object, name: string): symbol | undefined {
  const prototype = Object.getPrototypeOf(holder) as object;
  if (!symbols.has(prototype)) symbols.set(prototype, new Map());
  const known = symbols.get(prototype)!;
  const found =
    known.get(name) ??
    prototypeChain(holder)
      .flatMap(Object.getOwnPropertySymbols)
      .find(({ description }) => description === `fastify.${name}`);
  if (found) known.set(name, found);
  return found;
}

/** A Fastify that lacks one of these could send past the policies. */
function neededSymbol(holder: object, name: string): symbol {
  const symbol = symbolOf(holder, name);
  if (symbol) return symbol;
  throw new PolicyError(
    `This json-policy does not know this version of Fastify, which has no ${name}.`,
  );
}

const inside = (holder: object, name: string): unknown =>
  (holder as Insides)[neededSymbol(holder, name)];

/** What `reply.serializer()` was given. */
export function replySerializer(reply: FastifyReply): Serialize | null {
  return inside(reply, 'reply.serializer') as Serialize | null;
}

/** What `setReplySerializer()` was given for the reply's route. */
export function scopeSerializer(reply: FastifyReply): Serialize | undefined {
  return (
    (inside(inside(reply, 'context') as object, 'replySerializerDefault') as Serialize | null) ??
    undefined
  );
}

/** Whether an error that is sent now is past all handlers, and is written by Fastify itself. If that is not known, it may be. */
export function isPastErrorHandlers(reply: FastifyReply): boolean {
  const symbol = symbolOf(reply, 'reply.nextErrorHandler');
  const next =
    symbol && ((reply as unknown as Insides)[symbol] as { func?: unknown } | false | undefined);
  return !(next && next.func);
}

const replaced = new WeakSet<Parsers>();

/** Lets `choose` pick the parsers of the request's route, and of no other. The first call holds. */
export function replaceParsers(
  request: FastifyRequest,
  choose: (contentType: string, find: Parsers['getParser']) => Parser | undefined,
): void {
  const route = inside(request, 'context') as { contentTypeParser: Parsers };
  const shared = route.contentTypeParser;
  if (replaced.has(shared)) return;
  const getParser: Parsers['getParser'] = (type) =>
    choose(type, (other) => shared.getParser(other));
  replaced.add(
    (route.contentTypeParser = Object.assign(Object.create(shared) as Parsers, { getParser })),
  );
}

/**
 * Whether a parser is Fastify's own for JSON. `getDefaultJsonParser()` makes a new closure each time,
 * so its code is compared with that of the one that Fastify holds. A minifier changes both alike.
 */
export function isStockParser(request: FastifyRequest, { fn }: Parser): boolean {
  const { contentTypeParser } = inside(request, 'context') as { contentTypeParser: Parsers };
  const stock = inside(contentTypeParser, 'defaultJSONParse');
  return fn === stock || String(fn) === String(stock);
}

/** A route's `config`, which Fastify 4 had under another name until 4.23. */
export function configOf(request: FastifyRequest): FastifyRequest['routeOptions']['config'] {
  const config = request.routeOptions?.config ?? (request as { routeConfig?: never }).routeConfig;
  if (config) return config;
  throw new PolicyError(
    'This json-policy does not know this version of Fastify, whose requests have no config.',
  );
}

/** Throws at the start for a Fastify that would fail at each request. */
export function assertKnownFastify(app: FastifyInstance): void {
  const [major = 0, minor = 0] = app.version.split('.').map(Number);
  if (major < 4 || (major === 4 && minor < 10))
    throw new PolicyError(
      `json-policy supports Fastify 4.23 to 5, and this is Fastify ${app.version}.`,
    );
  neededSymbol(app, 'replySerializerDefault');
}
