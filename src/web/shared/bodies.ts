import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { PolicyError, SerializationError } from '../../index.js';
import { isPlainObject } from '../../internals.js';
import { markAsRead } from '../express/insides.js';
import type { Exchange } from './exchange.js';
import { badRequest, type Refusal } from './refusal.js';

/** Express 4's parsers leave `{}` on a request that they pass over. */
export function isUnread(request: IncomingMessage & { body?: unknown }): boolean {
  const { body, readable, readableDidRead } = request;
  const isDefault = isPlainObject(body) && Object.keys(body).length === 0 && !readableDidRead;
  return (body === undefined || isDefault) && readable;
}

/** The bytes of a body that nothing has read yet. */
export async function receive(
  stream: Readable,
  isJson: boolean,
  limit = 1024 * 1024,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  markAsRead(stream);
  try {
    // Destroying the request would close the connection before the answer.
    for await (const piece of stream.iterator({ destroyOnReturn: false })) {
      const chunk =
        typeof piece === 'string'
          ? Buffer.from(piece, stream.readableEncoding ?? 'utf8')
          : (piece as Uint8Array);
      length += chunk.length;
      if (length > limit || !isJson) break;
      chunks.push(chunk);
    }
  } catch {
    throw badRequest(400, new SerializationError('invalid_json', 'The body broke off'));
  }
  stream.resume();
  // Any web page may post other content types without the server's consent.
  if (!isJson && length > 0) {
    throw badRequest(
      415,
      new SerializationError('invalid_json', 'Expected the content type application/json'),
    );
  }
  if (length <= limit) return Buffer.concat(chunks);
  throw badRequest(
    413,
    new SerializationError('limit_exceeded', `The body is longer than ${limit} bytes`),
  );
}

export function emptyBody(): Refusal {
  return badRequest(400, new SerializationError('invalid_json', 'The input is empty'));
}

/** The bytes, which have every digit, unless the application's parser or hooks have changed the data. */
export function bytesUnlessChanged(bytes: Uint8Array, parsed: unknown): unknown {
  const text = new TextDecoder().decode(bytes);
  try {
    return parsed === undefined || parsed === text || isDeepStrictEqual(parsed, JSON.parse(text))
      ? bytes
      : parsed;
  } catch {
    return parsed;
  }
}

/** A body that a listener has taken from the stream is no mistake of the client's. */
export function assertNotLost(
  request: IncomingMessage & { body?: unknown },
  exchange: Pick<Exchange, 'failure'>,
): void {
  if (request.body !== undefined || !request.readableDidRead) return;
  throw exchange.failure(
    new PolicyError("A middleware has read the request's stream, and left no req.body."),
  );
}
