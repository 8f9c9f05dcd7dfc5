import type { ExecutionContext } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { Serializer } from '../../index.js';
import { callUnder, chain, type Eventual } from '../../internals.js';
import type { Exchange } from '../shared/exchange.js';
import { Chains } from './chain.js';
import { NestExchange } from './exchange.js';
import { honoursDecorators } from './lost-types.js';
import { Trail, trails } from './trail.js';

/** Starts and ends the trails of one application. */
export class Watcher {
  readonly #chains: Chains;

  constructor(
    readonly serializer: Serializer,
    application: ApplicationConfig,
  ) {
    this.#chains = new Chains(application);
  }

  start(execution: ExecutionContext, exchange: NestExchange): Trail {
    const around = this.#chains.around(execution);
    const { scope } = callUnder(this.serializer, undefined);
    const isWatched =
      around.isIntercepted && !around.hasClassSerializer && honoursDecorators(scope);
    // A client's selection starts at the whole response, and so waits for that.
    const writeInPlace = (result: unknown): Eventual<unknown> => {
      const unselected = {
        ...exchange.setup,
        options: { ...exchange.setup.options, select: undefined },
      };
      trail.sent = { response: result, isWritten: false };
      const written = new NestExchange(unselected, exchange.request, execution).write(result);
      return chain(written, (whole) => whole.data(String));
    };
    const trail = new Trail(
      execution.getHandler(),
      around,
      isWatched ? scope : undefined,
      writeInPlace,
    );
    trails.set(execution, trail);
    return trail;
  }

  /** What to write for a value that has passed all interceptors. It throws a `Refusal`. */
  end(trail: Trail, value: unknown, exchange: NestExchange): Eventual<unknown> {
    const check = (awaited: Exchange): unknown =>
      exchange.attempt(() => trail.checked(value, () => awaited.callForResult(), exchange.isTyped));
    return trail.scope ? chain(exchange.awaiting('context'), check) : check(exchange);
  }
}
