import 'reflect-metadata';
import { text } from 'node:stream/consumers';
import { Body, Controller, Post, Req } from '@nestjs/common';
import { DocumentBuilder, ApiProperty, SwaggerModule } from '@nestjs/swagger';
import { Transform, Type } from 'class-transformer';
import { IsDate, IsString } from 'class-validator';
import { partialOf, policy } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { documentByPolicies, JsonPolicyModule, RoutePolicy } from 'json-policy/nestjs';
import { describe, expect, it, vi } from 'vitest';
import { storage } from '../../adapters/class-transformer/storage.js';
import { moduleOf, platforms, startNest } from './nest.js';

const typed = (type) => Reflect.metadata('design:type', type);

class Event {
  @IsString() @typed(String) name;
  @IsDate() @typed(Date) at;
}
class Loose extends Event {
  @IsString() @typed(Object) note;
  @IsString() @typed(Array) tags;
}
class Role {
  @Type(() => Date) since;
}
class Member {
  @Type(() => Role) @typed(Object) role;
  @Transform(({ value }) => value.trim()) name;
}

describe.each(Object.keys(platforms))('a body on %s', (platform) => {
  function start(body, options = {}, parameter = body) {
    @Controller()
    class Routes {
      @Post() @RoutePolicy({ body }) create(@Body() given) {
        return Object.values(given).map(String);
      }
    }
    Reflect.defineMetadata('design:paramtypes', [parameter], Routes.prototype, 'create');
    return startNest(
      platform,
      moduleOf({ imports: [JsonPolicyModule.forRoot(options)], controllers: [Routes] }),
    );
  }

  it.each([{ strict: true }, { sealed: true }])(
    'has the types that the compiler has left, under %j',
    async (options) => {
      const { send } = await start(Event, options);
      expect(await send('/', { body: { name: 'a', at: '2024-03-04' } })).toMatch(
        /^201 \["a","\w+ Mar 0\d 2024/,
      );
      expect(await send('/', { body: { name: 1 } })).toMatch(/^400 .*"\$\.name"/);
    },
  );

  it("is checked at the start in its subtypes, and in a converter's via", async () => {
    class Shape {}
    class Circle extends Shape {
      radius;
    }
    const circles = policy(Circle, (p) => p.only('radius'));
    const bySubtype = policy(Shape, (p) => p.subtypes({ circle: Circle }));
    class Drawing {}
    const byVia = policy(Drawing, (p) =>
      p.only('part').property('part').convertUsing({ via: Circle, deserialize: String }),
    );
    for (const body of [Shape, Drawing])
      await expect(
        start(body, { sealed: true, policies: [bySubtype, byVia, circles] }),
      ).rejects.toThrow(/Circle\.radius/);
  });

  it('takes what it took before, without those options', async () => {
    expect(await (await start(Event)).send('/', { body: { name: 1 } })).toMatch(/^201 /);
  });

  it('has all that is undeclared listed at the start', async () => {
    const listed = /Routes\.create has members with no type: Loose\.note, Loose\.tags\./;
    await expect(start(Loose, { sealed: true })).rejects.toThrow(listed);
    const onDoubt = vi.fn();
    await start(Loose, { strict: true, onDoubt });
    expect(onDoubt.mock.calls.map(([{ message }]) => message)).toEqual([
      expect.stringMatching(listed),
    ]);
  });

  it('is refused at the start if its class has no members', async () => {
    await expect(start(class Empty {})).rejects.toThrow(
      /Either the class is empty.*useDefineForClassFields/,
    );
  });

  it('is answered with the place of a mismatch, and with no word of a cause', async () => {
    const { send } = await start(Member, { policies: [decoratorPolicies(storage)] });
    expect(await send('/', { body: { role: [{ since: true }] } })).toMatch(
      /^400 .*"path":"\$\.role\[0]\.since"/,
    );
    expect(await send('/', { body: { role: { since: true } } })).toMatch(
      /^400 .*"path":"\$\.role\.since"/,
    );
    expect(await send('/', { body: { name: 1 } })).toBe(
      '400 {"code":"callback_failed","path":"$.name","message":"This value is not accepted (at $.name)"}',
    );
  });

  it('is documented by a model of its own where input differs', async () => {
    class Account {
      @ApiProperty({ type: Number }) accountId = 0;
      @ApiProperty({ type: String, description: 'Never shown' }) password = '';
    }
    const accounts = policy(Account, (p) => {
      p.fields({ accountId: Number, password: String });
      p.property('accountId').ignore('deserialize').property('password').ignore('serialize');
    });
    const documentFor = async (body, parameter) => {
      const { app } = await start(body, { naming: 'snake_case', policies: [accounts] }, parameter);
      const document = SwaggerModule.createDocument(app, new DocumentBuilder().build(), {
        extraModels: [Account],
      });
      document.paths['/'].post.responses[201].content = {
        'application/json': { schema: { $ref: '#/components/schemas/Account' } },
      };
      const { paths, components } = documentByPolicies(app, document);
      return {
        body: paths['/'].post.requestBody.content['application/json'].schema,
        ...components.schemas,
      };
    };
    expect(await documentFor(Account, Account)).toEqual({
      body: { $ref: '#/components/schemas/AccountInput' },
      Account: {
        type: 'object',
        properties: { account_id: { type: 'number' } },
        required: ['account_id'],
      },
      AccountInput: {
        type: 'object',
        properties: { password: { type: 'string', description: 'Never shown' } },
        required: ['password'],
      },
    });
    expect((await documentFor(partialOf(Account), Object)).body).toEqual({
      type: 'object',
      properties: { password: { type: 'string', description: 'Never shown' } },
    });
  });
});

describe('with bodyParser: false, a handler that reads the stream itself', () => {
  @Controller()
  class Hooks {
    @Post() async receive(@Req() request, @Body() body) {
      return { raw: await text(request), body };
    }
  }
  const start = (options = {}) => {
    const imports = [JsonPolicyModule.forRoot(options)];
    return startNest('Express', moduleOf({ imports, controllers: [Hooks] }), undefined, {
      bodyParser: false,
    });
  };

  it.each([1, 90_000])('gets the bytes, and the parsed body too: %i characters', async (length) => {
    const body = { a: 'x'.repeat(length) };
    const raw = JSON.stringify(body, null, 1);
    const { send } = await start();
    expect(await send('/', { body: raw })).toBe(`201 ${JSON.stringify({ raw, body })}`);
  });

  it('is not called for a body above the limit', async () => {
    const { send } = await start({ bodyLimit: 5 });
    expect(await send('/', { body: { a: 'long' } })).toMatch(/^413 /);
  });
});
