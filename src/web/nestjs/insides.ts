// What Nest keeps to itself: the keys of its metadata, and the protected members of its ValidationPipe.
// Where a public decorator sets a key, the key is learnt from that decorator.
import {
  Post,
  Redirect,
  Render,
  RequestMethod,
  SerializeOptions,
  Sse,
  UseInterceptors,
  ValidationPipe,
  type ArgumentMetadata,
} from '@nestjs/common';
import { PolicyError } from '../../index.js';
import { isObject } from '../../internals.js';

interface Metadata {
  getMetadata(key: unknown, target: object, property?: string): unknown;
  getMetadataKeys(target: object, property?: string): unknown[];
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

/** NestJS loads reflect-metadata. */
export const metadata = Reflect as unknown as Metadata;

export function unknownNest(lack: string): PolicyError {
  return new PolicyError(`json-policy supports NestJS 10 to 12. In this version, ${lack}.`);
}

/** The key under which a decorator leaves a value on a handler. */
export function keySetBy(
  decorator: MethodDecorator,
  isItsValue: (value: unknown) => boolean,
  name: string,
): unknown {
  const handler = (): void => undefined;
  decorator({ handler }, 'handler', { value: handler });
  const key = metadata
    .getMetadataKeys(handler)
    .find((one) => isItsValue(metadata.getMetadata(one, handler)));
  if (key === undefined) throw unknownNest(`${name} leaves no metadata`);
  return key;
}

function learnKeys(): Record<'interceptors' | 'options' | 'sse' | 'render' | 'redirect', unknown> {
  const probe = { intercept: (): void => undefined };
  const url = '/probe';
  return {
    interceptors: keySetBy(
      UseInterceptors(probe as never),
      (list) => Array.isArray(list) && list[0] === probe,
      '@UseInterceptors',
    ),
    options: keySetBy(
      SerializeOptions(probe as never),
      (value) => value === probe,
      '@SerializeOptions',
    ),
    sse: keySetBy(Sse(url), (value) => value === true, '@Sse'),
    render: keySetBy(Render(url), (value) => value === url, '@Render'),
    redirect: keySetBy(Redirect(url), (value) => isObject(value) && value.url === url, '@Redirect'),
  };
}

let learnt: ReturnType<typeof learnKeys> | undefined;

/** It throws where this NestJS keeps its metadata in another way. */
export function nestKeys(): ReturnType<typeof learnKeys> {
  return (learnt ??= learnKeys());
}

/** Gateways and microservices come from packages that need not be installed, so any key of theirs counts. */
function hasKeyOf(prefix: string, target: object): boolean {
  return metadata.getMetadataKeys(target).some((key) => String(key).startsWith(prefix));
}

export function isGatewayClass(Class: object): boolean {
  return hasKeyOf('websockets:', Class);
}

/** What a microservice's handler takes: a message, which is answered, or an event. In doubt, a message. Nothing for other methods. */
export function microserviceKindOf(handler: object): 'message' | 'event' | undefined {
  if (!hasKeyOf('microservices:', handler)) return undefined;
  return metadata.getMetadata('microservices:handler_type', handler) === 2 ? 'event' : 'message';
}

export function hasSse(handler: object): boolean {
  return Boolean(metadata.getMetadata(nestKeys().sse, handler));
}

export function rendersOrRedirects(handler: object): boolean {
  return [nestKeys().render, nestKeys().redirect].some((key) => metadata.getMetadata(key, handler));
}

/** What `@SerializeOptions` gave a handler or a class. */
export function serializeOptionsAt(target: object): unknown {
  return metadata.getMetadata(nestKeys().options, target);
}

/** The classes and instances that `@UseInterceptors` gave a handler or a class. */
export function interceptorsAt(target: object): unknown[] {
  return (metadata.getMetadata(nestKeys().interceptors, target) ?? []) as unknown[];
}

/** Does what `@UseInterceptors` does to a handler or a class, once, and at a chosen end of its list. */
export function addInterceptor(
  target: object,
  interceptor: unknown,
  end: 'outermost' | 'innermost',
): void {
  const own = interceptorsAt(target);
  if (own.includes(interceptor)) return;
  const all = end === 'outermost' ? [interceptor, ...own] : [...own, interceptor];
  metadata.defineMetadata(nestKeys().interceptors, all, target);
}

export interface Pipe {
  readonly expectedType?: unknown;
  transform(value: unknown, argument: ArgumentMetadata): Promise<unknown>;
  validate(model: object, options: unknown): unknown;
}

export const validationPipe = ValidationPipe.prototype as unknown as Pipe;

/** The type that `emitDecoratorMetadata` has left for a property. */
export function designTypeOf(Class: { readonly prototype: object }, name: string): unknown {
  return metadata.getMetadata('design:type', Class.prototype, name);
}

/** The HTTP method of a handler, and the paths that it has below the application's prefix. */
export function endpointOf(
  Class: object,
  handler: object,
): { method: string | undefined; paths: string[] } {
  const methodKey = keySetBy(Post('/probe'), (value) => value === RequestMethod.POST, '@Post');
  const pathKey = keySetBy(Post('/probe'), (value) => value === '/probe', '@Post');
  const pathsAt = (target: object): string[] =>
    [metadata.getMetadata(pathKey, target) ?? ''].flat().map(String);
  return {
    method: RequestMethod[metadata.getMetadata(methodKey, handler) as RequestMethod],
    paths: pathsAt(Class).flatMap((start) => pathsAt(handler).map((end) => `${start}/${end}`)),
  };
}

/** What the compiler plug-in of @nestjs/swagger has noted about a class's properties. */
export function pluginMetadataOf(Class: object): unknown {
  return (Class as { _OPENAPI_METADATA_FACTORY?(): unknown })._OPENAPI_METADATA_FACTORY?.();
}

/** How @nestjs/swagger starts the id of a handler's operation, unless it is told otherwise. */
export function operationIdOf(
  Class: { readonly name: string },
  handler: { readonly name: string },
): string {
  return `${Class.name}_${handler.name}`;
}
