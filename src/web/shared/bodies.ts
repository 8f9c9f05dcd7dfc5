import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { PolicyError, SerializationError } from '../../index.js';
import { isPlainObject } from '../../internals.js';
import { hasArrived, markAsRead } from '../express/insides.js';
import type { Exchange } from './exchange.js';
import { badRequest, type Refusal } from './refusal.js';

const defaultLimit = 1024 * 1024;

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
  limit = defaultLimit,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  markAsRead(stream);
  try {
    // Destroying the request would close the connection before the answer.
    for await (const piece of stream.iterator({ destroyOnReturn: false })) {
      const chunk = toBuffer(piece as string | Buffer, stream);
      length += chunk.length;
      if (length > limit || !isJson) break;
      chunks.push(chunk);
    }
  } catch {
    throw brokenOff();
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
  throw tooLong(limit);
}

/**
 * The bytes of a JSON body, which stay in the request's stream for a handler that reads it itself.
 * They are put back before the stream can emit `end`, after which Node.js would refuse them.
 */
export async function receiveAndPutBack(
  request: IncomingMessage,
  limit = defaultLimit,
): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  markAsRead(request);
  try {
    for (;;) {
      while (request.readableLength > 0 && length <= limit) {
        chunks.push(toBuffer(request.read() as string | Buffer, request));
        length += chunks.at(-1)!.length;
      }
      if (length > limit || hasArrived(request)) break;
      await nextReadable(request);
    }
  } catch {
    throw brokenOff();
  }
  if (length > limit) {
    request.resume();
    throw tooLong(limit);
  }
  const bytes = Buffer.concat(chunks);
  const { readableEncoding: encoding } = request;
  if (length > 0)
    request.unshift(encoding ? bytes.toString(encoding) : bytes, encoding ?? undefined);
  return bytes;
}

/** Settles once there is more to read or the body has ended, and rejects if the request is closed before that. */
function nextReadable(request: IncomingMessage): Promise<void> {
  return new Promise((resolve, reject) => {
    const onReadable = (): void => {
      request.off('close', reject);
      resolve();
    };
    if (request.destroyed) reject();
    request.once('readable', onReadable).once('close', reject);
  });
}

function toBuffer(piece: string | Buffer, { readableEncoding }: Readable): Buffer {
  return typeof piece === 'string' ? Buffer.from(piece, readableEncoding ?? 'utf8') : piece;
}

function brokenOff(): Refusal {
  return badRequest(400, new SerializationError('invalid_json', 'The body broke off'));
}

function tooLong(limit: number): Refusal {
  return badRequest(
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
