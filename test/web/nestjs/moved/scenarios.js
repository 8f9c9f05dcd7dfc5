// What must hold on every supported version of NestJS. `test` is that of vitest or of node:test.
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import * as nest from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import Ajv from 'ajv';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { documentByPolicies, JsonPolicyModule } from 'json-policy/nestjs';
import { applicationAt, interceptors, moduleOf, route, running, User } from './application.js';

const root = () =>
  JsonPolicyModule.forRoot({ policies: [decoratorPolicies(defaultMetadataStorage)] });
const guest = {
  id: 1,
  firstName: 'Ada',
  createdAt: new Date(0).toJSON(),
  team: { name: 'Core' },
  greeting: 'Hello, Ada',
};

function parsed({ status, text }) {
  return { status, body: /^[[{]/.test(text) ? JSON.parse(text) : text };
}

/** Each route's answer. Those that a cache may keep are asked twice. */
function answersAt(step, platform, outer) {
  return running(platform, applicationAt(step, platform, outer), async (send) => {
    const answers = [];
    for (const path of ['one', 'admin', 'page', 'team'].flatMap((one) => [one, one]))
      answers.push(await send(path));
    answers.push(await send('sign-up', '{"email":"no","age":3}'), await send('nowhere'));
    answers.push(await send('sign-up', '{"email":"bo@example.com","age":3}'));
    // Before the move, only that interceptor has awaited the @Transform.
    if (outer === 'awaiting' || outer === 'emitting a promise') answers.push(await send('photo'));
    if (platform === 'Express') {
      const form = new FormData();
      form.append('width', '640');
      form.append('file', new File(['hello'], 'a.txt'));
      answers.push(await send('upload', form), await send('webhook', '{ "paid" : true }'));
    }
    return answers.map(parsed);
  });
}

/** Their copies are whole, so they need nothing in the place of Nest's serializer. */
const harmless = [
  undefined,
  'awaiting',
  'emitting a promise',
  'cloning',
  'wrapping',
  'caching in memory',
];

export function declareScenarios(test) {
  for (const platform of ['Express', 'Fastify']) {
    for (const outer of [undefined, ...Object.keys(interceptors)]) {
      test(`on ${platform}, each step of the guide is safe behind ${outer ?? 'no other interceptor'}`, async () => {
        const before = await answersAt('before', platform, outer);
        assert.doesNotMatch(JSON.stringify(before), /SECRET/);
        assert.deepEqual(
          before.slice(7, 11).map(({ status }) => status),
          [200, 422, 404, 201],
        );
        for (const step of ['imported', 'replaced', 'removed', 'report', 'sealed']) {
          const after = await answersAt(step, platform, outer);
          // Under `sealed`, an envelope needs a list too.
          const isExact =
            ['imported', 'replaced'].includes(step) ||
            (harmless.includes(outer) && `${step} ${outer}` !== 'sealed wrapping');
          const expected = before.map((answer, index) =>
            !isExact && after[index].status === 500 ? after[index] : answer,
          );
          assert.doesNotMatch(JSON.stringify(after), /SECRET/, step);
          assert.deepEqual({ step, answers: after }, { step, answers: expected });
        }
      });
    }

    test(`on ${platform}, the corrected document fits the responses`, async () => {
      await running(
        platform,
        applicationAt('sealed', platform, undefined, { naming: 'snake_case' }),
        async (send, app) => {
          const original = SwaggerModule.createDocument(app, new DocumentBuilder().build());
          const untouched = JSON.stringify(original);
          const corrected = documentByPolicies(app, original);
          assert.equal(JSON.stringify(original), untouched);
          const fits = async ({ paths, components }, path) => {
            const closed = Object.entries(components.schemas).map(([name, one]) => [
              name,
              { ...one, additionalProperties: false },
            ]);
            const { schema } = paths[`/${path}`].get.responses[200].content['application/json'];
            const whole = { allOf: [schema], components: { schemas: Object.fromEntries(closed) } };
            return new Ajv({ strict: false, validateFormats: false }).validate(
              whole,
              parsed(await send(path)).body,
            );
          };
          for (const path of ['one', 'admin', 'team']) assert.ok(await fits(corrected, path), path);
          assert.equal(await fits(original, 'one'), false);
          const { properties, required } = corrected.components.schemas.User;
          assert.deepEqual(Object.keys(properties).sort(), [
            'created_at',
            'email',
            'first_name',
            'greeting',
            'id',
            'team',
          ]);
          assert.deepEqual(properties.id, { type: 'number', description: 'The key', example: 7 });
          assert.deepEqual([required.includes('id'), required.includes('email')], [true, false]);
        },
      );
    });

    test(`on ${platform}, a filter sends no secret from a middleware's exception`, async () => {
      const filter = {
        catch: (error, host) =>
          host.switchToHttp().getResponse().status(409).send(error.getResponse()),
      };
      const Application = moduleOf({
        imports: [root()],
        providers: [{ provide: APP_FILTER, useValue: filter }],
      });
      const refuse = (app) =>
        app.use((_request, _response, next) =>
          next(new nest.ConflictException({ existing: new User() })),
        );
      const answer = await running(platform, Application, (send) => send('one'), refuse);
      assert.deepEqual(parsed(answer), { status: 409, body: { existing: guest } });
    });

    test(`on ${platform}, a result that is a stream of models shows no secret`, async () => {
      const sources = {
        async *generator() {
          yield new User();
        },
        readable: () => Readable.from([new User()]),
        web: () => Readable.toWeb(Readable.from([new User()])),
      };
      const isStreamed = 'StandardSchemaSerializerInterceptor' in nest;
      class Streams {
        get(kind) {
          return sources[kind]();
        }
      }
      nest.Controller()(Streams);
      route(Streams, 'get', [nest.Get(':kind')], [[nest.Param('kind'), String]]);
      await running(
        platform,
        moduleOf({ imports: [root()], controllers: [Streams] }),
        async (send) => {
          for (const kind of isStreamed ? Object.keys(sources) : ['generator'])
            assert.deepEqual(parsed(await send(kind)).body, isStreamed ? guest : {});
        },
      );
    });
  }

  test('a plain envelope is told under report and refused under sealed, with the same cure', async () => {
    for (const [step, listener] of [
      ['report', 'onDoubt'],
      ['sealed', 'onError'],
    ]) {
      const told = [];
      const changes = { [listener]: ({ message }) => told.push(message) };
      await running('Express', applicationAt(step, 'Express', 'wrapping', changes), (send) =>
        send('one'),
      );
      assert.match(told[0], /GET \/one is a plain envelope.*a class with a list/);
    }
  });

  test('a second forRoot() is refused at the start', async () => {
    await assert.rejects(
      running('Express', moduleOf({ imports: [root(), root()] }), () => {}),
      /twice/,
    );
  });

  test("a schema in @SerializeOptions is left to Nest's own interceptor", async () => {
    const { StandardSchemaSerializerInterceptor: BySchema } = nest;
    const schema = {
      '~standard': { version: 1, validate: ({ firstName }) => ({ value: { firstName } }) },
    };
    class Schemas {
      get() {
        return new User();
      }
    }
    nest.Controller()(Schemas);
    route(Schemas, 'get', [
      nest.Get(),
      nest.SerializeOptions({ schema }),
      ...(BySchema ? [nest.UseInterceptors(BySchema)] : []),
    ]);
    const answer = await running(
      'Express',
      moduleOf({ imports: [root()], controllers: [Schemas] }),
      (send) => send(''),
    );
    assert.deepEqual(parsed(answer).body, BySchema ? { firstName: 'Ada' } : guest);
  });
}
