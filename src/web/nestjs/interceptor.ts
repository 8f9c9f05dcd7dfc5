import {
  HttpException,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import type { Response } from 'express';
import type { FastifyReply } from 'fastify';
import type { Observable } from 'rxjs';
import { catching, chain, isObject } from '../../internals.js';
import { handOver, hasOwnFilter } from '../express/response.js';
import { ownFilter } from '../fastify/filters.js';
import { replySerializer } from '../fastify/insides.js';
import { refuse } from '../fastify/reply.js';
import { Exchange } from '../shared/exchange.js';
import { setUp, type HttpOptions, type SerializerSource, type Setup } from '../shared/options.js';
import { isStockError, jsonContentType } from '../shared/refusal.js';
import type { Written } from '../shared/written.js';
import { toException, withPayload } from './exceptions.js';
import { rendersOrRedirects } from './insides.js';
import { mapInOrder, replaceError } from './operators.js';
import { isData, sendsEvents, takeBody, writeEvent } from './requests.js';
import { routeOf } from './route.js';
import { withItemsWritten } from './streamed-results.js';
import { assertSupportedNest, streamsResults } from './versions.js';

/**
 * Writes what HTTP handlers return by the policies, for an application that has its serializer from
 * elsewhere. Interceptors outside it get text, so register it first. {@link JsonPolicyModule}
 * depends on no order, and covers more. `Request` is your platform's request type.
 *
 * @example
 * ```ts
 * import type { INestApplication } from '@nestjs/common';
 * import { PolicyInterceptor } from 'json-policy/nestjs';
 *
 * function configure(app: INestApplication) {
 *   const context = (request: { user?: { role: string } }) => ({ role: request.user?.role });
 *   app.useGlobalInterceptors(new PolicyInterceptor(createSerializer(), { context }));
 * }
 * ```
 */
export class PolicyInterceptor<Request = unknown, C = unknown> implements NestInterceptor {
  readonly #setup: Setup<Request>;

  constructor(serializer: SerializerSource<Request, C>, options: HttpOptions<Request, C> = {}) {
    assertSupportedNest();
    this.#setup = setUp(serializer, options);
  }

  /** Called by NestJS. */
  async intercept(execution: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    if (execution.getType() !== 'http') return next.handle();
    const http = execution.switchToHttp();
    const exchange = new Exchange(this.#setup, http.getRequest<Request>(), routeOf(execution));
    const response = http.getResponse<Response | FastifyReply>();
    try {
      await exchange.checkSelection();
      await takeBody(exchange);
    } catch (thrown) {
      throw toException(thrown);
    }

    const write = (result: unknown): unknown => {
      const isNoJson = rendersOrRedirects(execution.getHandler());
      if (isNoJson || result === (response as object)) return result;
      const streamed = sendsEvents(execution) ? result : withItemsWritten(result, exchange);
      const isLeftToNest = streamed !== result && streamsResults;
      if (!isData(result) || isLeftToNest) return streamed;
      if (sendsEvents(execution)) return writeEvent(result, exchange);
      return chain(exchange.write(result, response.statusCode), textOf);
    };
    const textOf = (written: Written): string => {
      const text = exchange.attempt(() => written.text());
      if (!response.getHeader('content-type')) response.header('content-type', jsonContentType);
      keepOwnFilters(response, text, written, exchange);
      return text;
    };
    return next.handle().pipe(
      mapInOrder(write),
      replaceError((thrown) => chain(filtered(thrown, exchange), toException)),
    );
  }
}

/** A platform sends text as it is, past the response schema or the `json replacer` that data would meet. */
function keepOwnFilters(
  response: Response | FastifyReply,
  text: string,
  written: Written,
  exchange: Pick<Exchange, 'attempt' | 'isAsync'>,
): void {
  let send: (() => unknown) | undefined;
  if ('jsonp' in response) {
    if (hasOwnFilter(response)) send = () => handOver(response, 'json', written);
  } else if ('getSerializationFunction' in response && ownFilter(response)) {
    send = () => {
      const apply = (): unknown => ownFilter(response)?.apply(written) ?? text;
      const payload = exchange.isAsync
        ? catching(
            () => exchange.attempt(apply),
            (thrown) => refuse(response, thrown),
          )
        : apply();
      const sent = chain(payload, (whole) => {
        if (replySerializer(response)) response.serializer(null as never);
        return void response.send(whole);
      });
      if (sent instanceof Promise) sent.catch(console.error);
      return response;
    };
  }
  if (!send) return;
  const platform = response as { send(body: unknown): unknown };
  const { send: sendAsItIs } = platform;
  platform.send = (body) => {
    platform.send = sendAsItIs;
    return body === text ? send() : platform.send(body);
  };
}

/** An exception can carry a model to the client as well. */
function filtered<Request>(thrown: unknown, exchange: Exchange<Request>): unknown {
  if (!(thrown instanceof HttpException)) return thrown;
  const body = thrown.getResponse();
  if (!isObject(body) || isStockError(body)) return thrown;
  return catching(
    () =>
      chain(exchange.write(body, 400), (written) =>
        withPayload(thrown, 'response', 'getResponse', written.data(String)),
      ),
    (refusal) => refusal as HttpException,
  );
}
