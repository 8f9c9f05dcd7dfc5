import type { DynamicModule, FactoryProvider, ModuleMetadata } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { createSerializer, PolicyError, Serializer, type Config } from '../../index.js';
import {
  aFunction,
  aListOfItems,
  ensure,
  expecting,
  isObject,
  type Policies,
} from '../../internals.js';
import { setUp, type HttpOptions, type Setup } from '../shared/options.js';
import { checkBody } from './body-checks.js';
import { validatedLists, validatedTypes } from './class-validator.js';
import { coverEarlyResponses } from './early-responses.js';
import { handlersOf } from './handlers.js';
import { HttpCover } from './http.js';
import { addInterceptor, nestKeys } from './insides.js';
import { interceptMessages, MessageInterceptor, setupToken } from './messages.js';
import { routeAt } from './route.js';
import { prepareSerializeOptions, serializeOptionsOf } from './serialize-options.js';
import { innermost } from './trail.js';
import { assertSupportedNest } from './versions.js';
import { Watcher } from './watcher.js';

/**
 * The root's layer, with the options of the integration. `Request` is your platform's request type.
 * For a WebSocket handler the callbacks get the client, and for a microservice its transport's context.
 */
export interface JsonPolicyModuleOptions<Request = unknown>
  extends Omit<Config, 'context'>, HttpOptions<Request, unknown> {}

/** Options that come from other providers. */
export interface JsonPolicyModuleAsyncOptions<Request = unknown> {
  /** The modules that export what `inject` lists. */
  imports?: ModuleMetadata['imports'];
  /** The factory's arguments. */
  inject?: FactoryProvider['inject'];
  /** Makes the options. */
  useFactory: (
    ...injected: never[]
  ) => JsonPolicyModuleOptions<Request> | Promise<JsonPolicyModuleOptions<Request>>;
}

const optionsToken = Symbol('json-policy options');

class Feature {
  constructor(readonly policies: Policies) {}
}

/** NestJS 10 takes two dynamic modules whose providers look alike for one. */
let rootCount = 0;

async function prepareHandlers(modules: ModulesContainer): Promise<void> {
  for (const { Class, handlers } of handlersOf(modules)) {
    for (const handler of handlers) {
      const options = serializeOptionsOf(handler, Class);
      if (options) await prepareSerializeOptions(options, `${Class.name}.${handler.name}`);
      addInterceptor(handler, innermost, 'innermost');
    }
  }
}

/** One application's serializer, and its ties to the framework. */
class Root {
  readonly serializer: Serializer;
  readonly setup: Setup<unknown>;
  readonly #features = createSerializer();
  readonly #added = new Set<Feature>();
  readonly watcher: Watcher;
  readonly #modules: ModulesContainer;
  readonly #host: HttpAdapterHost;

  constructor(
    options: JsonPolicyModuleOptions,
    modules: ModulesContainer,
    application: ApplicationConfig,
    host: HttpAdapterHost,
  ) {
    ensure(expecting('an object of options', isObject), options, 'JsonPolicyModule');
    if ([...modules.values()].filter(({ providers }) => providers.has(Root)).length > 1)
      throw new PolicyError(
        'JsonPolicyModule.forRoot() is imported twice. Use forFeature() for further policies.',
      );
    const { context, select, onError, bodyLimit, errorType, async, ...config } = options;
    if (config.sealed) this.#features.register({ policies: [validatedLists] });
    if (config.strict || config.sealed === true)
      this.#features.register({ policies: [validatedTypes] });
    // In the order of the imports, and before any service can use the serializer.
    for (const { providers } of modules.values())
      this.add(providers.get(Feature)?.instance as Feature | undefined);
    this.serializer = this.#features.with(config);
    this.setup = setUp(this.serializer, {
      context,
      select,
      onError,
      bodyLimit,
      async,
      ...('errorType' in options && { errorType }),
    });
    this.watcher = new Watcher(this.serializer, application);
    this.#modules = modules;
    this.#host = host;

    // Nest adds APP_GUARD and APP_INTERCEPTOR once all providers exist, so these are the first.
    const http = new HttpCover(this.setup, this.watcher);
    const messages = new MessageInterceptor(this.setup, this.watcher);
    application.addGlobalGuard(http);
    application.addGlobalInterceptor(http);
    application.addGlobalInterceptor(messages);
    interceptMessages(modules, messages);
  }

  add(feature: Feature | undefined): void {
    if (!feature || this.#added.has(feature)) return;
    this.#added.add(feature);
    this.#features.register({ policies: feature.policies });
  }

  /** A testing module has no adapter before this. */
  onModuleInit(): void {
    this.serializer.validate();
    for (const { Class, handlers } of handlersOf(this.#modules)) {
      for (const handler of handlers) {
        const route = routeAt(handler, Class);
        if (route.body) checkBody(this.serializer, route, `${Class.name}.${handler.name}`);
      }
    }
    if (this.#host.httpAdapter)
      coverEarlyResponses(this.#host.httpAdapter, this.setup, this.serializer);
  }
}

/**
 * Makes `Serializer` injectable, and sends responses, bodies and the results of WebSocket and
 * microservice handlers through its policies.
 *
 * @example
 * ```ts
 * import { Module } from '@nestjs/common';
 * import { JsonPolicyModule } from 'json-policy/nestjs';
 *
 * const context = (request: { user?: { role: string } }) => ({ role: request.user?.role });
 * @Module({ imports: [JsonPolicyModule.forRoot({ strict: true, context })] })
 * class AppModule {}
 * ```
 */
export class JsonPolicyModule {
  /** Import it once, in the root module. */
  static forRoot<Request = unknown>(options: JsonPolicyModuleOptions<Request> = {}): DynamicModule {
    return JsonPolicyModule.forRootAsync({ useFactory: () => options });
  }

  /** The same, with options from a factory. */
  static forRootAsync<Request = unknown>({
    imports = [],
    inject = [],
    useFactory,
  }: JsonPolicyModuleAsyncOptions<Request>): DynamicModule {
    assertSupportedNest();
    nestKeys();
    ensure(aFunction, useFactory, 'JsonPolicyModule.forRootAsync()');
    return {
      module: JsonPolicyModule,
      global: true,
      imports,
      providers: [
        { provide: optionsToken, inject, useFactory: useFactory as () => unknown },
        {
          provide: Root,
          inject: [optionsToken, ModulesContainer, ApplicationConfig, HttpAdapterHost],
          useFactory: async (...given: ConstructorParameters<typeof Root>) => {
            await prepareHandlers(given[1]);
            return new Root(...given);
          },
        },
        { provide: Serializer, inject: [Root], useFactory: ({ serializer }: Root) => serializer },
        { provide: setupToken, inject: [Root], useFactory: ({ setup }: Root) => setup },
        { provide: Watcher, inject: [Root], useFactory: ({ watcher }: Root) => watcher },
        { provide: `json-policy root ${++rootCount}`, useValue: true },
      ],
      exports: [Serializer, Root, setupToken, Watcher],
    };
  }

  /** Adds a library's or a feature's policies. They apply before the root's, which can override them. */
  static forFeature(policies: Policies): DynamicModule {
    ensure(aListOfItems, policies, 'JsonPolicyModule.forFeature()');
    const feature = new Feature([...policies]);
    // This runs for a module that is loaded lazily too.
    const join = (root: Root | undefined): Feature => {
      if (!root)
        throw new PolicyError('JsonPolicyModule.forFeature() needs forRoot() in the root module.');
      root.add(feature);
      return feature;
    };
    return {
      module: class JsonPolicyFeatureModule {},
      providers: [
        { provide: Feature, useValue: feature },
        {
          provide: Symbol('json-policy feature'),
          inject: [{ token: Root, optional: true }],
          useFactory: join,
        },
      ],
    };
  }
}
