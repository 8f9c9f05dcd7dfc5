import type { ExecutionContext } from '@nestjs/common';
import type { Call } from '../../internals.js';
import { Exchange } from '../shared/exchange.js';
import { mergeRoutes, type RouteOptions, type Setup } from '../shared/options.js';
import { isStockError } from '../shared/refusal.js';
import { declaringResult } from './result-type.js';
import { routeOf } from './route.js';
import {
  layerOf,
  serializeOptionsOf,
  withAudience,
  type SerializeOptions,
} from './serialize-options.js';

/** A request under the module. `@SerializeOptions` holds for its results, and not for its body or its errors. */
export class NestExchange extends Exchange {
  readonly #options: SerializeOptions | undefined;

  /** @param execution Absent where the request has reached no handler. */
  constructor(
    setup: Setup<unknown>,
    request: unknown,
    readonly execution?: ExecutionContext,
  ) {
    super(setup, request, execution && routeOf(execution));
    this.#options = execution && serializeOptionsOf(execution.getHandler(), execution.getClass());
  }

  override callForResult(value?: unknown): Call {
    const { type, ...route } = mergeRoutes(layerOf(this.#options), this.route);
    const typed: RouteOptions = type ? declaringResult(type, value, this.request as object) : {};
    const call = this.callUnder(mergeRoutes(route, typed), this.context());
    return { ...call, context: withAudience(call.context, this.#options) };
  }

  protected override under(setup: Setup<unknown>): NestExchange {
    return new NestExchange(setup, this.request, this.execution);
  }

  protected override isStockAnswer(body: unknown): boolean {
    return isStockError(body);
  }
}
