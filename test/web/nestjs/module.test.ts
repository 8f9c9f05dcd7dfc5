import 'reflect-metadata';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Body,
  Catch,
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  Get,
  HttpException,
  Module,
  ParseArrayPipe,
  Post,
  Res,
  SerializeOptions,
  Sse,
  UseFilters,
  UseGuards,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { APP_INTERCEPTOR, LazyModuleLoader, NestFactory } from '@nestjs/core';
import { RouteSchema } from '@nestjs/platform-fastify';
import { Expose, Transform } from 'class-transformer';
import { IsDefined, MinLength } from 'class-validator';
import { arrayOf, everywhere, policy, PolicyError, Serializer } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { jsonPolicy, routePolicy } from 'json-policy/express';
import { JsonPolicyModule, PolicyInterceptor, RoutePolicy } from 'json-policy/nestjs';
import { Keyv } from 'keyv';
import { map, of } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { storage } from '../../adapters/class-transformer/storage.js';
import { onBothBackEnds } from '../../support/backends.js';
import { moduleOf, platforms, quiet, startNest } from './nest.js';

class User {
  firstName = 'Ada';
  email = 'ada@example.com';
  password = 'SECRET';
}
class Link {
  @IsDefined() target = new URL('https://a.test/');
  @MinLength(2) @Transform(({ value }) => value.trim()) shortName = '';
}
class Note {
  @MinLength(2)
  @Expose({ name: 'body' })
  @Transform(({ value }) => `${value}!`, { toClassOnly: true })
  text = '';
}
const users = policy(User, (p) =>
  p
    .property('password')
    .ignore()
    .property('email')
    .ignoreIf((_email, _user, viewer) => viewer.role !== 'admin'),
);
const context = (request) => ({ role: request.headers['x-role'] });
const guest = '{"first_name":"Ada"}';

class Taken extends HttpException {
  #status = 409;
  constructor() {
    super({ existing: new User() }, 409);
  }
  getStatus() {
    return this.#status;
  }
}
@Catch()
class OwnFilter {
  catch(_error, host) {
    host.switchToHttp().getResponse().status(418).send(new User());
  }
}
const refusing = {
  canActivate() {
    throw new ConflictException(new User());
  },
};

@Controller()
@RoutePolicy({ ignoreNull: true })
class Routes {
  @Get('user') user() {
    return new User();
  }
  @Get('own') own(@Res() response) {
    response.send(new User());
  }
  @Get('guarded') @UseGuards(refusing) guarded() {}
  @Get('filtered') @UseFilters(OwnFilter) filtered() {
    throw new Error();
  }
  @Get('private') taken() {
    throw new Taken();
  }
  @Get('coded') coded() {
    throw new ConflictException({ message: 'Taken', errorCode: 'E1', statusCode: 409 });
  }
  @Sse('events') events() {
    return of({ data: new User() });
  }
  @Get('schema')
  @RouteSchema({ response: { 200: { type: 'object', properties: { email: {}, password: {} } } } })
  schema() {
    return new User();
  }
  @Post('user') @RoutePolicy({ body: User }) create(@Body() user) {
    return user;
  }
  @Post('link') @RoutePolicy({ body: Link }) link(@Body() link) {
    return link;
  }
  @Post('note') @RoutePolicy({ body: Note }) note(@Body() note) {
    return note;
  }
}
Reflect.defineMetadata('design:paramtypes', [Link], Routes.prototype, 'link');
Reflect.defineMetadata('design:paramtypes', [Note], Routes.prototype, 'note');

onBothBackEnds('NestJS', ({ create, compile }) => {
  const config = { compile, naming: 'snake_case', policies: [users] };
  const root = (options?) =>
    JsonPolicyModule.forRoot({ ...config, context, onError() {}, ...options });

  describe.each(Object.keys(platforms))('on %s', (platform) => {
    const ways = {
      module: (options?, prepare?, nestOptions?) =>
        startNest(
          platform,
          moduleOf({ imports: [root(options)], controllers: [Routes] }),
          prepare,
          nestOptions,
        ),
      interceptor: (options?, prepare?, nestOptions?) =>
        startNest(
          platform,
          moduleOf({ controllers: [Routes] }),
          (app) => {
            app.useGlobalInterceptors(
              new PolicyInterceptor(create({ ...config, ...options }), { context }),
            );
            return prepare?.(app);
          },
          nestOptions,
        ),
    };

    describe.each(Object.entries(ways))('the %s', (_way, start) => {
      it('filters an exception with a #private field, and events', async () => {
        const { send } = await start();
        expect(await send('/private')).toBe(`409 {"existing":${guest}}`);
        expect(await send('/events')).toContain(`data: ${guest}`);
      });

      it("leaves Nest's own errors and ours alone under requirePolicy", async () => {
        const { send } = await start({ requirePolicy: true });
        expect(await send('/coded')).toBe(
          '409 {"message":"Taken","errorCode":"E1","statusCode":409}',
        );
        expect(await send('/nowhere')).toMatch(/^404 .*statusCode/);
        expect(await send('/user', { body: [] })).toMatch(
          /^400 {"code":"type_mismatch","path":"\$"/,
        );
      });

      it("keeps the platform's own filters", async () => {
        const replacer = (key, value) => (key === 'first_name' ? undefined : value);
        const { send } = await start(
          {},
          (app) => platform === 'Express' && app.set('json replacer', replacer),
        );
        expect(await send('/schema', { role: 'admin' })).toBe('200 {"email":"ada@example.com"}');
      });

      it.each([{}, { transform: true }, { whitelist: true }])(
        'works with ValidationPipe(%j)',
        async (options) => {
          const { send } = await start({}, (app) =>
            app.useGlobalPipes(new ValidationPipe(options)),
          );
          expect(
            await send('/link', { body: { target: 'https://b.test/', short_name: ' bb ' } }),
          ).toBe('201 {"target":"https://b.test/","short_name":"bb"}');
          expect(await send('/link', { body: { short_name: ' b ' } })).toMatch(
            /^400 .*shortName must be longer/,
          );
        },
      );

      it('has ValidationPipe run no decorator a second time', async () => {
        const { send } = await start({ policies: [decoratorPolicies(storage)] }, (app) =>
          app.useGlobalPipes(new ValidationPipe({ transform: true })),
        );
        expect(await send('/note', { body: { body: 'a' } })).toBe('201 {"body":"a!"}');
        expect(await send('/note', { body: { body: '' } })).toMatch(/^400 .*text must be longer/);
      });

      it.runIf(platform === 'Express')(
        'reads a body once, and heeds what a middleware has changed',
        async () => {
          const twice = await start({}, (app) =>
            app.use(jsonPolicy(create(config), { context }), routePolicy({ body: User })),
          );
          expect(await twice.send('/user', { body: { first_name: 'Bo' } })).toBe(
            '201 {"first_name":"Bo"}',
          );
          const censor = (request, _response, next) => ((request.body.first_name = '****'), next());
          const { send } = await start({}, (app) => app.useBodyParser('json').use(censor), {
            rawBody: true,
          });
          expect(await send('/user', { body: { first_name: 'rude' } })).toBe(
            '201 {"first_name":"****"}',
          );
        },
      );
    });

    it('covers @Res(), guards, exception filters and middleware', async () => {
      @Module({ imports: [root()], controllers: [Routes] })
      class Application {
        configure(consumer) {
          consumer.apply(refusing.canActivate).forRoutes('user');
        }
      }
      const { send } = await startNest(platform, Application);
      expect(
        await Promise.all(['/own', '/guarded', '/filtered', '/user'].map((path) => send(path))),
      ).toEqual([200, 409, 418, 409].map((status) => `${status} ${guest}`));
    });

    const around = (useClass, options, ...imports) =>
      startNest(
        platform,
        moduleOf({
          imports: [
            moduleOf({ imports, providers: [{ provide: APP_INTERCEPTOR, useClass }] }),
            root(options),
          ],
          controllers: [Routes],
        }),
      );

    it('comes after an envelope and a cache', async () => {
      class Envelope {
        intercept = (_execution, next) =>
          next.handle().pipe(map((data) => ({ data, madeBy: new User() })));
      }
      expect(await (await around(Envelope, {})).send('/user')).toBe(
        `200 {"data":${guest},"made_by":${guest}}`,
      );
      const store = Object.assign(new Keyv(), { serialize: undefined, deserialize: undefined });
      const { send } = await around(
        CacheInterceptor,
        {},
        CacheModule.register({ stores: [store] }),
      );
      expect(await send('/user', { role: 'admin' })).toContain('email');
      expect(await store.has('/user')).toBe(true);
      expect(await send('/user')).toBe(`200 ${guest}`);
    });

    it.each([
      ['strict', { strict: true }, /^500 {"message":"Internal Server Error"}$/],
      [
        'everywhere',
        { policies: [everywhere('password', 'email').ignore()] },
        /^200 {"first_name":"Ada"}$/,
      ],
    ])('lets no secret out of plain copies under %s', async (_name, options, expected) => {
      expect(await (await around(ClassSerializerInterceptor, options)).send('/user')).toMatch(
        expected,
      );
      const { send } = await around(
        CacheInterceptor,
        options,
        CacheModule.register({ stores: [new Keyv()] }),
      );
      expect(await send('/user')).toBe(`200 ${guest}`);
      expect(await send('/user')).toMatch(expected);
    });

    it("gives a route's type to the handler's result, wherever interceptors have put it", async () => {
      class Shown {
        firstName;
      }
      const shapes = {
        page: (data) => ({ pages: [{ items: [...data] }], total: 1 }),
        copied: (data) => ({ data: structuredClone(data) }),
      };
      @Controller()
      @UseInterceptors({
        intercept: (execution, next) =>
          next.handle().pipe(map(shapes[execution.getArgByIndex(0).query.shape])),
      })
      class Rows {
        @Get('rows') @RoutePolicy({ type: User }) rows() {
          return [{ ...new User() }];
        }
        @Get('converted') @SerializeOptions({ type: Shown }) converted() {
          return [new User()];
        }
      }
      const { send } = await startNest(
        platform,
        moduleOf({ imports: [root()], controllers: [Rows] }),
      );
      for (const path of ['/rows', '/converted']) {
        expect(await send(`${path}?shape=page`)).toBe(
          `200 {"pages":[{"items":[${guest}]}],"total":1}`,
        );
        expect(await send(`${path}?shape=copied`)).toMatch(/^500 /);
      }
    });

    it("reads the properties that class-validator names, and lists, and passes on a transform's exception", async () => {
      class Patch {}
      IsDefined()(Patch.prototype, 'shortName');
      class Refusing {
        @Transform(refusing.canActivate) value;
      }
      @Controller()
      class Bodies {
        @Post('patch') @RoutePolicy({ body: Patch }) patch(@Body() body) {
          return body;
        }
        @Post('notes') @RoutePolicy({ body: arrayOf(Note) }) notes(
          @Body(new ParseArrayPipe({ items: Note })) body,
        ) {
          return body;
        }
        @Post('refusing') @RoutePolicy({ body: Refusing }) refusing() {}
      }
      const { send } = await startNest(
        platform,
        moduleOf({
          imports: [root({ policies: [decoratorPolicies(storage), users] })],
          controllers: [Bodies],
        }),
      );
      expect(await send('/patch', { body: { short_name: 'a', other: 1 } })).toBe(
        '201 {"short_name":"a"}',
      );
      expect(await send('/notes', { body: [{ body: 'a' }] })).toBe('201 [{"body":"a!"}]');
      expect(await send('/refusing', { body: { value: 1 } })).toBe(`409 ${guest}`);
    });

    it('takes a selection', async () => {
      const { send } = await ways.module({ select: (request) => request.query.fields });
      expect(await send('/user?fields=email,password', { role: 'admin' })).toBe(
        '200 {"email":"ada@example.com"}',
      );
      expect(await send('/user?fields=.', { body: {} })).toMatch(/^400 {"code":"type_mismatch"/);
    });
  });

  describe('the container', () => {
    const contextOf = (metadata) => NestFactory.createApplicationContext(moduleOf(metadata), quiet);
    const renaming = (name) => policy(User, (p) => p.property('firstName').rename(name));

    it('has a Serializer with the features before the root, also in constructors and for lazy modules', async () => {
      const seen = vi.fn();
      const service = {
        provide: 'service',
        inject: [Serializer],
        useFactory: (serializer) => seen(serializer.serialize(new User(), { context: {} })),
      };
      const settings = moduleOf({
        providers: [{ provide: 'name', useValue: 'root' }],
        exports: ['name'],
      });
      const app = await contextOf({
        imports: [
          moduleOf({ providers: [service] }),
          JsonPolicyModule.forRootAsync({
            imports: [settings],
            inject: ['name'],
            useFactory: async (name) => ({ compile, policies: [renaming(name)] }),
          }),
          moduleOf({
            imports: [
              JsonPolicyModule.forFeature([users]),
              JsonPolicyModule.forFeature([renaming('feature')]),
            ],
          }),
        ],
      });
      expect(seen).toHaveBeenCalledWith('{"root":"Ada"}');
      const masking = policy(User, (p) => p.property('firstName').redact());
      await app
        .get(LazyModuleLoader)
        .load(() => moduleOf({ imports: [JsonPolicyModule.forFeature([masking])] }));
      expect(app.get(Serializer).serialize(new User(), { context: {} })).toBe('{"root":"***"}');
    });

    @Controller()
    class Unhonoured {
      @Get() @SerializeOptions({ strategy: 'excludeAll' }) list() {}
    }
    it.each([
      [{ imports: [JsonPolicyModule.forFeature([users])] }, /needs forRoot/],
      [{ imports: [root(), root()] }, /twice/],
      [{ imports: [root({ stirct: true })] }, /'strict'/],
      [{ imports: [root()], controllers: [Unhonoured] }, /Unhonoured\.list: .*strategy/],
    ])('refuses set-up %# at the start', async (metadata, message) => {
      const error = await contextOf(metadata).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(PolicyError);
      expect(error.message).toMatch(message);
    });
  });
});
