import type { IncomingMessage } from 'node:http';
import { StreamableFile, type ExecutionContext } from '@nestjs/common';
import { jsonValue } from '../../index.js';
import { chain, isBytes, isObject } from '../../internals.js';
import { assertNotLost, bytesUnlessChanged, isUnread, receive } from '../shared/bodies.js';
import { isJsonRequest } from '../shared/content-types.js';
import { Exchange } from '../shared/exchange.js';
import { readBody } from '../shared/reread.js';
import { hasSse } from './insides.js';
import { prepareForValidation } from './validation.js';

/** What the requests of Express and Fastify have in common. */
type PlatformRequest = IncomingMessage & { body?: unknown; rawBody?: Uint8Array };

/** Refuses a bad selection, and reads the body. It rejects with a `Refusal`. */
export async function takeRequest<Request>(exchange: Exchange<Request>): Promise<void> {
  await exchange.checkSelection();
  await takeBody(exchange);
}

/** Where Nest's own parser is off, untyped routes get their JSON from here too. */
async function takeBody<Request>(given: Exchange<Request>): Promise<void> {
  const { route } = given;
  const request = given.request as PlatformRequest;
  const isJson = isJsonRequest(request);
  if (!route.body && !(isJson && (isUnread(request) || isBytes(request.body)))) return;
  const received = isUnread(request)
    ? await receive(request, isJson, given.setup.options.bodyLimit)
    : undefined;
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
    !(result instanceof StreamableFile || result instanceof ReadableStream) &&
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
