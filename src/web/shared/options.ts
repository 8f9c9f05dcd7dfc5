import { PolicyError, Serializer, type CallOptions, type JsonType } from '../../index.js';
import {
  aBoolean,
  aFunction,
  aType,
  ensure,
  expecting,
  objectWith,
  orAbsent,
  parseSelection,
  toLayer,
} from '../../internals.js';

/** A serializer, or a function that picks one, such as that of the request's child container. */
export type SerializerSource<Request, C> = Serializer<C> | ((request: Request) => Serializer<C>);

/** The options of a web framework's integration. */
export interface HttpOptions<Request, C> {
  /** Runs when a body is read and when a response is written, and so after authentication. */
  context?:
    | ((request: Request) => NoInfer<C> | undefined | PromiseLike<NoInfer<C> | undefined>)
    | undefined;
  /**
   * Gives the fields that the client asks for, such as `request.query.fields`, as they came. They
   * narrow every response but errors, and a malformed selection is a 400.
   */
  select?: ((request: Request) => unknown) | undefined;
  /** Gets the error behind a 500, of which the client learns nothing. Default: `console.error`. */
  onError?: ((error: unknown, request: Request) => void) | undefined;
  /** Declares the bodies of all responses from 400 up, but for the framework's own and ours. */
  errorType?: JsonType | undefined;
  /** Writes as `serializeAsync` does, and awaits `context` and `select`. */
  async?: boolean | undefined;
  /** The most bytes of a body that the integration reads itself. Default: 1 MiB. */
  bodyLimit?: number | undefined;
}

/** A route's own layer, for its body and its responses. `type` and `select` are for its responses. */
export interface RouteOptions extends CallOptions {
  /** Reads the request's body as this type, before the handler runs. */
  body?: JsonType | undefined;
}

const aSource = expecting(
  'a serializer, or a function that returns one',
  (source) => source instanceof Serializer || typeof source === 'function',
);
const someOptions = objectWith({
  context: aFunction,
  select: aFunction,
  onError: aFunction,
  errorType: aType,
  async: aBoolean,
  bodyLimit: expecting('a number of bytes', (limit) => typeof limit === 'number' && limit > 0),
});

/** What an integration was set up with. */
export interface Setup<Request> {
  readonly source: SerializerSource<Request, unknown>;
  readonly options: HttpOptions<Request, unknown>;
}

export function setUp<Request, C>(
  source: SerializerSource<Request, C>,
  options: HttpOptions<Request, C>,
): Setup<Request> {
  ensure(aSource, source, 'json-policy');
  ensure(someOptions, options, 'json-policy');
  return { source, options } as Setup<Request>;
}

/** Finds a mistake when the route is defined, and not at its first request. */
export function checkRoute(route: RouteOptions): void {
  toLayer(route, ['type', 'body', 'select']);
  ensure(orAbsent(aType), route.type, 'Option type');
  // A body type that a circular import left undefined would let the body in unchecked.
  if ('body' in route) ensure(aType, route.body, 'Option body');
  try {
    parseSelection(route.select);
  } catch (cause) {
    throw new PolicyError(`Option select: ${(cause as Error).message}`, { cause });
  }
}

/** The options of a router or controller, with those of one of its routes on top. */
export function mergeRoutes(outer: RouteOptions = {}, inner: RouteOptions = {}): RouteOptions {
  const given = Object.entries(inner).filter(([, value]) => value !== undefined);
  const policies = [...(outer.policies ?? []), ...(inner.policies ?? [])];
  return { ...outer, ...Object.fromEntries(given), policies };
}
