// What Nest keeps to itself: the keys of its metadata, and the protected members of its ValidationPipe.
import { ValidationPipe, type ArgumentMetadata } from '@nestjs/common';
import {
  INTERCEPTORS_METADATA,
  REDIRECT_METADATA,
  RENDER_METADATA,
  SSE_METADATA,
} from '@nestjs/common/constants.js';

interface Metadata {
  getMetadata(key: string, target: object): unknown;
  defineMetadata(key: string, value: unknown, target: object): void;
}

/** NestJS loads reflect-metadata. */
export const metadata = Reflect as unknown as Metadata;

export function isGatewayClass(Class: object): boolean {
  return Boolean(metadata.getMetadata('websockets:is_gateway', Class));
}

/** What a microservice's handler takes: a message, which is answered, or an event. Nothing for other methods. */
export function microserviceKindOf(handler: object): 'message' | 'event' | undefined {
  const type = metadata.getMetadata('microservices:handler_type', handler);
  if (!type) return undefined;
  return type === 2 ? 'event' : 'message';
}

export function hasSse(handler: object): boolean {
  return Boolean(metadata.getMetadata(SSE_METADATA, handler));
}

export function rendersOrRedirects(handler: object): boolean {
  return [RENDER_METADATA, REDIRECT_METADATA].some((key) => metadata.getMetadata(key, handler));
}

/** What `@SerializeOptions` gave a handler or a class. */
export function serializeOptionsAt(target: object): unknown {
  return metadata.getMetadata('class_serializer:options', target);
}

/** Does what `@UseInterceptors` does to a handler or a class, once, and at a chosen end of its list. */
export function addInterceptor(
  target: object,
  interceptor: unknown,
  end: 'outermost' | 'innermost',
): void {
  const own = (metadata.getMetadata(INTERCEPTORS_METADATA, target) ?? []) as unknown[];
  if (own.includes(interceptor)) return;
  const all = end === 'outermost' ? [interceptor, ...own] : [...own, interceptor];
  metadata.defineMetadata(INTERCEPTORS_METADATA, all, target);
}

export interface Pipe {
  readonly expectedType?: unknown;
  transform(value: unknown, argument: ArgumentMetadata): Promise<unknown>;
  validate(model: object, options: unknown): unknown;
}

export const validationPipe = ValidationPipe.prototype as unknown as Pipe;
