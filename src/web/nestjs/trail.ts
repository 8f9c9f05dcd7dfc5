// Follows a handler's result through the application's interceptors.
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { Observable } from 'rxjs';
import {
  chain,
  isPlainObject,
  type Call,
  type Eventual,
  type Members,
  type Scope,
} from '../../internals.js';
import { role, type Chain } from './chain.js';
import { objectsWithin, withOriginals } from './find-copies.js';
import { assertNothingWithheld, decoratedWithin, isRemembered, remember } from './lost-types.js';
import { mapInOrder } from './operators.js';

/** What is known of one call of a handler. Nest gives all of its interceptors the same `ExecutionContext`. */
export class Trail {
  /** What the handler gave, if it has run. */
  given: { readonly result: unknown } | undefined = undefined;
  /** What is being written, once it has left the interceptors. */
  sent: { readonly response: unknown; readonly isWritten: boolean } | undefined = undefined;
  /** Runs just before the handler. */
  beforeHandler: (() => Promise<void>) | undefined = undefined;
  /** Whether a cache may have answered with copies of which nothing is known. */
  isUncertain = false;
  /** Stands for the innermost `PolicySerializerInterceptor` so far. */
  writer: object | undefined = undefined;
  #decorated: readonly Members[] = [];

  /** @param scope Absent where no copy needs looking for. */
  constructor(
    readonly handler: object,
    readonly chain: Chain,
    readonly scope: Scope | undefined,
    readonly writeInPlace: (result: unknown) => Eventual<unknown>,
  ) {}

  noteResult(result: unknown): void {
    this.given = { result };
    if (!this.scope) return;
    this.#decorated = decoratedWithin(result, this.scope);
    remember(this.handler, this.#decorated, this.scope);
  }

  /** A value that the interceptors have made of the result, with the originals in place of their whole copies. */
  restored(value: unknown): unknown {
    const lost = this.#lostFrom(value);
    // The route's type is that of the result, so a copy of a plain one has to be found too.
    const { result } = this.given ?? {};
    if (lost.length === 0) return value;
    return withOriginals(
      value,
      isPlainObject(result) && result !== value ? [result, ...lost] : lost,
    );
  }

  /** What to write in place of the response. It throws if that would show what the decorators withhold. */
  checked(value: unknown, callOf: () => Call, isTyped: boolean): unknown {
    const isWatched = this.scope && !this.chain.writesInPlace;
    const response = isWatched ? this.restored(value) : value;
    if (isWatched) {
      const { handler } = this;
      const lost = this.given && this.#lostFrom(response);
      if (lost?.length !== 0) assertNothingWithheld({ response, handler, lost, isTyped }, callOf());
      this.isUncertain = !isTyped && !isRemembered(handler);
    }
    this.sent = { response, isWritten: this.chain.writesInPlace };
    return response;
  }

  #lostFrom(value: unknown): Members[] {
    if (this.#decorated.length === 0) return [];
    const present = objectsWithin(value);
    return this.#decorated.filter((one) => !present.has(one));
  }
}

/** By `ExecutionContext`, and for HTTP by request too, since guards get another context. */
export const trails = new WeakMap<object, Trail>();

/** Stands inside all other interceptors of a handler. */
class Innermost implements NestInterceptor {
  readonly [role] = 'watches';

  intercept(execution: ExecutionContext, next: CallHandler): Eventual<Observable<unknown>> {
    const trail = trails.get(execution);
    if (!trail) return next.handle();
    const note = (result: unknown): unknown => {
      trail.noteResult(result);
      return result;
    };
    return chain(trail.beforeHandler?.(), () => next.handle().pipe(mapInOrder(note)));
  }
}

export const innermost = new Innermost();
