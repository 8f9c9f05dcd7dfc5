import type { Readable } from 'node:stream';
import type { CallOptions } from '../call-options.js';
import { toLayer } from '../contract/layer.js';
import { SerializationError } from '../errors.js';
import { Serializer } from '../serializer.js';
import { aFunction, ensure, expecting, objectWith, optional } from '../support/checks.js';
import { aType } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';

/** A serializer, or a function that picks one, such as that of the request's child container. */
export type SerializerSource<Request, C> = Serializer<C> | ((request: Request) => Serializer<C>);

/** The options of a web framework's integration. */
export interface HttpOptions<Request, C> {
  /** Runs when a body is read and when a response is written, and so after authentication. */
  context?: ((request: Request) => NoInfer<C> | undefined) | undefined;
  /** Gets the error behind a 500, of which the client learns nothing. Default: `console.error`. */
  onError?: ((error: unknown, request: Request) => void) | undefined;
  /** The most bytes of a body that the integration reads itself. Default: 1 MiB. */
  bodyLimit?: number | undefined;
}

/** A route's own layer, for its body and its responses. `type` is that of its responses. */
export interface RouteOptions extends CallOptions {
  /** Reads the request's body as this type, before the handler runs. */
  body?: JsonType | undefined;
}

/** What to answer in place of the handler. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly body: Record<string, unknown>,
  ) {
    super('The request was refused');
  }
}

export const jsonContentType = 'application/json; charset=utf-8';

export function isJsonRequest({
  headers,
}: {
  headers: { 'content-type'?: string | undefined };
}): boolean {
  return /^application\/([^;]+\+)?json\s*(;|$)/i.test(headers['content-type'] ?? '');
}

/** Finds a mistake when the route is defined, and not at its first request. */
export function checkRoute(route: RouteOptions): void {
  toLayer(route, ['type', 'body']);
  ensure(optional(aType), route.type, 'Option type');
  // A body type that a circular import left undefined would let the body in unchecked.
  if ('body' in route) ensure(aType, route.body, 'Option body');
}

/** The options of a router or controller, with those of one of its routes on top. */
export function mergeRoutes(outer: RouteOptions = {}, inner: RouteOptions = {}): RouteOptions {
  const given = Object.entries(inner).filter(([, value]) => value !== undefined);
  const policies = [...(outer.policies ?? []), ...(inner.policies ?? [])];
  return { ...outer, ...Object.fromEntries(given), policies };
}

const aSource = expecting(
  'a serializer, or a function that returns one',
  (source) => source instanceof Serializer || typeof source === 'function',
);
const someOptions = objectWith({
  context: aFunction,
  onError: aFunction,
  bodyLimit: expecting('a number of bytes', (limit) => typeof limit === 'number' && limit > 0),
});

/** What the frameworks share. Each method throws nothing but a `Refusal`. */
export class HttpPolicy<Request, C> {
  constructor(
    readonly source: SerializerSource<Request, C>,
    readonly options: HttpOptions<Request, C>,
  ) {
    ensure(aSource, source, 'json-policy');
    ensure(someOptions, options, 'json-policy');
  }

  write(request: Request, route: RouteOptions | undefined, value: unknown): string {
    return this.run(request, route, (serializer, call) => serializer.serialize(value, call));
  }

  /** Turns a failure of `job` into a 500. */
  run<Result>(
    request: Request,
    { body: _body, ...call }: RouteOptions = {},
    job: (serializer: Serializer, call: CallOptions) => Result,
  ): Result {
    try {
      const { source, options } = this;
      const serializer = typeof source === 'function' ? source(request) : source;
      return job(serializer as Serializer, {
        ...call,
        context: call.context ?? options.context?.(request),
      });
    } catch (error) {
      throw error instanceof Refusal ? error : this.failure(error, request);
    }
  }

  /** @param body Bytes, or what another parser made of them. */
  read(request: Request, route: RouteOptions, body: unknown): unknown {
    return this.run(request, route, (serializer, { type: _type, ...call }) => {
      try {
        return body === undefined || body instanceof Uint8Array
          ? serializer.deserialize(route.body!, body ?? '', call)
          : serializer.fromPlain(route.body!, body, call);
      } catch (error) {
        const isClients = error instanceof SerializationError && error.code !== 'missing_context';
        throw isClients ? badBody(400, error) : error;
      }
    });
  }

  /** The bytes of a body that nothing has read yet. */
  async receive(
    stream: Readable,
    isJson: boolean,
    defaultLimit = 1024 * 1024,
  ): Promise<Uint8Array> {
    const limit = this.options.bodyLimit ?? defaultLimit;
    const chunks: Uint8Array[] = [];
    let length = 0;
    try {
      // Destroying the request would close the connection before the answer.
      for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
        length += (chunk as Uint8Array).length;
        if (length > limit || !isJson) break;
        chunks.push(chunk as Uint8Array);
      }
    } catch {
      throw badBody(400, new SerializationError('invalid_json', 'The body broke off'));
    }
    stream.resume();
    // Any web page may post other content types without the server's consent.
    if (!isJson && length > 0) {
      throw badBody(
        415,
        new SerializationError('invalid_json', 'Expected the content type application/json'),
      );
    }
    if (length <= limit) return Buffer.concat(chunks);
    throw badBody(
      413,
      new SerializationError('limit_exceeded', `The body is longer than ${limit} bytes`),
    );
  }

  failure(error: unknown, request: Request): Refusal {
    try {
      if (this.options.onError) this.options.onError(error, request);
      else console.error(error);
    } catch (loggingError) {
      console.error(error, loggingError);
    }
    return new Refusal(500, { message: 'Internal Server Error' });
  }
}

export function emptyBody(): Refusal {
  return badBody(400, new SerializationError('invalid_json', 'The input is empty'));
}

function badBody(
  status: number,
  { code, path, message, line, column, issues }: SerializationError,
): Refusal {
  return new Refusal(status, {
    code,
    path,
    message,
    line,
    column,
    issues: issues?.map(({ cause: _cause, ...issue }) => issue),
  });
}

/** Anything else is a fault of ours, and goes to the framework. */
export function asRefusal(thrown: unknown): Refusal {
  if (thrown instanceof Refusal) return thrown;
  throw thrown;
}
