import { ClassSerializerInterceptor, type ExecutionContext } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { interceptorsAt } from './insides.js';

/** What the application's own interceptors around one handler mean for its result. */
export interface Chain {
  /** Whether there are any, so that the result may be copied before the policies see it. */
  readonly isIntercepted: boolean;
  /** Whether Nest's own serializer is among them, and so applies the decorators in its place. */
  readonly hasClassSerializer: boolean;
  readonly writesInPlace: boolean;
}

/** Marks our interceptors, and says what each does. */
export const role = Symbol('json-policy interceptor');

export class Chains {
  readonly #known = new WeakMap<object, WeakMap<object, Chain>>();

  constructor(readonly application: ApplicationConfig) {}

  /** Asked at a handler's first request, when all global interceptors are there. */
  around(execution: ExecutionContext): Chain {
    const [Class, handler] = [execution.getClass(), execution.getHandler()];
    const known = this.#known.get(Class) ?? new WeakMap<object, Chain>();
    if (!known.has(handler)) this.#known.set(Class, known.set(handler, this.#find(Class, handler)));
    return known.get(handler)!;
  }

  #find(Class: object, handler: object): Chain {
    const { application } = this;
    const all = [
      ...application.getGlobalInterceptors(),
      ...application.getGlobalRequestInterceptors().map(({ metatype }) => metatype),
      ...interceptorsAt(Class),
      ...interceptorsAt(handler),
    ].map((one) => Object(typeof one === 'function' ? one.prototype : one) as { [role]?: string });
    return {
      isIntercepted: all.some((one) => one[role] !== 'watches'),
      hasClassSerializer: all.some((one) => one instanceof ClassSerializerInterceptor),
      writesInPlace: all.some((one) => one[role] === 'writes'),
    };
  }
}
