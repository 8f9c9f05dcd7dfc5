import type { ExecutionContext } from '@nestjs/common';
import { jsonValue } from '../../index.js';
import { Declaration, type Call } from '../../internals.js';
import { Exchange } from '../shared/exchange.js';
import { mergeRoutes, type RouteOptions, type Setup } from '../shared/options.js';
import { isStockError } from '../shared/refusal.js';
import { checkEnvelope, declaringResult } from './result-type.js';
import { routeOf } from './route.js';
import {
  layerOf,
  serializeOptionsOf,
  withAudience,
  type SerializeOptions,
} from './serialize-options.js';
import { trails } from './trail.js';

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
    const { type, ...route } = this.#resultRoute;
    const trail =
      this.execution &&
      trails.get(this.execution.getType() === 'http' ? (this.request as object) : this.execution);
    const isSent = trail?.sent !== undefined && trail.sent.response === value;
    // What has been written in place is data, in which no key is renamed again.
    if (isSent && trail.sent!.isWritten) return this.#under({ ...route, type: jsonValue });
    const callOf = (): Call => this.callUnder(route, undefined);
    const typed: RouteOptions = type ? declaringResult(type, value, trail, callOf) : {};
    const call = this.#under(
      mergeRoutes(route, isSent && trail.isUncertain ? { ...typed, strict: true } : typed),
    );
    if (isSent) checkEnvelope(value, trail, call);
    return call;
  }

  /** Whether the route declares a model for its results, whose rules then hold for any copy. */
  get isTyped(): boolean {
    return new Declaration(this.#resultRoute.type).targets.length > 0;
  }

  get #resultRoute(): RouteOptions {
    return mergeRoutes(layerOf(this.#options), this.route);
  }

  #under(route: RouteOptions): Call {
    const call = this.callUnder(route, this.context());
    return { ...call, context: withAudience(call.context, this.#options) };
  }

  protected override under(setup: Setup<unknown>): NestExchange {
    return new NestExchange(setup, this.request, this.execution);
  }

  protected override isStockAnswer(body: unknown): boolean {
    return isStockError(body);
  }
}
