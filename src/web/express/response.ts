import type { Response } from 'express';
import { safeInHtml } from '../../internals.js';
import type { Exchange } from '../shared/exchange.js';
import { overriding } from '../shared/overriding.js';
import { asRefusal, jsonContentType, Refusal, staleHeaders } from '../shared/refusal.js';
import type { Written } from '../shared/written.js';
import { isExpressJson } from './insides.js';

type Method = 'json' | 'jsonp';
type Send = (this: Response, body?: unknown) => Response;
type Writer = Pick<Exchange, 'write' | 'attempt' | 'failure'>;

interface Cover {
  exchange: () => Writer;
  /** What earlier middleware has put on the response itself. */
  readonly wrappers: Partial<Record<Method, Send>>;
}

const covers = new WeakMap<Response, Cover>();

export function isCovered(response: object): boolean {
  return covers.has(response as Response);
}

/** Makes `json`, `jsonp` and `send` write objects by the policies. A later call takes over. */
export function coverResponse(response: Response, exchange: () => Writer): void {
  const known = covers.get(response);
  if (known) return void (known.exchange = exchange);
  const cover: Cover = { exchange, wrappers: {} };
  covers.set(response, cover);
  for (const method of ['json', 'jsonp'] as const) {
    if (Object.hasOwn(response, method)) cover.wrappers[method] = response[method];
    response[method] = (...given: unknown[]) =>
      send(response, method, bodyAmong(given, response), cover.exchange());
  }
}

/** For each `json` of {@link coverOnDemand}, the one that it stands before. */
const displaced = new WeakMap<Send, () => Send>();

/** Has an application's `json` cover a response that is not covered yet, if `exchangeFor` gives an exchange for its body. */
export function coverOnDemand(
  prototype: Response,
  exchangeFor: (response: Response, body: unknown) => Writer | false,
): void {
  const own = Object.hasOwn(prototype, 'json') ? prototype.json : undefined;
  const former = (): Send => own ?? (Object.getPrototypeOf(prototype) as Response).json;
  prototype.json = function (this: Response, ...given: [unknown?]): Response {
    const exchange = !covers.has(this) && exchangeFor(this, given[0]);
    if (!exchange) return former().apply(this, given);
    // The wrappers that the response has of its own have run already.
    covers.set(this, { exchange: () => exchange, wrappers: {} });
    return send(this, 'json', given[0], exchange);
  };
  displaced.set(prototype.json, former);
}

/** Express 4, which alone has `req.param`, also takes a status before or after the body. */
function bodyAmong(given: readonly unknown[], response: Response): unknown {
  const [first, second] = given;
  if (given.length !== 2 || !('param' in response.req)) return first;
  const [status, body] = typeof second === 'number' ? [second, first] : [first, second];
  response.statusCode = status as number;
  return body;
}

function send(response: Response, method: Method, value: unknown, exchange: Writer): Response {
  if (value === undefined) return beneath(response, 'json').call(response);
  const sendWritten = (written: Written): Response => {
    if (method === 'jsonp' || hasOwnFilter(response)) return handOver(response, method, written);
    const text = exchange.attempt(() => written.text());
    if (!response.get('content-type')) response.type(jsonContentType);
    return response.send(response.app.get('json escape') ? safeInHtml(text) : text);
  };
  try {
    const written = exchange.write(value, response.statusCode);
    if (!(written instanceof Promise)) return sendWritten(written);
    written
      .finally(hold(response))
      .then(sendWritten)
      .catch((thrown: unknown) => {
        const refusal = thrown instanceof Refusal ? thrown : exchange.failure(thrown);
        if (!response.headersSent) refuse(response, refusal);
      })
      .catch(console.error);
    return response;
  } catch (thrown) {
    return refuse(response, thrown);
  }
}

/**
 * Code that goes on after `json()` counts on the answer being final. So until the returned function
 * is called, the response says that it is sent, and takes nothing more.
 */
function hold(response: Response): () => void {
  const { statusCode } = response;
  const writers = [
    'json',
    'jsonp',
    'send',
    'write',
    'end',
    'writeHead',
    'flushHeaders',
    'setHeader',
    'appendHeader',
    'removeHeader',
  ];
  const release = overriding(response, {
    ...Object.fromEntries(writers.map((name) => [name, () => response])),
    headersSent: true,
    writableEnded: true,
  });
  return () => {
    release();
    response.statusCode = statusCode;
  };
}

export function refuse(response: Response, thrown: unknown): Response {
  const { status, body } = asRefusal(thrown);
  for (const header of staleHeaders) response.removeHeader(header);
  return response.status(status).type(jsonContentType).send(JSON.stringify(body));
}

/** The method that the response would have without us. A sub-app brings a prototype of its own. */
function beneath(response: Response, method: Method): Send {
  const cover = covers.get(response);
  if (!cover) return response[method];
  return cover.wrappers[method] ?? (Object.getPrototypeOf(response) as Response)[method];
}

const areStock = new WeakMap<Send, boolean>();

/** Whether the application has a `json replacer`, or has wrapped `json` on any level. */
export function hasOwnFilter(response: Response): boolean {
  const found = beneath(response, 'json');
  const json = displaced.get(found)?.() ?? found;
  if (!areStock.has(json)) areStock.set(json, isExpressJson(json));
  return !areStock.get(json) || Boolean(response.app.get('json replacer'));
}

/** Leaves the text to Express and the application's filters, and mends it on its way out. */
export function handOver(response: Response, method: Method, written: Written): Response {
  const { send } = response;
  response.send = (body?: unknown) => {
    if (typeof body !== 'string') return send.call(response, body);
    const text = written.withDigits(body);
    const isJson = /json/.test(response.get('content-type') ?? '');
    return send.call(response, isJson ? written.withEscapes(text) : text);
  };
  return beneath(response, method).call(response, written.data());
}
