import type { ModulesContainer } from '@nestjs/core';
import { inheritedDescriptors } from '../../internals.js';
import { isGatewayClass } from './insides.js';

/** A controller or a gateway. */
export interface HandlerClass {
  readonly module: ReturnType<ModulesContainer['get']> & object;
  readonly Class: { readonly name: string };
  readonly isGateway: boolean;
  /** All of its methods. */
  readonly handlers: readonly { readonly name: string }[];
}

export function* handlersOf(modules: ModulesContainer): Iterable<HandlerClass> {
  for (const module of modules.values()) {
    for (const { metatype: Class, token } of [
      ...module.controllers.values(),
      ...module.providers.values(),
    ]) {
      if (typeof Class !== 'function' || !Class.prototype) continue;
      const isGateway = isGatewayClass(Class);
      if (!isGateway && !module.controllers.has(token)) continue;
      const handlers = [...inheritedDescriptors(Class.prototype as object)]
        .filter(([name, { value }]) => name !== 'constructor' && typeof value === 'function')
        .map(([, { value }]) => value as { name: string });
      yield { module, Class, isGateway, handlers };
    }
  }
}
