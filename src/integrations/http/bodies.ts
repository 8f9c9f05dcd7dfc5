import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { isDeepStrictEqual } from 'node:util';
import { SerializationError } from '../../errors.js';
import { isObject, isPlainObject, setOwn, type Members } from '../../support/objects.js';
import type { Exchange } from './exchange.js';
import { badRequest, type Refusal } from './refusal.js';

export function isJsonRequest({
  headers,
}: {
  headers: { 'content-type'?: string | undefined };
}): boolean {
  return /^application\/([^;]+\+)?json\s*(;|$)/i.test(headers['content-type'] ?? '');
}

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
  // By this, a later parser of Express 4 knows that it comes too late.
  Object.assign(stream, { _body: true });
  try {
    // Destroying the request would close the connection before the answer.
    for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
      length += (chunk as Uint8Array).length;
      if (length > limit || !isJson) break;
      chunks.push(chunk as Uint8Array);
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

interface Reading {
  readonly input: unknown;
  readonly model: unknown;
  /** The model's fields as they were read. */
  readonly fields: Members;
}

const readings = new WeakMap<object, Reading>();

/**
 * Puts the model into `request.body`. A body that is a model already is read from its input again,
 * and keeps the fields that a middleware has set since.
 */
export function readBody(
  request: { body?: unknown },
  exchange: Pick<Exchange, 'read'>,
  input: () => unknown = () => request.body,
): void {
  const known = readings.get(request);
  const earlier = known && Object.is(known.model, request.body) ? known : undefined;
  const source = earlier ? earlier.input : input();
  const model = exchange.read(source);
  readings.set(request, { input: source, model, fields: fieldsOf(model) });
  request.body = model;
  if (!earlier || !isObject(model)) return;
  const now = fieldsOf(earlier.model);
  for (const key of Object.keys({ ...earlier.fields, ...now })) {
    if (!Object.hasOwn(now, key)) delete model[key];
    else if (!Object.is(now[key], earlier.fields[key])) setOwn(model, key, now[key]);
  }
}

function fieldsOf(model: unknown): Members {
  return isObject(model) && !ArrayBuffer.isView(model) ? { ...model } : {};
}
