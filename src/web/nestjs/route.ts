import { SetMetadata, type ExecutionContext } from '@nestjs/common';
import { checkRoute, mergeRoutes, type RouteOptions } from '../shared/options.js';
import { metadata } from './insides.js';

const routeKey = 'json-policy:route';

/**
 * Adds a layer for a controller, a gateway or one of their handlers. With `body`, `@Body()` gives
 * that type.
 *
 * @example
 * ```ts
 * import { Body, Controller, Post } from '@nestjs/common';
 * import { RoutePolicy } from 'json-policy/nestjs';
 *
 * class User { name = '' }
 * @Controller('users') class Users {
 *   @Post() @RoutePolicy({ body: User }) create(@Body() user: User) { return user; }
 * }
 * ```
 */
export function RoutePolicy(options: RouteOptions): ClassDecorator & MethodDecorator {
  checkRoute(options);
  return SetMetadata(routeKey, options);
}

export function routeOf(execution: ExecutionContext): RouteOptions {
  return routeAt(execution.getHandler(), execution.getClass());
}

export function routeAt(handler: object, Class: object): RouteOptions {
  return mergeRoutes(
    metadata.getMetadata(routeKey, Class) as RouteOptions | undefined,
    metadata.getMetadata(routeKey, handler) as RouteOptions | undefined,
  );
}
