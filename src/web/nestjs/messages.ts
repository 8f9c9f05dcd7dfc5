import {
  Inject,
  Injectable,
  Optional,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { Observable } from 'rxjs';
import { chain, isObject, isPlainObject } from '../../internals.js';
import type { Exchange } from '../shared/exchange.js';
import type { Setup } from '../shared/options.js';
import { isStockError } from '../shared/refusal.js';
import { role } from './chain.js';
import { withPayload } from './exceptions.js';
import { NestExchange } from './exchange.js';
import { handlersOf } from './handlers.js';
import { addInterceptor, microserviceKindOf } from './insides.js';
import { mapInOrder, replaceError } from './operators.js';
import { isData } from './requests.js';
import { Watcher } from './watcher.js';

export const setupToken = Symbol('json-policy set-up');

/** Those that an outer instance has taken on. */
const claimed = new WeakSet<ExecutionContext>();

/** Writes the results of WebSocket and microservice handlers, as plain data for their transport. */
export class MessageInterceptor implements NestInterceptor {
  readonly #setup: Setup<unknown> | undefined;

  /** @param setup Absent in another application of this process, which shares a class but has no module. */
  constructor(
    setup?: Setup<unknown>,
    readonly watcher?: Watcher,
  ) {
    this.#setup = setup && { ...setup, options: { ...setup.options, select: undefined } };
  }

  intercept(execution: ExecutionContext, next: CallHandler): Observable<unknown> {
    const type = execution.getType();
    const isAnswered =
      type === 'ws' || (type === 'rpc' && microserviceKindOf(execution.getHandler()) !== 'event');
    if (!this.#setup || !isAnswered || claimed.has(execution)) return next.handle();
    claimed.add(execution);
    // Never the payload, in which a client could claim to be anyone.
    const caller: unknown =
      type === 'ws' ? execution.switchToWs().getClient() : execution.switchToRpc().getContext();
    const exchange = new NestExchange(this.#setup, caller, execution);
    const trail = this.watcher!.start(execution, exchange);
    const write = (value: unknown): unknown =>
      chain(this.watcher!.end(trail, value, exchange), (checked) => dataOf(checked, exchange));
    return next.handle().pipe(
      mapInOrder((result) =>
        type === 'ws' && isWsResponse(result)
          ? chain(write(result.data), (data) => ({ ...result, data }))
          : write(result),
      ),
      replaceError((thrown) => filtered(thrown, exchange)),
    );
  }
}
Object.assign(MessageInterceptor.prototype, { [role]: 'watches' });
Injectable()(MessageInterceptor);
Inject(setupToken)(MessageInterceptor, undefined, 0);
Optional()(MessageInterceptor, undefined, 0);
Inject(Watcher)(MessageInterceptor, undefined, 1);
Optional()(MessageInterceptor, undefined, 1);

function isWsResponse(result: unknown): result is { event: string; data: unknown } {
  return (
    isPlainObject(result) &&
    typeof result.event === 'string' &&
    Object.keys(result).every((key) => key === 'event' || key === 'data')
  );
}

function dataOf(value: unknown, exchange: Exchange, status?: number): unknown {
  return isData(value)
    ? chain(exchange.write(value, status), (written) => written.data(String))
    : value;
}

/** A `WsException` or `RpcException` can carry a model. Their packages need not be installed. */
function filtered(thrown: unknown, exchange: Exchange): unknown {
  if (!isObject(thrown) || typeof thrown.getError !== 'function') return thrown;
  const error: unknown = thrown.getError();
  if (!isData(error) || error instanceof Error || isStockError(error)) return thrown;
  return chain(dataOf(error, exchange, 400), (data) =>
    withPayload(thrown, 'error', 'getError', data),
  );
}

/** Global interceptors reach neither gateways nor the microservices of a hybrid application. */
export function interceptMessages(
  modules: ModulesContainer,
  interceptor: MessageInterceptor,
): void {
  for (const { module, Class, isGateway, handlers } of handlersOf(modules)) {
    if (!isGateway && !handlers.some(microserviceKindOf)) continue;
    addInterceptor(Class, MessageInterceptor, 'outermost');
    if (!module.injectables.has(MessageInterceptor))
      module.addInjectable({ provide: MessageInterceptor, useValue: interceptor }, 'interceptor');
  }
}
