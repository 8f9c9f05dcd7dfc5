import {
  Injectable,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import type { Observable } from 'rxjs';
import { PolicyError } from '../../index.js';
import { role } from './chain.js';
import { microserviceKindOf } from './insides.js';
import { mapInOrder } from './operators.js';
import { isData } from './requests.js';
import { trails } from './trail.js';

/**
 * Applies the module's policies at its own place among the interceptors, as `ClassSerializerInterceptor`
 * does. Those outside it get plain data, with wire names and no secrets.
 *
 * @example
 * ```ts
 * import { Module } from '@nestjs/common';
 * import { APP_INTERCEPTOR } from '@nestjs/core';
 * import { JsonPolicyModule, PolicySerializerInterceptor } from 'json-policy/nestjs';
 *
 * @Module({
 *   imports: [JsonPolicyModule.forRoot()],
 *   providers: [{ provide: APP_INTERCEPTOR, useClass: PolicySerializerInterceptor }],
 * })
 * class AppModule {}
 * ```
 */
export class PolicySerializerInterceptor implements NestInterceptor {
  /** Called by NestJS. */
  intercept(execution: ExecutionContext, next: CallHandler): Observable<unknown> {
    const trail = trails.get(execution);
    if (!trail) {
      if (execution.getType() === 'rpc' && microserviceKindOf(execution.getHandler()) === 'event')
        return next.handle();
      throw new PolicyError(
        'PolicySerializerInterceptor needs JsonPolicyModule, and a handler of HTTP, WebSockets or messages.',
      );
    }
    // Of several, the innermost writes.
    const turn = (trail.writer = {});
    const write = (result: unknown): unknown => {
      if (trail.writer !== turn || !isData(result) || Symbol.asyncIterator in result) return result;
      return trail.writeInPlace(trail.restored(result));
    };
    return next.handle().pipe(mapInOrder(write));
  }
}
Object.assign(PolicySerializerInterceptor.prototype, { [role]: 'writes' });
Injectable()(PolicySerializerInterceptor);
