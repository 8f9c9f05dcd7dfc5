import type { IncomingMessage } from 'node:http';
import type { ExecutionContext } from '@nestjs/common';
import { jsonValue } from '../../index.js';
import { chain, isBytes, isObject } from '../../internals.js';
import {
  assertNotLost,
  bytesUnlessChanged,
  isUnread,
  receive,
  receiveAndPutBack,
} from '../shared/bodies.js';
import { isFormRequest, isJsonRequest } from '../shared/content-types.js';
import { Exchange } from '../shared/exchange.js';
import { readBody } from '../shared/reread.js';
import { hasSse } from './insides.js';
import { prepareForValidation } from './validation.js';
import { isStreamableFile } from './versions.js';

/** What the requests of Express and Fastify have in common. */
type PlatformRequest = IncomingMessage & { body?: unknown; rawBody?: Uint8Array };

/** Whether a form is still waiting for a parser, such as that of `FileInterceptor`. */
export function awaitsParser({ route, request }: Exchange): boolean {
  return route.body !== undefined && isFormRequest(request) && isUnread(request as PlatformRequest);
}

/** Where Nest's own parser is off, untyped routes get their JSON from here too. It rejects with a `Refusal`. */
export async function takeBody<Request>(given: Exchange<Request>): Promise<void> {
  const { route } = given;
  const request = given.request as PlatformRequest;
  const isJson = isJsonRequest(request);
  // On Express, bytes are what `express.raw()` has left for the handler. On Fastify they are left for us.
  const isLeftForUs = isUnread(request) || (isBytes(request.body) && 'raw' in request);
  if (!route.body && !(isJson && isLeftForUs)) return;
  const { bodyLimit } = given.setup.options;
  let received: Uint8Array | undefined;
  // The handler of a route with no body type may read the stream itself, as a webhook does for its signature.
  if (isUnread(request))
    received = await (route.body
      ? receive(request, isJson, bodyLimit)
      : receiveAndPutBack(request, bodyLimit));
  const exchange = await given.awaiting('context');
  const input = (): unknown =>
    received ??
    (isJson && request.rawBody ? bytesUnlessChanged(request.rawBody, request.body) : request.body);
  if (route.body) {
    if (!received) assertNotLost(request, exchange);
    readBody(request, exchange, input);
    prepareForValidation(request.body, () => exchange.callForResult());
  } else if ((received ?? (request.body as Uint8Array)).length > 0) {
    readBody(
      request,
      new Exchange(exchange.setup, exchange.request, { ...route, body: jsonValue }),
      input,
    );
  }
}

export function isData(result: unknown): result is Record<string, unknown> {
  return (
    isObject(result) &&
    !ArrayBuffer.isView(result) &&
    !(isStreamableFile(result) || result instanceof ReadableStream) &&
    typeof result.pipe !== 'function'
  );
}

export function sendsEvents(execution: ExecutionContext): boolean {
  return hasSse(execution.getHandler());
}

/** A server-sent event, whose data is text after this. */
export function writeEvent<Request>(event: unknown, exchange: Exchange<Request>): unknown {
  if (!isData(event) || !isData(event.data)) return event;
  return chain(exchange.write(event.data), (written) => ({
    ...event,
    data: exchange.attempt(() => written.text()),
  }));
}
