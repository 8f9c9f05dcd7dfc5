import {
  HttpException,
  type CallHandler,
  type CanActivate,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import type { Response } from 'express';
import type { FastifyReply } from 'fastify';
import type { Observable } from 'rxjs';
import * as express from '../express/response.js';
import * as fastify from '../fastify/reply.js';
import { catching, chain } from '../../internals.js';
import { Exchange } from '../shared/exchange.js';
import type { Setup } from '../shared/options.js';
import { role } from './chain.js';
import { forReading } from './class-validator.js';
import { toException } from './exceptions.js';
import { NestExchange } from './exchange.js';
import { mapInOrder, replaceError } from './operators.js';
import { awaitsParser, isData, sendsEvents, takeBody, writeEvent } from './requests.js';
import { withItemsWritten } from './streamed-results.js';
import { trails } from './trail.js';
import type { Watcher } from './watcher.js';

/**
 * The module's part in HTTP. As the first guard, it has the platform's own response write by the
 * policies, so that they come after every interceptor and exception filter. As the first
 * interceptor, it reads the body, which has to wait for authentication.
 */
export class HttpCover implements CanActivate, NestInterceptor {
  readonly [role] = 'watches';

  constructor(
    readonly setup: Setup<unknown>,
    readonly watcher: Watcher,
  ) {}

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
    const trail = this.watcher.start(execution, exchange);
    trails.set(exchange.request as object, trail);
    const reading = new Exchange(this.setup, exchange.request, forReading(exchange.route));
    const read = (): Promise<void> => takeBody(reading).catch(throwForClient);
    await catching(() => exchange.checkSelection(), throwForClient);
    if (awaitsParser(reading)) trail.beforeHandler = read;
    else await read();

    const finish = (result: unknown): unknown => {
      if (!sendsEvents(execution))
        return chain(this.watcher.end(trail, result, exchange), (response) =>
          withItemsWritten(response, exchange),
        );
      if (!isData(result)) return result;
      return chain(this.watcher.end(trail, result.data, exchange), (data) =>
        writeEvent({ ...result, data }, exchange),
      );
    };
    return next.handle().pipe(mapInOrder(finish), replaceError(toException));
  }

  #exchangeOf(execution: ExecutionContext): NestExchange {
    return new NestExchange(this.setup, execution.switchToHttp().getRequest(), execution);
  }
}

/** A `@Transform` or a converter may say itself what the client is to get. */
function throwForClient(thrown: unknown): never {
  const { cause } = thrown as Error;
  throw cause instanceof HttpException ? cause : toException(thrown);
}
