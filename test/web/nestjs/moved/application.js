// An application as it stands before the move, and after each step of the guide. It is JavaScript
// with no build, so that it runs on any version of NestJS that is installed beside it.
import 'reflect-metadata';
import { createHmac } from 'node:crypto';
import * as nest from '@nestjs/common';
import { APP_INTERCEPTOR, APP_PIPE, NestFactory } from '@nestjs/core';
import { ExpressAdapter, FileInterceptor } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import bodyParser from 'body-parser';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { IsEmail, IsInt } from 'class-validator';

import { arrayOf, objectOf, policy, recordOf } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { JsonPolicyModule, PolicySerializerInterceptor, RoutePolicy } from 'json-policy/nestjs';
import { map, mergeMap, of, tap } from 'rxjs';

/** As TypeScript applies them with `emitDecoratorMetadata`. */
function field(Class, name, type, ...decorators) {
  Reflect.decorate([...decorators, Reflect.metadata('design:type', type)], Class.prototype, name);
}

/** @param parameters A decorator and a type for each. */
export function route(Class, name, decorators, parameters = []) {
  parameters.forEach(([decorate], index) => decorate(Class.prototype, name, index));
  const types = Reflect.metadata(
    'design:paramtypes',
    parameters.map(([, type]) => type),
  );
  Reflect.decorate(
    [...decorators, types],
    Class.prototype,
    name,
    Object.getOwnPropertyDescriptor(Class.prototype, name),
  );
}

export function moduleOf(metadata) {
  class Application {}
  nest.Module(metadata)(Application);
  return Application;
}

export class Team {
  name = 'Core';
  budget = 'SECRET budget';
}
Exclude()(Team);
field(Team, 'name', String, Expose(), ApiProperty());

export class User {
  key = 1;
  firstName = 'Ada';
  email = 'ada@example.com';
  password = 'SECRET hash';
  createdAt = new Date(0);
  team = new Team();
  get greeting() {
    return `Hello, ${this.firstName}`;
  }
}
field(
  User,
  'key',
  Number,
  Expose({ name: 'id' }),
  ApiProperty({ description: 'The key', example: 7 }),
);
field(User, 'firstName', String, ApiProperty());
field(User, 'email', String, Expose({ groups: ['admin'] }), ApiProperty());
field(User, 'password', String, Exclude({ toPlainOnly: true }), ApiProperty());
field(User, 'createdAt', Date, ApiProperty());
field(
  User,
  'team',
  Team,
  Type(() => Team),
  ApiProperty({ type: () => Team }),
);
field(User, 'greeting', String, Expose());

class Photo {
  path = 'SECRET.png';
}
field(
  Photo,
  'path',
  String,
  Transform(async () => 'https://example.com/signed', { toPlainOnly: true }),
);

class SignUp {
  email;
  age;
}
field(SignUp, 'email', String, IsEmail(), ApiProperty());
field(SignUp, 'age', Number, IsInt(), ApiProperty());

class Caption {
  width;
}
field(Caption, 'width', Number, IsInt());

async function awaited(value) {
  if (value instanceof Promise) return awaited(await value);
  if (Array.isArray(value)) return Promise.all(value.map(awaited));
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  return Object.fromEntries(
    await Promise.all(Object.entries(value).map(async ([key, one]) => [key, await awaited(one)])),
  );
}

const piping = (operator) => ({ intercept: (_execution, next) => next.handle().pipe(operator) });
function caching(store) {
  const stored = new Map();
  return {
    intercept(execution, next) {
      const key = execution.getHandler();
      return stored.has(key)
        ? of(store(stored.get(key)))
        : next.handle().pipe(tap((value) => stored.set(key, value)));
    },
  };
}

/** What may stand outside `ClassSerializerInterceptor`. */
export const interceptors = {
  awaiting: () => piping(mergeMap(awaited)),
  'emitting a promise': () => piping(map(awaited)),
  cloning: () => piping(map((data) => structuredClone(data))),
  wrapping: () => piping(map((data) => ({ data: JSON.parse(JSON.stringify(data)) }))),
  'caching in memory': () => caching((value) => value),
  'caching as text': () => caching((value) => JSON.parse(JSON.stringify(value))),
  widening: () => piping(map((data) => ({ ...data, requestId: 7 }))),
  'renaming keys': () =>
    piping(
      map((data) =>
        JSON.parse(JSON.stringify(data).replace(/"\w+":/g, (key) => key.toUpperCase())),
      ),
    ),
  'caching its own text': () => {
    const cache = caching((text) => text);
    const inner = interceptors['making text']();
    return {
      intercept: (execution, next) =>
        cache.intercept(execution, { handle: () => inner.intercept(execution, next) }),
    };
  },
  'making text': () => piping(map((data) => JSON.stringify(data))),
};

/** What a sealed application has to add. */
const lists = [
  policy(User, (p) =>
    p
      .fields({
        key: Number,
        firstName: String,
        email: String,
        createdAt: Date,
        team: Team,
        greeting: String,
      })
      .property('team')
      .ignore('deserialize'),
  ),
  policy(Photo, (p) => p.fields({ path: String })),
];
const errorType = objectOf({ status: Number, errors: recordOf(String) });

function controllerFor(step, platform) {
  class Users {
    one() {
      return new User();
    }
    admin() {
      return [new User(), Object.assign(new User(), { key: 2 })];
    }
    page() {
      return { users: [new User()], status: 'ok' };
    }
    team() {
      return new Team();
    }
    photo() {
      return new Photo();
    }
    signUp({ age }) {
      return Object.assign(new User(), { key: age });
    }
    upload(file, { width }) {
      return [file.size, Number(width)];
    }
    webhook({ body }) {
      return createHmac('sha256', 'key').update(body).digest('hex');
    }
  }
  const declaring = (options) => (step === 'sealed' ? [RoutePolicy(options)] : []);
  nest.Controller()(Users);
  route(Users, 'one', [nest.Get('one'), ApiOkResponse({ type: User })]);
  route(Users, 'admin', [
    nest.Get('admin'),
    nest.SerializeOptions({ groups: ['admin'] }),
    ApiOkResponse({ type: [User] }),
  ]);
  route(Users, 'page', [
    nest.Get('page'),
    ...declaring({ type: objectOf({ users: arrayOf(User), status: String }) }),
  ]);
  route(Users, 'team', [nest.Get('team'), ApiOkResponse({ type: Team })]);
  route(Users, 'photo', [nest.Get('photo')]);
  route(
    Users,
    'signUp',
    [nest.Post('sign-up'), ...declaring({ body: SignUp })],
    [[nest.Body(), SignUp]],
  );
  if (platform === 'Express') {
    const upload = [
      nest.Post('upload'),
      nest.UseInterceptors(FileInterceptor('file')),
      ...declaring({ body: Caption }),
    ];
    route(Users, 'upload', upload, [
      [nest.UploadedFile(), Object],
      [nest.Body(), Object],
    ]);
    route(Users, 'webhook', [nest.Post('webhook')], [[nest.Req(), Object]]);
  }
  return Users;
}

const exceptionFactory = (errors) =>
  new nest.UnprocessableEntityException({
    status: 422,
    errors: Object.fromEntries(errors.map(({ property }) => [property, 'invalid'])),
  });

/** For each step: what stands in the place of Nest's serializer, and the module's options. */
const steps = {
  before: [nest.ClassSerializerInterceptor],
  imported: [nest.ClassSerializerInterceptor, {}],
  replaced: [PolicySerializerInterceptor, {}],
  removed: [undefined, {}],
  report: [undefined, { sealed: 'report' }],
  sealed: [undefined, { sealed: true, errorType }],
};

export function applicationAt(step, platform, outer, changes = {}) {
  const [serializer, options] = steps[step];
  const policies = [decoratorPolicies(defaultMetadataStorage), ...(step === 'sealed' ? lists : [])];
  const quietly = { onDoubt() {}, onError() {} };
  return moduleOf({
    imports: options
      ? [JsonPolicyModule.forRoot({ policies, async: true, ...quietly, ...options, ...changes })]
      : [],
    controllers: [controllerFor(step, platform)],
    providers: [
      {
        provide: APP_PIPE,
        useValue: new nest.ValidationPipe({ transform: true, exceptionFactory }),
      },
      ...(outer ? [{ provide: APP_INTERCEPTOR, useValue: interceptors[outer]() }] : []),
      ...(serializer ? [{ provide: APP_INTERCEPTOR, useClass: serializer }] : []),
    ],
  });
}

/** Runs `use` with an application that listens on loopback. */
export async function running(platform, Application, use, prepare = () => {}) {
  const adapter =
    platform === 'Express'
      ? new ExpressAdapter()
      : new FastifyAdapter({ forceCloseConnections: true });
  const app = await NestFactory.create(Application, adapter, {
    logger: false,
    abortOnError: false,
    forceCloseConnections: true,
  });
  try {
    if (platform === 'Express') app.use('/webhook', bodyParser.raw({ type: 'application/json' }));
    await prepare(app);
    await app.listen(0, '127.0.0.1');
    const send = async (path, body) => {
      const headers = typeof body === 'string' ? { 'content-type': 'application/json' } : {};
      const url = `http://127.0.0.1:${app.getHttpServer().address().port}/${path}`;
      const response = await fetch(url, { method: body ? 'POST' : 'GET', body, headers });
      return { status: response.status, text: await response.text() };
    };
    return await use(send, app);
  } finally {
    await app.close();
  }
}
