import {
  HttpException,
  type CallHandler,
  type CanActivate,
  type ExecutionContext,
  type HttpServer,
  type NestInterceptor,
} from '@nestjs/common';
import type { Response } from 'express';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Observable } from 'rxjs';
import * as express from '../express/response.js';
import * as fastify from '../fastify/reply.js';
import { catching, chain } from '../../internals.js';
import { Exchange } from '../shared/exchange.js';
import { mergeRoutes, type Setup } from '../shared/options.js';
import { asRefusal } from '../shared/refusal.js';
import { validatedLists, validatedProperties } from './class-validator.js';
import { toException } from './exceptions.js';
import { NestExchange } from './exchange.js';
import { mapInOrder, replaceError } from './operators.js';
import { isData, sendsEvents, takeRequest, writeEvent } from './requests.js';

/**
 * The module's part in HTTP. As the first guard, it has the platform's own response write by the
 * policies, so that they come after every interceptor and exception filter. As the first
 * interceptor, it reads the body, which has to wait for authentication.
 */
export class HttpCover implements CanActivate, NestInterceptor {
  constructor(readonly setup: Setup<unknown>) {}

  canActivate(execution: ExecutionContext): boolean {
    if (execution.getType() !== 'http') return true;
    const response = execution.switchToHttp().getResponse<Response | FastifyReply>();
    const exchange = this.#exchangeOf(execution);
    if ('jsonp' in response) express.coverResponse(response, () => exchange);
    else fastify.coverReply(response, exchange, true);
    return true;
  }

  async intercept(execution: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    if (execution.getType() !== 'http') return next.handle();
    const exchange = this.#exchangeOf(execution);
    const route = mergeRoutes({ policies: [validatedProperties, validatedLists] }, exchange.route);
    await takeRequest(new Exchange(this.setup, exchange.request, route)).catch((thrown: Error) => {
      // A `@Transform` or a converter may say itself what the client is to get.
      throw thrown.cause instanceof HttpException ? thrown.cause : toException(thrown);
    });
    if (!sendsEvents(execution)) return next.handle();
    return next.handle().pipe(
      mapInOrder((event) => writeEvent(event, exchange)),
      replaceError(toException),
    );
  }

  attachTo(adapter: HttpServer): void {
    if (adapter.getType() === 'fastify') {
      const app = adapter.getInstance() as FastifyInstance;
      fastify.addReplyHooks(app);
      if (this.setup.options.async) fastify.addWaitingHooks(app);
    }
    const reply = adapter.reply.bind(adapter);
    // An exception from a middleware has met no guard.
    adapter.reply = (
      response: { req?: unknown; request?: unknown },
      body: unknown,
      status?: number,
    ): unknown => {
      if (!isData(body) || express.isCovered(response) || fastify.isCovered(response))
        return reply(response, body, status);
      const exchange = new NestExchange(this.setup, response.request ?? response.req);
      const sent = catching(
        () =>
          chain(exchange.write(body, status), (written) =>
            reply(response, written.data(String), status),
          ),
        (thrown) => {
          const refusal = asRefusal(thrown);
          return reply(response, refusal.body, refusal.status);
        },
      );
      // Nest does not wait for a reply.
      return sent instanceof Promise ? sent.catch(console.error) : sent;
    };
  }

  #exchangeOf(execution: ExecutionContext): NestExchange {
    return new NestExchange(this.setup, execution.switchToHttp().getRequest(), execution);
  }
}
